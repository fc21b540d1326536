//! A part of the mesh that is still being simplified, as half-edges.
//!
//! The three half-edges of a triangle are consecutive, so only origins and twins are stored.
//!
//! | word | meaning |
//! |---|---|
//! | *planar* and *free* faces | a planar face lies on the plane of a flat region or a cap; all others are free |
//! | *outline* | the edges between faces of two planes, or between a planar face and a free one |
//! | *seam* | where this part ends and another, not yet welded to it, goes on |
//! | *locked* vertex | one with faces that are not here: beyond a seam, or emitted already |
//!
//! A locked vertex is never moved or removed, and its fan cannot be walked. Every other vertex has
//! one closed fan, its [`Star`]. The two halves of an edge carry the same [`BoundaryChain`].

mod chain;
mod elements;
mod star;
mod topology;

pub(super) use chain::{BoundaryChain, are_near_segment};
pub(super) use elements::{
    FaceId, HalfEdge, HalfEdgeId, MeshFace, MeshVertex, VertexAddress, VertexId,
};
pub(super) use star::{MOST_SPOKES, Spoke, Star, VertexLanes};
pub(super) use topology::{HalfEdgeMesh, edge_key};
