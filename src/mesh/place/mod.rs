//! The mesh to start from, for a run of voxel faces within one tile.
//!
//! It is a surface net (Gibson, "Constrained Elastic Surface Nets", 1998): a quadrilateral for each
//! voxel face, with its vertices moved from the voxel corners to the surface.
//!
//! | step | module | afterwards |
//! |---|---|---|
//! | 1. Cluster the corners well inside a region | [`squares`] | each square of them shares one vertex, and the topology is that of the voxel faces |
//! | 2. Give each other umbrella a vertex | [`position`] | every corner has a vertex; one on a seam is the same, bit for bit, in all runs that share it |
//! | 3. Open the necks | [`neck`] | no two edges run between the same vertices |
//! | 4. Cut the quadrilaterals in two | [`triangulate`] | a manifold half-edge mesh, with its outlines marked and a bound on each face's error |

mod height_field;
mod neck;
mod position;
mod quadric_error;
mod quads;
mod squares;
mod triangulate;

use super::context::{FaceTangent, MeshingContext};
use super::half_edge::{HalfEdgeMesh, MeshVertex, VertexId};
use super::umbrella::{SurfelCorner, Umbrella, VoxelCorner};
use crate::index::IdRange;
use crate::lattice::vector::{length, sub};
use crate::surface::SurfelId;
use position::CornerSite;
use quads::QuadMesh;

/// A run with fewer faces than this for each doubtful vertex is noise, and those vertices are left
/// as they are. Lower spends time on collapses that mostly fail; higher leaves thin struts fine.
const NOISE_FACES_PER_DOUBT: usize = 6;

pub(super) fn initial_mesh(context: &MeshingContext, surfels: IdRange<SurfelId>) -> HalfEdgeMesh {
    let mut quads = QuadMesh::new(&context.supports, surfels);
    squares::cluster_squares(context, &mut quads);
    let (mut kept, mut found) = (Vec::new(), UmbrellaFindings::default());
    for (at, surfel) in surfels.iter().enumerate() {
        while let Some(k) = quads.corners[at].iter().position(|&vertex| vertex == VertexId::NONE) {
            add_umbrella(context, &mut quads, SurfelCorner { surfel, k: k as u8 }, &mut found);
        }
        // Clustering shrinks most quadrilaterals to an edge or a point.
        let [a, b, c, d] = quads.corners[at];
        if u8::from(a != b) + u8::from(b != c) + u8::from(c != d) + u8::from(d != a) > 2 {
            kept.push(surfel);
        }
    }
    if NOISE_FACES_PER_DOUBT * found.doubtful.len() > surfels.len() {
        found.doubtful.into_iter().for_each(|vertex| quads.vertices[vertex].rough = true);
    }
    found.neck_sides.into_iter().for_each(|side| neck::split_side(context, &mut quads, side));
    triangulate::triangulate(&context.supports, quads, &kept)
}

/// What is left to do once all corners have vertices.
#[derive(Default)]
struct UmbrellaFindings {
    doubtful: Vec<VertexId>,
    /// Each by the corner that it starts at.
    neck_sides: Vec<SurfelCorner>,
    /// Room for those of one umbrella.
    tangents: [FaceTangent; Umbrella::CAPACITY],
}

/// Gives one vertex to all corners in the umbrella of `start`.
fn add_umbrella(
    context: &MeshingContext,
    quads: &mut QuadMesh,
    start: SurfelCorner,
    found: &mut UmbrellaFindings,
) {
    let mut umbrella = Umbrella::round(context.surface, start);
    let (mut missing_faces, mut first) = (0, start);
    for &corner in umbrella.corners() {
        match quads.corners.get_mut(quads.surfels.offset_of(corner.surfel)) {
            Some(quad) => quad[usize::from(corner.k & 3)] = quads.vertices.next_key(),
            None => (missing_faces, first) = (missing_faces + 1, first.min(corner)),
        }
    }
    if first != start {
        // Every run must add the same floats in the same order.
        umbrella = Umbrella::round(context.surface, first);
    }
    let corners = umbrella.corners();
    for (tangent, corner) in found.tangents.iter_mut().zip(corners) {
        *tangent = quads.tangent(&context.supports, corner.surfel);
    }
    let faces = &found.tangents[..corners.len()];
    let anchor = VoxelCorner::of(context.surface.faces()[start.surfel], start.k);
    let placed = CornerSite { context, anchor, faces }.place();
    let vertex = MeshVertex {
        missing_faces,
        rough: placed.rough,
        pinned: faces.iter().any(|face| face.has_plane),
        ..MeshVertex::new(placed.position, placed.normal, anchor, first)
    };
    let id = quads.add_vertex(vertex, length(sub(placed.position, anchor.position())));
    if placed.doubtful {
        found.doubtful.push(id);
    }
    if let Some(sides) = umbrella.neck(context.surface) {
        found.neck_sides.extend(sides);
    }
}
