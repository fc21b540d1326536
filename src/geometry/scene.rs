//! Everything that measures and the mesh know of a surface.

use super::NormalField;
use crate::lattice::vector::{add, scale};
use crate::segment::{OrientedPlane, Segmentation};
use crate::surface::{Surface, SurfelId};
use crate::volume::{Domain, IndexToWorld};

/// A segmented surface with its voxels, calibration and estimates.
#[derive(Clone, Copy)]
pub(crate) struct Scene<'a> {
    pub domain: Domain<'a>,
    pub to_world: IndexToWorld,
    pub surface: &'a Surface,
    pub segmentation: &'a Segmentation,
    pub normals: &'a NormalField,
}

impl Scene<'_> {
    /// The plane of a surfel that lies on a flat face, and not where that runs into a curve.
    #[inline(always)]
    fn plane(&self, id: SurfelId) -> Option<&OrientedPlane> {
        let region = self.segmentation.region_of(id)?;
        (region.flat && !self.is_curved(id)).then_some(&region.plane)
    }

    /// The best unit normal of a surfel, in index space.
    #[inline(always)]
    pub(crate) fn normal(&self, id: SurfelId) -> [f64; 3] {
        match self.plane(id) {
            Some(plane) => plane.normal,
            None => self.normals.estimates[id].normal(self.surface.faces()[id]),
        }
    }

    /// The point of the true surface that is nearest to a surfel's crossing, in index space.
    #[inline]
    pub(crate) fn position(&self, id: SurfelId) -> [f64; 3] {
        self.tangent(id).0
    }

    /// The position and the normal, for the price of the first.
    #[inline(always)]
    pub(crate) fn tangent(&self, id: SurfelId) -> ([f64; 3], [f64; 3]) {
        let (crossing, estimate) = (self.surface.point(id), self.normals.estimates[id]);
        let (normal, offset) = match self.plane(id) {
            Some(plane) => (plane.normal, -plane.height(crossing)),
            None => (estimate.normal(self.surface.faces()[id]), estimate.offset()),
        };
        (add(crossing, scale(normal, offset)), normal)
    }

    /// Whether its curvatures are not both zero.
    #[inline]
    pub(crate) fn is_curved(&self, id: SurfelId) -> bool {
        self.normals.estimates[id].is_curved()
    }

    /// The principal curvatures `k₁ ≥ k₂` in physical units: positive on a solid ball, and zero on a
    /// flat face.
    #[inline]
    pub(crate) fn curvatures(&self, id: SurfelId) -> [f32; 2] {
        self.normals.curvatures(id)
    }
}
