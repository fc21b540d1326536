//! A run of voxel faces while their corners get vertices.

use crate::index::{IdRange, TiVec};
use crate::mesh::context::{SupportId, Supports};
use crate::mesh::half_edge::{MeshVertex, VertexId};
use crate::surface::SurfelId;
use rustc_hash::FxHashMap;

pub(super) struct QuadMesh {
    pub surfels: IdRange<SurfelId>,
    /// For each of `surfels`.
    pub supports: Vec<SupportId>,
    /// For each of `surfels`, the vertex of each corner, or `NONE` so far.
    pub corners: Vec<[VertexId; 4]>,
    /// For the few faces on a neck, the vertex in the middle of each side, or `NONE`.
    pub middles: FxHashMap<SurfelId, [VertexId; 4]>,
    pub vertices: TiVec<VertexId, MeshVertex>,
    /// How far each vertex stands from its voxel faces.
    pub errors: TiVec<VertexId, f32>,
}

impl QuadMesh {
    pub(super) fn new(supports: &Supports, surfels: IdRange<SurfelId>) -> Self {
        Self {
            surfels,
            supports: surfels.iter().map(|surfel| supports.of(surfel)).collect(),
            corners: vec![[VertexId::NONE; 4]; surfels.len()],
            middles: FxHashMap::default(),
            vertices: TiVec::new(),
            errors: TiVec::new(),
        }
    }

    /// `None` for a face of another run.
    #[inline]
    pub(super) fn support(&self, surfel: SurfelId) -> Option<SupportId> {
        self.supports.get(self.surfels.offset_of(surfel)).copied()
    }

    #[inline]
    pub(super) fn add_vertex(&mut self, vertex: MeshVertex, error: f32) -> VertexId {
        self.errors.push(error);
        self.vertices.push_and_get_key(vertex)
    }
}
