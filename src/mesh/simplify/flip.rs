//! The edge flip: swaps the diagonal of two faces, where that makes them rounder or undoes a fold.
//!
//! ```text
//!       c              c
//!     ╱   ╲          ╱ │ ╲
//!    a ─── b   →    a  │  b
//!     ╲   ╱          ╲ │ ╱
//!       d              d
//! ```
//!
//! An outline never flips, so both faces have one plane or both are free. The topology stays as long
//! as `c` and `d` had no edge. Each flip raises the lesser roundness, so none is undone at once.

use super::deviation::diagonal_gap;
use super::folds::{is_fold, is_folded_across};
use super::quality::{TriangleQuality, WorstQuality, follows_surface};
use super::volume::share_deficit;
use crate::lattice::vector::{cross, dot, sub};
use crate::mesh::context::MeshingContext;
use crate::mesh::half_edge::{BoundaryChain, HalfEdge, HalfEdgeId, HalfEdgeMesh};

/// How far a flip may move free faces, in voxels, unless it undoes a fold. More notches ridges for
/// the sake of round faces; less leaves slivers on curved surfaces.
const GENTLE_STEP: f32 = 0.25;

/// Two sound faces are not tried if the squared diagonal would grow by more than this factor. Higher
/// spends time on flips that seldom help; lower misses some that do.
const MOST_SQUARED_GROWTH: f32 = 1.5;

/// Faces of this roundness are left alone; half a square has 0.75. Higher churns regular grids;
/// lower keeps shapes that block collapses.
const ROUND_ENOUGH: f32 = 0.6;

/// The share by which the lesser roundness must rise. Less spends rounds, and error, on flips that
/// gain nothing; more leaves slivers.
const LEAST_GAIN: f32 = 0.1;

/// Flips `edge`, which runs from `a` to `b`, if that is allowed and better.
pub(super) fn try_flip(
    context: &MeshingContext,
    mesh: &mut HalfEdgeMesh,
    edge: HalfEdgeId,
) -> bool {
    let HalfEdge { twin, chain, .. } = mesh.half_edges[edge];
    if twin == HalfEdgeId::NONE || chain.is_outline() {
        return false;
    }
    let Some(error) = error_after(context, mesh, edge, twin) else { return false };
    let [ca, bc, ad, db] = [edge.previous(), edge.next(), twin.next(), twin.previous()];
    let [a, b, c, d] = [edge, twin, ca, db].map(|side| mesh.origin(side));
    if c == d || mesh.may_be_adjacent(c, d) {
        return false;
    }
    // The tetrahedron between the old faces and the new.
    let rise = sub(mesh.vertices[c].position, mesh.vertices[d].position);
    let loss = dot(mesh.area_vector(edge.face()), rise) / 6.0;
    share_deficit(mesh, loss, [a, b, c, d].into_iter().map(|vertex| (vertex, 1.0)));
    // The four outer half-edges each move on by one place.
    let moves = [(bc, ca), (ca, ad), (ad, db), (db, bc)];
    for (slot, side) in moves.map(|(slot, side)| (slot, mesh.half_edges[side])) {
        mesh.half_edges[slot].origin = side.origin;
        mesh.link(slot, side.twin, side.chain);
        mesh.vertices[side.origin].half_edge = slot;
        mesh.changed[side.origin] = true;
    }
    for (slot, origin) in [(edge, d), (twin, c)] {
        mesh.half_edges[slot].origin = origin;
        mesh.faces[slot.face()].error = error;
    }
    mesh.link(edge, twin, BoundaryChain::NONE);
    mesh.record_edge(c, d);
    true
}

/// The error after `abc` and `bad` have become `dca` and `cdb`, if that is an improvement.
#[inline]
fn error_after(
    context: &MeshingContext,
    mesh: &HalfEdgeMesh,
    edge: HalfEdgeId,
    twin: HalfEdgeId,
) -> Option<f32> {
    let start = |edge: HalfEdgeId| &mesh.vertices[mesh.origin(edge)];
    let [a, b, c, d] = [start(edge), start(twin), start(edge.previous()), start(twin.previous())];
    if !(a.can_flip() & b.can_flip() & c.can_flip() & d.can_flip()) {
        return None;
    }
    let (old, new) = (sub(b.position, a.position), sub(d.position, c.position));
    let a_to_c = sub(c.position, a.position);
    let (abc, bad) = (cross(old, a_to_c), cross(sub(d.position, a.position), old));
    if dot(new, new) > MOST_SQUARED_GROWTH * dot(old, old) && dot(abc, bad) > 0.0 {
        return None;
    }

    let (face, former) = (mesh.face_of(edge), cross(new, old));
    let quality = |corners| TriangleQuality::of(context, face.plane, corners, former);
    let least = |pair: [TriangleQuality; 2]| pair[0].roundness.min(pair[1].roundness);
    let worst = |pair: [TriangleQuality; 2]| WorstQuality::OF_NONE.and(pair[0]).and(pair[1]);
    let before = [quality([a, b, c]), quality([b, a, d])];
    if least(before) > ROUND_ENOUGH {
        return None;
    }
    let after = [quality([d, c, a]), quality([c, d, b])];
    if least(after) <= least(before) + LEAST_GAIN * least(before).abs()
        || !worst(after).may_replace(worst(before))
    {
        return None;
    }
    // Within a plane the surface does not move.
    if !face.is_free() {
        return Some(0.0);
    }

    let step = diagonal_gap(old, new, a_to_c);
    let error = face.error.max(mesh.face_of(twin).error) + step;
    let is_gentle = step <= GENTLE_STEP && follows_surface(c, d);
    let dca = cross(sub(a.position, d.position), new);
    let cdb = cross(new, sub(b.position, c.position));
    let rim =
        [(edge.previous(), dca), (twin.next(), dca), (edge.next(), cdb), (twin.previous(), cdb)];
    let is_allowed = error <= context.reach
        && (is_gentle || is_fold(abc, bad))
        && !is_fold(dca, cdb)
        && !rim.iter().any(|&(side, area)| is_folded_across(mesh, side, area));
    is_allowed.then_some(error)
}
