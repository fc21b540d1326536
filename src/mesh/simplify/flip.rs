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
use super::quality::{TriangleLanes, WorstQuality, cuts_bend};
use super::volume::share_deficit;
use crate::lattice::vector::{cross, dot, sub};
use crate::mesh::context::{MeshingContext, SupportId};
use crate::mesh::float::narrow;
use crate::mesh::half_edge::{
    BoundaryChain, HalfEdge, HalfEdgeId, HalfEdgeMesh, MeshVertex, VertexLanes,
};
use crate::simd::*;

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
    let corners = [a, b, c, d];
    let cuts_bend =
        vectorised!(context.vectors, simd => gain(simd, context, face.plane, corners, former))?;
    // Within a plane the surface does not move.
    if !face.is_free() {
        return Some(0.0);
    }

    let step = diagonal_gap(old, new, a_to_c);
    let error = face.error.max(mesh.face_of(twin).error) + step;
    let is_gentle = step <= GENTLE_STEP && !cuts_bend;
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

/// If the flip makes the faces rounder, whether the new diagonal cuts through a bend.
#[inline(always)]
fn gain<S: Simd>(
    simd: S,
    context: &MeshingContext,
    plane: SupportId,
    corners: [&MeshVertex; 4],
    former: [f32; 3],
) -> Option<bool> {
    /// The corners of `abc`, `bad`, `dca` and `cdb`, each in a lane.
    const FACES: [[u32; LANES]; 3] =
        [[0, 1, 3, 2, 0, 0, 0, 0], [1, 0, 2, 3, 1, 1, 1, 1], [2, 3, 0, 1, 2, 2, 2, 2]];
    let (origin, mut table) = (corners[0].position, [[[0.0; 4]; 2]; 4]);
    for (row, vertex) in table.iter_mut().zip(corners) {
        let ([x, y, z], [a, b, c]) = (sub(vertex.position, origin), vertex.normal);
        *row = [[x, y, z, 0.0], [a, b, c, 0.0]];
    }
    let corners = [
        VertexLanes::new(gather(simd, &table, &FACES[0])),
        VertexLanes::new(gather(simd, &table, &FACES[1])),
        VertexLanes::new(gather(simd, &table, &FACES[2])),
    ];
    let mut triangles = TriangleLanes {
        present: first_lanes(simd, 4),
        origin,
        corners,
        planes: None,
        former: splat3(simd, former),
    };
    if let Some(plane) = context.supports.plane(plane) {
        triangles.planes = Some(splat3(simd, narrow(plane.normal)));
    }
    let (quality, old) = (triangles.quality(simd, context), first_lanes(simd, 2));
    let [abc, bad, dca, cdb, ..] = *quality.roundness;
    let (before, after) = (abc.min(bad), dca.min(cdb));
    let is_better = before <= ROUND_ENOUGH
        && after > before + LEAST_GAIN * before.abs()
        && (WorstQuality::OF_NONE.and(&quality, triangles.present & !old))
            .may_replace(WorstQuality::OF_NONE.and(&quality, old));
    is_better.then_some(cuts_bend(&corners[0], &corners[1]).test(2))
}
