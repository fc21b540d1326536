//! The tables of a half-edge mesh, and the ways through them.

use super::chain::{BoundaryChain, BoundaryChains};
use super::elements::{FaceId, HalfEdge, HalfEdgeId, MeshFace, MeshVertex, VertexId};
use crate::index::TiVec;
use crate::lattice::vector::{cross, sub};
use std::collections::BTreeSet;

#[derive(Default)]
pub(crate) struct HalfEdgeMesh {
    pub vertices: TiVec<VertexId, MeshVertex>,
    pub half_edges: TiVec<HalfEdgeId, HalfEdge>,
    pub faces: TiVec<FaceId, MeshFace>,
    pub chains: BoundaryChains,
    /// By [`edge_key`], the edges from an emitted vertex to a locked one, those of emitted faces
    /// included. No walk could find them.
    pub locked_edges: BTreeSet<[VertexId; 2]>,
    /// Whether a vertex or its faces changed since it was last tried.
    pub changed: TiVec<VertexId, bool>,
}

/// The name of an edge, whichever way it runs.
#[inline]
pub(crate) fn edge_key(a: VertexId, b: VertexId) -> [VertexId; 2] {
    [a.min(b), a.max(b)]
}

impl HalfEdgeMesh {
    #[inline]
    pub(crate) fn origin(&self, edge: HalfEdgeId) -> VertexId {
        self.half_edges[edge].origin
    }

    #[inline]
    pub(crate) fn twin(&self, edge: HalfEdgeId) -> HalfEdgeId {
        self.half_edges[edge].twin
    }

    #[inline]
    pub(crate) fn chain(&self, edge: HalfEdgeId) -> BoundaryChain {
        self.half_edges[edge].chain
    }

    #[inline]
    pub(crate) fn face_of(&self, edge: HalfEdgeId) -> &MeshFace {
        &self.faces[edge.face()]
    }

    #[inline]
    pub(crate) fn corners(&self, face: FaceId) -> [VertexId; 3] {
        let [a, b, c] = face.half_edges();
        [self.origin(a), self.origin(b), self.origin(c)]
    }

    /// The normal of a face, as long as twice its area.
    #[inline]
    pub(crate) fn area_vector(&self, face: FaceId) -> [f32; 3] {
        let corner = |k: u32| self.vertices[self.origin(face.half_edge(k))].position;
        cross(sub(corner(1), corner(0)), sub(corner(2), corner(0)))
    }

    #[inline]
    pub(crate) fn is_removed(&self, face: FaceId) -> bool {
        self.origin(face.half_edge(0)) == VertexId::NONE
    }

    #[inline]
    pub(crate) fn remove_face(&mut self, face: FaceId) {
        self.half_edges[face.half_edge(0)].origin = VertexId::NONE;
    }

    /// Each face that is left, with its corners.
    pub(crate) fn live_faces(&self) -> impl Iterator<Item = (FaceId, [VertexId; 3])> {
        let faces = self.half_edges.raw.as_chunks::<3>().0.iter().enumerate();
        faces
            .filter(|(_, sides)| sides[0].origin != VertexId::NONE)
            .map(|(face, sides)| (face.into(), sides.map(|side| side.origin)))
    }

    /// Makes two half-edges twins. The second may be `NONE`.
    #[inline]
    pub(crate) fn link(&mut self, edge: HalfEdgeId, twin: HalfEdgeId, chain: BoundaryChain) {
        for (own, other) in [(edge, twin), (twin, edge)] {
            if let Some(own) = self.half_edges.get_mut(own) {
                (own.twin, own.chain) = (other, chain);
            }
        }
    }

    /// Appends a half-edge, whose origin and twin are numbered for this mesh and whose chain is one
    /// of `source`. Twins come to share one copy of it.
    #[inline]
    pub(crate) fn import_half_edge(&mut self, edge: HalfEdge, source: &Self) -> HalfEdgeId {
        let chain = match self.half_edges.get(edge.twin) {
            Some(twin) => twin.chain,
            None => self.chains.import(&source.chains, edge.chain),
        };
        self.half_edges.push_and_get_key(HalfEdge { chain, ..edge })
    }

    /// The neighbours of a vertex that is not locked, anticlockwise.
    #[inline]
    pub(crate) fn one_ring(&self, vertex: VertexId) -> impl Iterator<Item = VertexId> {
        let first = self.vertices[vertex].half_edge;
        let mut edge = first;
        std::iter::from_fn(move || {
            let back = &self.half_edges[edge.get()?.previous()];
            edge = if back.twin == first { HalfEdgeId::NONE } else { back.twin };
            Some(back.origin)
        })
    }

    /// Whether two vertices have an edge, or could have one in a mesh that is not known here.
    #[inline]
    pub(crate) fn may_be_adjacent(&self, a: VertexId, b: VertexId) -> bool {
        match (&self.vertices[a], &self.vertices[b]) {
            (first, _) if !first.is_locked() => self.one_ring(a).any(|end| end == b),
            (_, second) if !second.is_locked() => self.one_ring(b).any(|end| end == a),
            (first, second) if first.is_on_seam() && second.is_on_seam() => true,
            _ => self.locked_edges.contains(&edge_key(a, b)),
        }
    }

    /// Whether an edge between these vertices belongs in `locked_edges`.
    #[inline]
    pub(crate) fn is_locked_edge(&self, a: VertexId, b: VertexId) -> bool {
        let (a, b) = (&self.vertices[a], &self.vertices[b]);
        a.is_locked() && b.is_locked() && (a.is_emitted() || b.is_emitted())
    }

    /// Keeps `locked_edges` whole when an edge is made.
    #[inline]
    pub(crate) fn record_edge(&mut self, a: VertexId, b: VertexId) {
        if self.is_locked_edge(a, b) {
            self.locked_edges.insert(edge_key(a, b));
        }
    }
}
