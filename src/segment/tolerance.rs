//! What the tolerance allows at each step of the segmentation.

use super::OrientedPlane;
use crate::fit::Width;
use crate::lattice::vector::dot;

/// Sets of fewer surfels get no region. Lower, every speck of noise is a row of the table; higher,
/// the smallest faces of a foam have none.
pub(crate) const LEAST_REGION: usize = 6;

/// The share of the slack that growth may use. At the default tolerance that is just over half a
/// voxel. With less, a patch that starts on a terrace cannot climb the next step; with more, it
/// creeps round shallow edges, and nothing is left for roughness.
const GROWING_SHARE: f64 = 0.55;

/// In voxels: lets a plane explain surfels that it misses by rounding alone, also at a tolerance
/// of 1. The exact slab still decides what fits.
const ROUNDING: f64 = 0.01;

/// The axis width within which a region's inside voxels must stay; at least 1.
#[derive(Clone, Copy, Debug)]
pub(super) struct Tolerance(pub Width);

impl Tolerance {
    /// How many voxels a region may stray to either side of a digital plane, which has width 1.
    fn slack(self) -> f64 {
        (self.0.to_f64() - 1.0) / 2.0
    }

    /// The part of the slack that growth uses; the rest is kept for roughness.
    pub(super) fn growing_slack(self) -> f64 {
        GROWING_SHARE * self.slack()
    }

    /// The largest excess over `plane`, in voxels, of a surfel that a growing patch takes.
    #[inline]
    pub(super) fn growing_reach(self, plane: &OrientedPlane) -> f64 {
        self.growing_slack() * plane.voxel_height() + ROUNDING
    }

    /// The same for a patch that has grown.
    pub(super) fn reach(self, plane: &OrientedPlane) -> f64 {
        self.slack() * plane.voxel_height() + ROUNDING
    }

    /// The slab of this width round `plane`.
    pub(super) fn slab(self, plane: &OrientedPlane) -> ToleranceSlab {
        let normal = plane.normal.map(|c| (c * ToleranceSlab::SCALE).round() as i32);
        let voxel = normal.iter().fold(0, |most, c| most.max(c.abs()));
        let width = self.0.times(i64::from(voxel));
        let middle = plane.offset * ToleranceSlab::SCALE - f64::from(voxel) / 2.0;
        ToleranceSlab { normal, lower: middle.round() as i64 - width / 2, width }
    }
}

/// An exact witness that voxels fit the tolerance: `0 ≤ normal · voxel − lower ≤ width`.
#[derive(Clone, Copy, Debug, Default, serde::Serialize, serde::Deserialize)]
pub(super) struct ToleranceSlab {
    normal: [i32; 3],
    lower: i64,
    width: i64,
}

impl ToleranceSlab {
    /// With indices under 2¹⁵, heights stay under 2⁴¹.
    const SCALE: f64 = (1 << 24) as f64;

    #[inline]
    pub(super) fn holds(&self, voxel: [i32; 3]) -> bool {
        let height = dot(self.normal.map(i64::from), voxel.map(i64::from)) - self.lower;
        (0..=self.width).contains(&height)
    }
}
