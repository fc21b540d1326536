//! Gives back the volume that flat triangles cut from a curved surface.

use super::guide::Guide;
use super::piece::{NONE, Piece, Vertex};
use super::star::Star;
use crate::lattice::vector::{add, cross, dot, scale, sub, unit};

/// The farthest that a vertex moves, in voxels.
const FARTHEST: f32 = 0.3;

/// Shares a `loss` of volume among those of the weighted `vertices` that can swell.
#[inline]
pub(super) fn owe(
    piece: &mut Piece,
    loss: f32,
    vertices: impl Iterator<Item = (u32, f32)> + Clone,
) {
    let weigh = |vertex: &Vertex, weight: f32| weight * f32::from(!vertex.pinned);
    let total: f32 =
        vertices.clone().map(|(vertex, weight)| weigh(piece.vertex(vertex), weight)).sum();
    let share = loss / (total + 1e-6);
    for (vertex, weight) in vertices {
        let vertex = &mut piece.vertices[vertex as usize];
        vertex.debt += share * weigh(vertex, weight);
    }
}

/// Hands the centre's debt to its neighbours, with what a collapse along spoke `apex` will cut off.
pub(super) fn owe_collapse(piece: &mut Piece, star: &Star, apex: usize) {
    let loss = piece.vertex(star.centre).debt - dot(star.area(), star.spokes()[apex].offset) / 6.0;
    owe(
        piece,
        loss,
        star.spokes().iter().map(|spoke| (spoke.end, dot(spoke.offset, spoke.offset))),
    );
}

/// Moves a vertex that is not locked outwards, or inwards in a hollow. On a smooth surface the
/// normals say how far, which keeps it smooth; elsewhere the vertex pays its debt.
pub(super) fn swell(guide: &Guide, piece: &mut Piece, star: &mut Star, centre: u32) {
    let vertex = piece.vertex(centre);
    if vertex.pinned || vertex.rough || !star.gather(piece, centre) || star.outlines > 0 {
        return;
    }
    let Some(up) = unit(star.area()) else { return };
    let (mut gaps, mut areas, mut error, mut is_sharp) = (0.0, 0.0, 0f32, vertex.is_sharp());
    for pair in star.triangles().windows(2) {
        let area = dot(cross(pair[0].offset, pair[1].offset), up);
        if area <= 0.0 || pair[0].flat != NONE {
            return;
        }
        let (a, b) = (piece.vertex(pair[0].end), piece.vertex(pair[1].end));
        gaps += area * (sag(vertex, a) + sag(a, b) + sag(b, vertex)) / 3.0;
        areas += area;
        error = error.max(piece.facet(pair[0].edge).error);
        is_sharp |= a.is_sharp();
    }
    let room = (guide.tolerance - error).clamp(0.0, FARTHEST);
    let rise = (if is_sharp { 6.0 * vertex.debt } else { gaps } / areas).clamp(-room, room);
    let at = add(vertex.at, scale(up, rise));
    if guide.encloses(at) {
        piece.vertices[centre as usize].at = at;
        star.spokes()
            .iter()
            .for_each(|spoke| piece.facets[spoke.edge as usize / 3].error += rise.abs());
    }
}

/// How far the surface is above the middle of an edge.
fn sag(a: &Vertex, b: &Vertex) -> f32 {
    dot(sub(b.normal, a.normal), sub(b.at, a.at)) / 8.0
}
