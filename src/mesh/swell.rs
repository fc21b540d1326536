//! Gives back the volume that flat triangles cut from a curved surface.

use super::guide::Guide;
use super::piece::{NONE, Piece, Vertex};
use super::star::Star;
use crate::lattice::vector::{add, cross, dot, scale, sub};

/// The farthest that a vertex moves, in voxels.
const FARTHEST: f32 = 0.3;

/// Moves a vertex of a smooth surface along its normal by the mean gap between its triangles and
/// that surface. The vertex is not locked.
pub(super) fn swell(guide: &Guide, piece: &mut Piece, star: &mut Star, centre: u32) {
    let vertex = piece.vertex(centre);
    if vertex.is_sharp()
        || piece.facet(vertex.edge).flat != NONE
        || !star.gather(piece, centre)
        || star.outlines > 0
    {
        return;
    }
    let (mut gaps, mut areas, mut error) = (0.0, 0.0, 0f32);
    for pair in star.triangles().windows(2) {
        let area = dot(cross(pair[0].offset, pair[1].offset), vertex.normal);
        if area <= 0.0 {
            return;
        }
        let (a, b) = (piece.vertex(pair[0].end), piece.vertex(pair[1].end));
        gaps += area * (sag(vertex, a) + sag(a, b) + sag(b, vertex)) / 3.0;
        areas += area;
        error = error.max(piece.facet(pair[0].edge).error);
    }
    let room = (guide.tolerance - error).clamp(0.0, FARTHEST);
    let rise = (gaps / areas).clamp(-room, room);
    let at = add(vertex.at, scale(vertex.normal, rise));
    if guide.encloses(at) {
        piece.vertices[centre as usize].at = at;
        star.spokes()
            .iter()
            .for_each(|spoke| piece.facets[spoke.edge as usize / 3].error += rise.abs());
    }
}

/// How far the surface is above the middle of an edge.
fn sag(a: &Vertex, b: &Vertex) -> f32 {
    let known = if a.is_sharp() || b.is_sharp() { 0.25 } else { 0.125 };
    dot(sub(b.normal, a.normal), sub(b.at, a.at)) * known
}
