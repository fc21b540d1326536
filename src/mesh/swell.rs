//! Gives back the volume that flat triangles cut from a curved surface.

use super::guide::Guide;
use super::piece::{NONE, Piece, Vertex, previous};
use super::shape::{Shape, Worst};
use crate::lattice::vector::{add, dot, scale, sub};

/// Moves a vertex of a smooth surface along its normal by the mean gap between its triangles and
/// that surface. The vertex is not locked.
pub(super) fn swell(guide: &Guide, piece: &mut Piece, centre: u32, spokes: &mut Vec<u32>) {
    let old = *piece.vertex(centre);
    if old.is_sharp() || piece.facet(old.edge).flat != NONE {
        return;
    }
    spokes.clear();
    let (mut gaps, mut areas, mut error) = (0.0, 0.0, 0f32);
    let mut before = Worst::of(std::iter::empty());
    for (spoke, end) in piece.spokes(centre) {
        if piece.edge(spoke).trail.is_outline() {
            return;
        }
        let corners = [&old, piece.vertex(end), piece.vertex(piece.edge(previous(spoke)).from)];
        let shape = Shape::of(guide, piece.facet(spoke), corners);
        let sags: f32 = (0..3).map(|k| sag(corners[k], corners[(k + 1) % 3])).sum();
        gaps += shape.area.abs() * sags / 3.0;
        areas += shape.area.abs();
        error = error.max(piece.facet(spoke).error);
        before = before.and(shape);
        spokes.push(spoke);
    }
    let room = (guide.tolerance - error).clamp(0.0, 0.3);
    let rise = (gaps / (areas + 1e-12)).clamp(-room, room);
    let new = Vertex { at: add(old.at, scale(old.normal, rise)), ..old };
    let shape = |(spoke, end)| {
        let corners = [&new, piece.vertex(end), piece.vertex(piece.edge(previous(spoke)).from)];
        Shape::of(guide, piece.facet(spoke), corners)
    };
    let is_inside = (0..3).all(|k| -0.5 < new.at[k] && new.at[k] < guide.shape[k] as f32 - 0.5);
    if is_inside && (before.is_good() || !Worst::of(piece.spokes(centre).map(shape)).is_unfit()) {
        piece.vertices[centre as usize] = new;
        spokes.iter().for_each(|&spoke| piece.facets[spoke as usize / 3].error += rise.abs());
    }
}

/// How far the surface is above the middle of an edge.
fn sag(a: &Vertex, b: &Vertex) -> f32 {
    let known = if a.is_sharp() || b.is_sharp() { 4.0 } else { 8.0 };
    dot(sub(b.normal, a.normal), sub(b.at, a.at)) / known
}
