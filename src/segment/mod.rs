//! Planar regions and the best normal of every surfel.

use crate::lattice::vector::dot;

/// The region of a surfel that has none.
pub(crate) const NO_REGION: u32 = u32::MAX;

/// The points `p` with `normal · p = offset`, in voxel indices. `normal` is a unit vector.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct Plane {
    pub normal: [f64; 3],
    pub offset: f64,
}

impl Plane {
    /// How far `point` lies on the outer side.
    #[inline]
    pub(crate) fn height(&self, point: [f64; 3]) -> f64 {
        dot(self.normal, point) - self.offset
    }
}

/// A connected set of surfels whose inside voxels fit a slab no wider than the tolerance.
#[derive(Clone, Debug)]
pub(crate) struct Region {
    /// Runs between the inside and the outside voxels.
    pub plane: Plane,
    /// Whether it is a flat face, and not a patch of something curved.
    pub flat: bool,
    pub surfels: usize,
}

/// The surface cut into regions, numbered from the largest down.
pub(crate) struct Segmentation {
    /// For each surfel, its region or [`NO_REGION`].
    pub labels: Vec<u32>,
    /// For each surfel, its best unit normal in index space.
    pub normals: Vec<[f32; 3]>,
    pub regions: Vec<Region>,
}
