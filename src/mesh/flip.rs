//! Swaps the diagonal of two triangles, where that makes them rounder.

use super::guide::Guide;
use super::piece::{Edge, NONE, Piece, next, previous};
use super::shape::{Shape, Worst, follows_surface};
use super::trail::Trail;
use crate::lattice::vector::{cross, dot, length, sub};

/// How far one flip may move free triangles, in voxels, unless it undoes a fold.
const STEP: f32 = 0.25;

/// Flips `edge` if that is allowed and better.
pub(super) fn flip(guide: &Guide, piece: &mut Piece, edge: u32) -> bool {
    let Edge { twin, trail, .. } = *piece.edge(edge);
    if twin == NONE || trail.is_outline() {
        return false;
    }
    let [a, b, c, d] = [edge, twin, previous(edge), previous(twin)].map(|e| piece.edge(e).from);
    if [a, b, c, d].iter().any(|&vertex| piece.vertex(vertex).is_open())
        || piece.vertex(a).rough
        || piece.vertex(b).rough
    {
        return false;
    }
    let facets = [*piece.facet(edge), *piece.facet(twin)];
    let shapes = |corners: [[u32; 3]; 2]| {
        [0, 1].map(|k| Shape::of(guide, &facets[k], corners[k].map(|vertex| piece.vertex(vertex))))
    };
    let least = |shapes: [Shape; 2]| shapes[0].roundness.min(shapes[1].roundness);
    let old = shapes([[a, b, c], [b, a, d]]);
    if least(old) > 0.8 {
        return false;
    }
    let new = shapes([[d, c, a], [c, d, b]]);
    let (before, after) = (Worst::of(old.into_iter()), Worst::of(new.into_iter()));
    if least(new) < least(old) + 0.05 * least(old).abs() + 1e-5 || !after.may_replace(before) {
        return false;
    }
    let mut error = 0.0;
    if facets[0].flat == NONE {
        let step = gap([a, b, c, d].map(|vertex| piece.vertex(vertex).at));
        error = facets[0].error.max(facets[1].error) + step;
        let is_gentle = step <= STEP && follows_surface(piece.vertex(c), piece.vertex(d));
        if error > guide.reach || !is_gentle && !before.is_unfit() {
            return false;
        }
    }
    if c == d || piece.may_be_joined(c, d) {
        return false;
    }
    let [ca, bc, ad, db] = [previous(edge), next(edge), next(twin), previous(twin)];
    let moves = [(next(edge), ca), (previous(edge), ad), (next(twin), db), (previous(twin), bc)];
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

/// The distance between the segments `ab` and `cd`, or a little more. No point of the triangles
/// on the one is farther than that from the triangles on the other.
fn gap([a, b, c, d]: [[f32; 3]; 4]) -> f32 {
    let (old, new, apart) = (sub(b, a), sub(d, c), sub(c, a));
    let square = cross(old, new);
    let share =
        |other| (dot(cross(apart, other), square) / (dot(square, square) + 1e-12)).clamp(0.0, 1.0);
    let (along_old, along_new) = (share(new), share(old));
    length(std::array::from_fn(|k| apart[k] + along_new * new[k] - along_old * old[k]))
}
