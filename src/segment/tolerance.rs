//! What the tolerance allows at each step of the segmentation.

use super::Plane;
use crate::fit::Width;
use crate::lattice::vector::dot;

/// Sets of fewer surfels get no region.
pub(crate) const LEAST_REGION: usize = 6;

/// The axis width within which a region's inside voxels must stay; at least 1.
#[derive(Clone, Copy, Debug)]
pub(super) struct Tolerance(pub Width);

impl Tolerance {
    /// How many voxels a region may stray to either side of a digital plane, which has width 1.
    pub(super) fn slack(self) -> f64 {
        (self.0.to_f64() - 1.0) / 2.0
    }

    /// The part of the slack that growth uses; the rest is kept for roughness. At the default it is
    /// just over half a voxel, so that a region which starts on a terrace can climb the next step.
    pub(super) fn growing_slack(self) -> f64 {
        0.55 * self.slack()
    }

    /// The slab of this width round `plane`.
    pub(super) fn slab(self, plane: &Plane) -> Slab {
        let normal = plane.normal.map(|c| (c * Slab::SCALE).round() as i32);
        let voxel = normal.iter().fold(0, |most, c| most.max(c.abs()));
        let width = self.0.times(i64::from(voxel));
        let middle = plane.offset * Slab::SCALE - f64::from(voxel) / 2.0;
        Slab { normal, lower: middle.round() as i64 - width / 2, width }
    }
}

/// An exact witness that voxels fit the tolerance: `0 ≤ normal · voxel − lower ≤ width`.
#[derive(Clone, Copy, Debug, Default)]
pub(super) struct Slab {
    normal: [i32; 3],
    lower: i64,
    width: i64,
}

impl Slab {
    /// With indices under 2¹⁵, heights stay under 2⁴¹.
    const SCALE: f64 = (1 << 24) as f64;

    #[inline]
    pub(super) fn holds(&self, voxel: [i32; 3]) -> bool {
        let height = dot(self.normal.map(i64::from), voxel.map(i64::from)) - self.lower;
        (0..=self.width).contains(&height)
    }
}
