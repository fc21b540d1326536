//! The plane that parts the inside voxels of some surfels from their outside voxels by the widest
//! margin along its dominant axis.
//!
//! Move each outside voxel one step back along that axis. A slab of width `w < 1` round those and the
//! inside voxels then leaves a gap of `1 − w` over its top, and the thinnest leaves the widest.

use crate::fit::{RegionFitter, Width};
use crate::lattice::slab::{GridPoint, Slab, dominant_axis, round_direction};
use crate::surface::Surfel;
use std::num::NonZero;

/// An axis may be the dominant one if it has this share of the hint's largest component. More
/// misses it on a small face near a diagonal; less only costs time.
const NEARLY_DOMINANT: f64 = 0.9;

/// How finely the hint is rounded.
const HINT_SIZE: i64 = 4096;

#[derive(Default)]
pub(super) struct Separator {
    points: Vec<GridPoint>,
    fitter: RegionFitter,
}

impl Separator {
    /// The gap, from the highest inside voxel to the lowest outside one. `hint` is near its normal.
    pub(super) fn widest(
        &mut self,
        surfels: impl Iterator<Item = Surfel> + Clone,
        hint: [f64; 3],
    ) -> Option<Slab> {
        let least = NEARLY_DOMINANT * hint[dominant_axis(hint)].abs();
        let axes = (0..3).filter(|&axis| hint[axis].abs() >= least);
        axes.filter_map(|axis| self.along(axis, surfels.clone(), hint)).max_by(compare_widths)
    }

    /// The face of the convex hull of `voxels` that is in line with their centre, on this `side`: 1 along
    /// `normal` or −1 against it. It is one face of the thinnest slab round them and a point far
    /// off on the other side. The result is that slab, with a normal near `normal`.
    pub(super) fn resting(
        &mut self,
        voxels: impl Iterator<Item = GridPoint>,
        side: i32,
        normal: [f64; 3],
    ) -> Option<Slab> {
        /// In voxels: clear of any voxel beside a slab of the consensus.
        const FAR: i32 = 4;
        self.points.clear();
        self.points.extend(voxels);
        let count = NonZero::new(self.points.len())?.get() as f64;
        let mean = |k: usize| {
            self.points.iter().map(|point| i64::from(point[k])).sum::<i64>() as f64 / count
        };
        let (axis, mut apex) = (dominant_axis(normal), [0, 1, 2].map(|k| mean(k).round() as i32));
        let up = if normal[axis] > 0.0 { 1 } else { -1 };
        apex[axis] -= FAR * side * up;
        self.points.push(apex);
        let limit = Width::new(2 * FAR as u64, 1).ok()?;
        let slab = self.fitter.thinnest_along(&self.points, axis, limit, normal)?.reduced();
        Some(if up > 0 { slab } else { slab.flipped() })
    }

    fn along(
        &mut self,
        axis: usize,
        surfels: impl Iterator<Item = Surfel>,
        hint: [f64; 3],
    ) -> Option<Slab> {
        let up = if hint[axis] > 0.0 { 1 } else { -1 };
        self.points.clear();
        surfels.for_each(|surfel| {
            let mut lowered = surfel.outer();
            lowered[axis] -= up;
            for point in [surfel.voxel(), lowered] {
                if self.points.last() != Some(&point) {
                    self.points.push(point);
                }
            }
        });
        self.points.first()?;
        let thinnest = self.fitter.thinnest_along(&self.points, axis, Width::ONE, hint)?;
        let thinnest = if up > 0 { thinnest } else { thinnest.flipped() };
        // A row of voxels leaves the plane free to turn about it, so the hint wins a tie.
        let hinted = Slab::around(&self.points, round_direction(hint, HINT_SIZE)).0;
        let is_tie = dominant_axis(hint) == axis && compare_widths(&hinted, &thinnest).is_le();
        let slab = if is_tie { hinted } else { thinnest }.reduced();
        let gap = Slab { lower: slab.upper, upper: slab.lower + slab.scale(), ..slab };
        (gap.range() > 0).then_some(gap)
    }
}

fn compare_widths(a: &Slab, b: &Slab) -> std::cmp::Ordering {
    let scaled = |slab: &Slab, other: &Slab| i128::from(slab.range()) * i128::from(other.scale());
    scaled(a, b).cmp(&scaled(b, a))
}
