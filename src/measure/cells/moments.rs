//! Exact sums over the voxels of each cell.

use crate::lattice::vector::dot;
use crate::parallel;
use crate::pores::{CellId, CellMap};
use crate::scan::VoxelBox;
use crate::volume::{BitVolume, Frame};
use rustc_hash::FxHashMap;
use std::ops::Range;

/// With indices below 2¹⁵, a count below 2⁴⁵ keeps every product below 2¹²⁰.
#[derive(Clone, Debug, serde::Serialize, serde::Deserialize)]
pub(super) struct CellMoments {
    pub voxels: i128,
    sums: [i128; 3],
    products: [[i128; 3]; 3],
    bounds: [[usize; 2]; 3],
    /// Whether it has a voxel next to one that is not measured.
    pub is_cut: bool,
}

impl Default for CellMoments {
    fn default() -> Self {
        Self {
            voxels: 0,
            sums: [0; 3],
            products: [[0; 3]; 3],
            bounds: [[usize::MAX, 0]; 3],
            is_cut: false,
        }
    }
}

impl CellMoments {
    fn of_run(xs: Range<usize>, y: usize, z: usize, is_cut: bool) -> Self {
        let bounds = [[xs.start, xs.end], [y, y + 1], [z, z + 1]];
        let [start, end, y, z] = [xs.start, xs.end, y, z].map(|c| c as i64);
        let squares_below = |end: i64| (end - 1) * end * (2 * end - 1) / 6;
        let (voxels, x) = (end - start, (start + end - 1) * (end - start) / 2);
        let sums = [x, voxels * y, voxels * z];
        let products = [
            [squares_below(end) - squares_below(start), x * y, x * z],
            sums.map(|sum| sum * y),
            sums.map(|sum| sum * z),
        ];
        Self {
            voxels: voxels.into(),
            sums: sums.map(i128::from),
            products: products.map(|row| row.map(i128::from)),
            bounds,
            is_cut,
        }
    }

    pub(super) fn absorb(&mut self, other: &Self) {
        (self.voxels, self.is_cut) = (self.voxels + other.voxels, self.is_cut | other.is_cut);
        for k in 0..3 {
            self.sums[k] += other.sums[k];
            (0..3).for_each(|l| self.products[k][l] += other.products[k][l]);
            self.bounds[k] = [
                self.bounds[k][0].min(other.bounds[k][0]),
                self.bounds[k][1].max(other.bounds[k][1]),
            ];
        }
    }

    pub(super) fn centre(&self) -> [f64; 3] {
        self.sums.map(|sum| sum as f64 / self.voxels as f64)
    }

    /// In voxels.
    pub(super) fn extent(&self, axis: usize) -> usize {
        self.bounds[axis][1] - self.bounds[axis][0]
    }

    /// In physical space, each voxel being a solid box.
    pub(super) fn covariance(&self, frame: &Frame) -> [[f64; 3]; 3] {
        let in_voxels = |k: usize, l: usize| {
            let centred = self.voxels * self.products[k][l] - self.sums[k] * self.sums[l];
            centred as f64 / (self.voxels * self.voxels) as f64 + f64::from(k == l) / 12.0
        };
        let steps = frame.steps();
        let along = |axis: usize| steps.map(|step| step[axis]);
        std::array::from_fn(|i| {
            std::array::from_fn(|j| {
                dot(along(i), [0, 1, 2].map(|k| dot([0, 1, 2].map(|l| in_voxels(k, l)), along(j))))
            })
        })
    }
}

/// Over the voxels `own` of a map whose first voxel is `origin`.
pub(super) fn of_cells(
    map: &CellMap,
    within: Option<&BitVolume>,
    own: &VoxelBox,
    origin: [usize; 3],
) -> Vec<CellMoments> {
    const SLAB: usize = 32;
    let [width, height, depth] = map.shape;
    let is_cut = |xs: &Range<usize>, y: usize, z: usize| {
        let leaves = |within: &BitVolume| {
            !within.holds_run(xs.start - 1..xs.end + 1, y, z)
                || [(y - 1, z), (y + 1, z), (y, z - 1), (y, z + 1)]
                    .into_iter()
                    .any(|(y, z)| !within.holds_run(xs.clone(), y, z))
        };
        xs.start.min(y).min(z) == 0
            || xs.end == width
            || y + 1 == height
            || z + 1 == depth
            || within.is_some_and(leaves)
    };
    let ([own_xs, ys, zs], [left, top, front]) = (&own.0, origin);
    let slabs = parallel::map(zs.clone().step_by(SLAB), |first| {
        let mut found = FxHashMap::<CellId, CellMoments>::default();
        for (y, z) in VoxelBox([0..0, ys.clone(), first..zs.end.min(first + SLAB)]).rows() {
            for (xs, cell) in map.row(y, z).filter(|(_, cell)| *cell != CellId::NONE) {
                let xs = xs.start.max(own_xs.start)..xs.end.min(own_xs.end);
                if !xs.is_empty() {
                    let moved = left + xs.start..left + xs.end;
                    let run = CellMoments::of_run(moved, top + y, front + z, is_cut(&xs, y, z));
                    found.entry(cell).or_default().absorb(&run);
                }
            }
        }
        found
    });
    let mut all = vec![CellMoments::default(); map.count];
    slabs.iter().flatten().for_each(|(cell, part)| all[cell.index()].absorb(part));
    all
}
