//! Planes, and how well one explains a surfel.

use crate::lattice::slab::Slab;
use crate::lattice::vector::{dot, length};
use crate::surface::Surfel;

/// The points `p` with `normal · p = offset`, in voxel indices. `normal` is a unit vector.
#[derive(Clone, Copy, Debug, Default, PartialEq, serde::Serialize, serde::Deserialize)]
pub(crate) struct OrientedPlane {
    pub normal: [f64; 3],
    pub offset: f64,
}

impl OrientedPlane {
    pub(crate) fn through(point: [f64; 3], normal: [f64; 3]) -> Self {
        Self { normal, offset: dot(normal, point) }
    }

    /// The points `p` with `normal · p = height`.
    pub(super) fn of_integers(normal: [i64; 3], height: f64) -> Self {
        let normal = normal.map(|c| c as f64);
        let size = length(normal);
        Self { normal: normal.map(|c| c / size), offset: height / size }
    }

    /// Through the middle of a slab.
    pub(super) fn midway(slab: Slab) -> Self {
        Self::of_integers(slab.normal, (slab.lower + slab.upper) as f64 / 2.0)
    }

    /// How far `point` lies on the outer side.
    #[inline]
    pub(crate) fn height(&self, point: [f64; 3]) -> f64 {
        dot(self.normal, point) - self.offset
    }

    /// The distance along the normal that one voxel spans on the dominant axis.
    #[inline]
    pub(super) fn voxel_height(&self) -> f64 {
        let [x, y, z] = self.normal.map(f64::abs);
        larger(larger(x, y), z)
    }

    #[inline]
    pub(crate) fn straddle(&self, surfel: Surfel) -> Straddle {
        let inner = self.height(surfel.voxel().map(f64::from));
        Straddle { inner, rise: dot(self.normal, surfel.direction().vector()) }
    }
}

/// `f64::max` without its handling of NaN, which costs three instructions more.
#[inline]
fn larger(a: f64, b: f64) -> f64 {
    if a > b { a } else { b }
}

/// A surfel's two voxels against a plane. The plane explains the surfel when it runs between them.
#[derive(Clone, Copy)]
pub(crate) struct Straddle {
    /// The height of the inside voxel.
    pub inner: f64,
    /// How much higher the outside voxel is.
    pub rise: f64,
}

impl Straddle {
    /// How far one of the voxels lies on the wrong side; 0 when the plane explains the surfel.
    #[inline]
    pub(crate) fn excess(self) -> f64 {
        larger(larger(self.inner, -self.inner - self.rise), 0.0)
    }

    /// The same, negative when it is the outside voxel that lies under the plane.
    #[inline]
    pub(super) fn signed_excess(self) -> f64 {
        larger(self.inner, 0.0) - larger(-self.inner - self.rise, 0.0)
    }

    /// Where the plane cuts the way from the inside voxel (0) to the outside one (1).
    #[inline]
    pub(super) fn crossing(self) -> Option<f64> {
        /// In voxels. A plane that rises less runs along the way, and its crossing is mere rounding.
        const LEAST_RISE: f64 = 0.02;
        (self.rise > LEAST_RISE).then(|| (-self.inner / self.rise).clamp(0.0, 1.0))
    }
}
