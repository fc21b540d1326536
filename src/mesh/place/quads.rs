//! A run of voxel faces while their corners get vertices.

use crate::index::{IdRange, TiVec};
use crate::mesh::context::{FaceTangent, SupportId, Supports};
use crate::mesh::half_edge::{MeshVertex, VertexId};
use crate::surface::SurfelId;
use rustc_hash::FxHashMap;

pub(super) struct QuadMesh {
    pub surfels: IdRange<SurfelId>,
    /// For each of `surfels`.
    pub supports: Vec<SupportId>,
    /// For each of `surfels`, the vertex of each corner, or `NONE` so far.
    pub corners: Vec<[VertexId; 4]>,
    /// For each of `surfels`, its place in `tangents` once it has been asked for.
    places: Vec<u32>,
    tangents: Vec<FaceTangent>,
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
            places: vec![u32::MAX; surfels.len()],
            tangents: Vec::with_capacity(surfels.len()),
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

    /// Of any face. Those of the run are worked out once, since each is asked for five times.
    #[inline(always)]
    pub(super) fn tangent(&mut self, supports: &Supports, surfel: SurfelId) -> FaceTangent {
        let place = self.places.get(self.surfels.offset_of(surfel));
        match place.and_then(|&place| self.tangents.get(place as usize)) {
            Some(&known) => known,
            None => self.find_tangent(supports, surfel),
        }
    }

    fn find_tangent(&mut self, supports: &Supports, surfel: SurfelId) -> FaceTangent {
        let tangent =
            supports.tangent(surfel, self.support(surfel).unwrap_or_else(|| supports.of(surfel)));
        if let Some(place) = self.places.get_mut(self.surfels.offset_of(surfel)) {
            *place = self.tangents.len() as u32;
            self.tangents.push(tangent);
        }
        tangent
    }

    #[inline]
    pub(super) fn add_vertex(&mut self, vertex: MeshVertex, error: f32) -> VertexId {
        self.errors.push(error);
        self.vertices.push_and_get_key(vertex)
    }
}
