//! The half-edge collapse: which neighbour a vertex merges into, and the change itself.
//!
//! ```text
//!     target ─── left              target ─── left
//!       │  ╲     ╱ │                 │  ╲       │
//!       │  centre  │        →        │    ╲     │
//!       │  ╱     ╲ │                 │      ╲   │
//!     right ────── ·               right ────── ·
//! ```
//!
//! The two faces beside the edge to the target go. The others, the *fan*, get the target in place of
//! the centre.

use super::validator::{CollapseGoal, CollapseValidator};
use super::volume::share_collapse_deficit;
use crate::lattice::vector::dot;
use crate::mesh::context::MeshingContext;
use crate::mesh::half_edge::{BoundaryChain, HalfEdgeId, HalfEdgeMesh, Star, VertexId};

/// How many of its shortest spokes a vertex with free faces tries. Longer ones move the surface
/// more and seldom pass, so more costs time; fewer keeps more triangles.
const FREE_ATTEMPTS: usize = 3;

/// Removes `centre` if it can, and returns the neighbour that took its place.
pub(super) fn try_remove_vertex(
    context: &MeshingContext,
    mesh: &mut HalfEdgeMesh,
    star: &mut Star,
    centre: VertexId,
    goal: CollapseGoal,
) -> Option<VertexId> {
    // Where an outline ends, no second edge could take over its chain.
    if !star.gather(mesh, centre) || star.outline_spokes == 1 || star.has_rough_neighbour {
        return None;
    }
    let attempts = if star.has_free_face { FREE_ATTEMPTS } else { star.spokes().len() };
    let (mut validator, mut tried) = (CollapseValidator::new(context, mesh, star, goal), 0u64);
    for _ in 0..attempts {
        let along = shortest_spoke(validator.star, tried)?;
        tried |= 1 << along;
        if let Some(error) = validator.error_after(along) {
            if star.has_free_face {
                share_collapse_deficit(mesh, star, along);
            }
            collapse(mesh, star, along, error);
            return Some(star.spokes()[along].end);
        }
    }
    None
}

/// The shortest spoke without a bit in `tried`, the first of equals. A vertex on an outline moves
/// only along it, and one on a seam cannot get new neighbours on a seam.
#[inline]
fn shortest_spoke(star: &Star, tried: u64) -> Option<usize> {
    let mut best = u64::MAX;
    for (k, spoke) in star.spokes().iter().enumerate() {
        let is_barred = (tried >> k & 1 == 1)
            | ((star.outline_spokes > 0) & !spoke.is_outline)
            | ((star.seam_neighbours > 2) & spoke.ends_on_seam);
        // Positive floats are ordered as their bits are, so this needs no branch.
        let rank = u64::from(dot(spoke.offset, spoke.offset).to_bits()) << 8 | k as u64;
        best = best.min(rank | 0u64.wrapping_sub(is_barred.into()));
    }
    (best != u64::MAX).then_some(usize::from(best as u8))
}

/// Merges the centre into the end of spoke `along`. The faces of the fan get the new `error`.
#[inline]
fn collapse(mesh: &mut HalfEdgeMesh, star: &Star, along: usize, error: f32) {
    let (collapsed, fan) = (star.spokes()[along], star.fan_without(along));
    let (target, left, right) = (collapsed.end, fan[0], fan[fan.len() - 1]);
    if star.outline_spokes > 0 {
        let (passed, anchor) = (mesh.chain(collapsed.edge), mesh.vertices[star.centre].anchor);
        for spoke in fan.iter().filter(|spoke| spoke.is_outline) {
            let edge = mesh.half_edges[spoke.edge];
            let chain = mesh.chains.join(&[passed, edge.chain], &[anchor]);
            mesh.link(spoke.edge, edge.twin, chain);
        }
    }
    for spoke in fan {
        mesh.half_edges[spoke.edge].origin = target;
        mesh.faces[spoke.edge.face()].error = error;
        mesh.changed[spoke.end] = true;
    }
    mesh.changed[target] = true;
    if mesh.vertices[target].is_locked() {
        fan[1..fan.len() - 1].iter().for_each(|spoke| mesh.record_edge(target, spoke.end));
    }
    let from_right = mesh.twin(right.edge);
    close_gap(mesh, left.edge, collapsed.edge.next());
    close_gap(mesh, from_right, right.edge.next());
    mesh.vertices[target].half_edge = left.edge;
    mesh.vertices[left.end].half_edge = left.edge.next();
    mesh.vertices[right.end].half_edge = from_right;
}

/// Drops the face of `rim`, and lets `kept` take that half-edge's place.
#[inline]
fn close_gap(mesh: &mut HalfEdgeMesh, kept: HalfEdgeId, rim: HalfEdgeId) {
    let (own, outer) = (mesh.chain(kept), mesh.half_edges[rim]);
    let is_within_one_plane = || {
        let face = mesh.face_of(kept);
        !face.is_free()
            && outer.twin.get().is_some_and(|twin| mesh.face_of(twin).plane == face.plane)
    };
    let chain = if !own.is_outline() {
        outer.chain
    } else if is_within_one_plane() {
        // The face that went was all that parted the two.
        BoundaryChain::NONE
    } else if outer.chain.is_outline() {
        mesh.chains.join(&[own, outer.chain], &[])
    } else {
        own
    };
    mesh.link(kept, outer.twin, chain);
    mesh.remove_face(rim.face());
}
