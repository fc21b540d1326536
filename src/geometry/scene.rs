//! Everything that measures and the mesh know of a surface.

use super::NormalField;
use crate::segment::Segmentation;
use crate::surface::{Surface, SurfelId};
use crate::volume::{Domain, IndexToWorld};

/// A segmented surface with its voxels, calibration and best normals.
#[derive(Clone, Copy)]
pub(crate) struct Scene<'a> {
    pub domain: Domain<'a>,
    pub to_world: IndexToWorld,
    pub surface: &'a Surface,
    pub segmentation: &'a Segmentation,
    pub normals: &'a NormalField,
}

impl Scene<'_> {
    /// The best unit normal of a surfel, in index space.
    #[inline]
    pub(crate) fn normal(&self, id: SurfelId) -> [f64; 3] {
        match self.segmentation.region_of(id) {
            Some(region) if region.flat => region.plane.normal,
            _ => self.normals.direction(id, self.surface.faces()[id]),
        }
    }
}
