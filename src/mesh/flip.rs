//! Swaps the diagonal of two triangles, where that makes them rounder or undoes a fold.

use super::guide::Guide;
use super::piece::{Edge, NONE, Piece, next, previous};
use super::shape::{Shape, Worst, follows_surface, is_fold};
use super::swell::owe;
use super::trail::Trail;
use crate::lattice::vector::{add, cross, dot, length, scale, sub};

/// How far one flip may move free triangles, in voxels, unless it undoes a fold.
const STEP: f32 = 0.25;

/// Flips `edge` if that is allowed and better.
pub(super) fn flip(guide: &Guide, piece: &mut Piece, edge: u32) -> bool {
    let Edge { twin, trail, .. } = *piece.edge(edge);
    if twin == NONE || trail.is_outline() {
        return false;
    }
    let Some(error) = check(guide, piece, edge, twin) else { return false };
    let [ca, bc, ad, db] = [previous(edge), next(edge), next(twin), previous(twin)];
    let (c, d) = (piece.edge(ca).from, piece.edge(db).from);
    if c == d || piece.may_be_joined(c, d) {
        return false;
    }
    let (a, b) = (piece.edge(edge).from, piece.edge(twin).from);
    let loss = dot(piece.area(edge), sub(piece.vertex(c).at, piece.vertex(d).at)) / 6.0;
    owe(piece, loss, [a, b, c, d].into_iter().map(|vertex| (vertex, 1.0)));
    let moves = [(bc, ca), (ca, ad), (ad, db), (db, bc)];
    for (slot, side) in moves.map(|(slot, side)| (slot, *piece.edge(side))) {
        piece.edges[slot as usize].from = side.from;
        piece.link(slot, side.twin, side.trail);
        piece.vertices[side.from as usize].edge = slot;
        piece.changed[side.from as usize] = true;
    }
    for (slot, from) in [(edge, d), (twin, c)] {
        piece.edges[slot as usize].from = from;
        piece.facets[slot as usize / 3].error = error;
    }
    piece.link(edge, twin, Trail::NONE);
    piece.note_edge(c, d);
    true
}

/// The error after `abc` and `bad` have become `dca` and `cdb`, if that is an improvement.
#[inline]
fn check(guide: &Guide, piece: &Piece, edge: u32, twin: u32) -> Option<f32> {
    let start = |edge: u32| piece.vertex(piece.edge(edge).from);
    let [a, b, c, d] = [start(edge), start(twin), start(previous(edge)), start(previous(twin))];
    if !(a.is_pliant() & b.is_pliant() & c.is_pliant() & d.is_pliant()) {
        return None;
    }
    let (old, new) = (sub(b.at, a.at), sub(d.at, c.at));
    let areas = [cross(old, sub(c.at, a.at)), cross(sub(d.at, a.at), old)];
    // Two sound triangles gain little from a diagonal that is much longer.
    if dot(new, new) > 1.5 * dot(old, old) && dot(areas[0], areas[1]) > 0.0 {
        return None;
    }
    let (flat, former) = (piece.facet(edge).flat, cross(new, old));
    let shape = |corners| Shape::of(guide, flat, corners, former);
    let least = |shapes: [Shape; 2]| shapes[0].roundness.min(shapes[1].roundness);
    let worst = |shapes: [Shape; 2]| Worst::OF_NONE.and(shapes[0]).and(shapes[1]);
    let before = [shape([a, b, c]), shape([b, a, d])];
    if least(before) > 0.6 {
        return None;
    }
    let after = [shape([d, c, a]), shape([c, d, b])];
    if least(after) <= least(before) + 0.1 * least(before).abs()
        || !worst(after).may_replace(worst(before))
    {
        return None;
    }
    if flat != NONE {
        return Some(0.0);
    }
    let step = gap(old, new, sub(c.at, a.at));
    let error = piece.facet(edge).error.max(piece.facet(twin).error) + step;
    let is_gentle = step <= STEP && follows_surface(c, d);
    let [at_a, at_b] = [cross(sub(a.at, d.at), new), cross(new, sub(b.at, c.at))];
    let rims =
        [(previous(edge), at_a), (next(twin), at_a), (next(edge), at_b), (previous(twin), at_b)];
    let is_allowed = error <= guide.reach
        && (is_gentle || is_fold(areas[0], areas[1]))
        && !is_fold(at_a, at_b)
        && !rims.iter().any(|&(rim, area)| piece.is_folded_onto(rim, area));
    is_allowed.then_some(error)
}

/// The distance between two diagonals whose starts are `apart`, or a little more. No point of the
/// triangles on the one is farther than that from the triangles on the other.
fn gap(old: [f32; 3], new: [f32; 3], apart: [f32; 3]) -> f32 {
    let square = cross(old, new);
    let share =
        |other| (dot(cross(apart, other), square) / (dot(square, square) + 1e-12)).clamp(0.0, 1.0);
    length(sub(add(apart, scale(new, share(old))), scale(old, share(new))))
}
