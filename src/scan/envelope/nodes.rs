//! A coarse grid of possible centres for the ball, and their exact distances to the material.

use crate::lattice::parabolas::LowerEnvelope;
use crate::lattice::vector::sub;
use crate::parallel;
use crate::scan::VoxelBox;
use crate::volume::BitVolume;
use serde::{Deserialize, Serialize};
use std::ops::Range;

/// Nodes across the material's longest side. Fewer miss narrow hollows; more cost time as their cube.
const ACROSS: usize = 44;

/// Beyond the material, nodes stand this many steps out. The far ones carry the largest balls.
const BEYOND: [i64; 9] = [1, 2, 3, 5, 8, 12, 18, 28, 44];

/// What parts of the material say of the nodes. The parts add up to the whole.
#[derive(Default, Serialize, Deserialize)]
pub(crate) struct NodeSurvey {
    /// The squared distance of each node to the material, if there is any.
    pub(super) distances: Vec<i64>,
    /// Where the lines of nodes enter it: each line's axis and first node, and the index along it.
    pub(super) walls: Vec<[u32; 3]>,
}

impl NodeSurvey {
    pub(crate) fn add(&mut self, other: Self) {
        self.distances.resize(self.distances.len().max(other.distances.len()), i64::MAX);
        self.distances.iter_mut().zip(other.distances).for_each(|(own, new)| *own = new.min(*own));
        self.walls.extend(other.walls);
    }
}

#[derive(Serialize, Deserialize)]
pub(crate) struct NodeGrid {
    /// The box of the material.
    pub(super) bounds: [Range<usize>; 3],
    /// The nodes' voxel indices along each axis. They are numbered with x fastest.
    pub(super) places: [Vec<i64>; 3],
    pub(super) in_air: [bool; 6],
    step: usize,
}

impl NodeGrid {
    /// For the material within `bounds` of a volume of `shape`.
    pub(super) fn round(
        VoxelBox(mut bounds): VoxelBox,
        shape: [usize; 3],
        in_air: [bool; 6],
    ) -> Self {
        let step = bounds.iter().map(|range| range.len().div_ceil(ACROSS)).fold(2, usize::max);
        let places = std::array::from_fn(|axis| {
            let [before, after] = [in_air[2 * axis], in_air[2 * axis + 1]];
            let range = &mut bounds[axis];
            // The sample goes on to a side that cuts it.
            *range =
                if before { range.start } else { 0 }..if after { range.end } else { shape[axis] };
            let (first, last) = (range.start as i64, range.end as i64 - 1);
            let beyond = |is_air: bool| {
                BEYOND.iter().filter(move |_| is_air).map(|steps| steps * step as i64)
            };
            let within = (first..last).step_by(step).chain([last]);
            beyond(before)
                .rev()
                .map(|gap| first - gap)
                .chain(within)
                .chain(beyond(after).map(|gap| last + gap))
                .collect()
        });
        Self { bounds, places, in_air, step }
    }

    /// The radius of the balls at the farthest nodes: about the material's length.
    pub(super) fn largest_ball(&self) -> f32 {
        (BEYOND[BEYOND.len() - 1] * self.step as i64) as f32
    }

    pub(super) fn counts(&self) -> [usize; 3] {
        self.places.each_ref().map(Vec::len)
    }

    /// Of the voxels `own`, within the box `seen` that `material` covers. Wherever the volume goes on
    /// before `own`, so does `seen`.
    pub(crate) fn survey(
        &self,
        material: &BitVolume,
        seen: &VoxelBox,
        own: &VoxelBox,
    ) -> NodeSurvey {
        if material.count_inside() == 0 {
            return NodeSurvey::default();
        }
        let ([across, down, _], origin) = (self.counts(), seen.start().map(|index| index as i32));
        let mut walls = Vec::new();
        for (axis, [one, other]) in [[1, 2], [0, 2], [0, 1]].into_iter().enumerate() {
            let crossing = |k: usize| {
                let places =
                    self.places[k].iter().zip((0..).step_by([1, across, across * down][k]));
                places.filter(move |(place, _)| own.0[k].contains(&(**place as usize)))
            };
            for ((&u, a), (&v, b)) in
                crossing(one).flat_map(|u| crossing(other).map(move |v| (u, v)))
            {
                let is_material = |along: i32| {
                    let mut voxel = [along; 3];
                    (voxel[one], voxel[other]) = (u as i32, v as i32);
                    material.get(sub(voxel, origin))
                };
                let indices = own.0[axis].clone().map(|along| along as i32);
                let entries =
                    indices.filter(|&along| is_material(along) && !is_material(along - 1));
                walls.extend(entries.map(|along| [axis as u32, a + b, along as u32]));
            }
        }
        NodeSurvey { distances: self.squared_distances(material, seen), walls }
    }

    /// The squared distance of each node to the nearest voxel of `material`, which has one and is the
    /// box `seen` of the volume.
    pub(super) fn squared_distances(&self, material: &BitVolume, seen: &VoxelBox) -> Vec<i64> {
        let ([xs, ys, zs], [across, down, _]) = (&self.places, self.counts());
        let ([left, top, front], held) =
            (seen.start(), seen.overlap(&VoxelBox(self.bounds.clone())));
        let xs = &Vec::from_iter(xs.iter().map(|x| x - left as i64));
        let within_slices = parallel::map(held.0[2].clone(), |z| {
            let gaps = |y: usize| gaps_in_row(material.row(y - top, z - front), xs);
            let rows = held.0[1].clone().filter_map(|y| Some((y as i64, gaps(y)?)));
            let rows: Vec<_> = rows.collect();
            let (mut envelope, mut squares) = (LowerEnvelope::new(1), Vec::new());
            for x in 0..across {
                envelope.reset(rows.iter().map(|(y, gaps)| [*y, gaps[x] * gaps[x]]));
                squares.extend(envelope.at(ys.iter().copied()));
            }
            squares
        });
        let columns = parallel::tabulate(across * down, |column| {
            let (at, mut envelope) =
                (column % across * down + column / across, LowerEnvelope::new(1));
            let slices = held.0[2].clone().zip(&within_slices);
            envelope.reset(slices.filter_map(|(z, squares)| Some([z as i64, *squares.get(at)?])));
            envelope.at(zs.iter().copied()).collect::<Vec<_>>()
        });
        (0..zs.len()).flat_map(|z| columns.iter().map(move |column| column[z])).collect()
    }
}

/// How far each of the rising `places` is from a voxel of `row`, if it has any.
fn gaps_in_row(row: &[u64], places: &[i64]) -> Option<Vec<i64>> {
    // Where runs start, and where they have ended.
    let (mut changes, mut carry) = (Vec::new(), 0);
    for (first, &word) in (0..).step_by(64).zip(row.iter().chain([&0])) {
        let mut bits = word ^ (word << 1 | carry);
        carry = word >> 63;
        while bits != 0 {
            changes.push(first + i64::from(bits.trailing_zeros()));
            bits &= bits - 1;
        }
    }
    changes.first()?;
    let mut passed = 0;
    let gap = |&x: &i64| {
        passed += changes[passed..].iter().take_while(|&&change| change <= x).count();
        let behind =
            passed.checked_sub(1).map(|at| if passed % 2 == 1 { 0 } else { x + 1 - changes[at] });
        behind.into_iter().chain(changes.get(passed).map(|next| next - x)).min().unwrap_or(0)
    };
    Some(places.iter().map(gap).collect())
}
