//! The mesh to start from: two triangles for each voxel face.

use super::guide::Guide;
use super::piece::{Address, Edge, Facet, NONE, Piece, Vertex};
use super::place::place;
use super::trail::Trail;
use super::umbrella::{Corner, Umbrella, lattice_point, position};
use crate::lattice::vector::{cross, dot, sub};
use std::ops::Range;

/// For each corner of a face, its vertex, and the side across the side that starts there,
/// numbered `4 · face + k` within the piece.
#[derive(Clone, Copy)]
struct Quad {
    vertices: [u32; 4],
    across: [u32; 4],
}

/// The piece of a run of faces.
pub(super) fn piece(guide: &Guide, faces: Range<usize>) -> Piece {
    let mut piece = Piece::default();
    let quads = add_vertices(guide, faces.clone(), &mut piece);
    piece.changed = vec![true; piece.vertices.len()];
    piece.edges.reserve_exact(6 * quads.len());
    piece.facets.reserve_exact(2 * quads.len());
    let mut turns = Vec::with_capacity(quads.len());
    for (face, quad) in faces.zip(&quads) {
        let first = piece.edges.len() as u32;
        let turn = add_triangles(guide, face as u32, quad.vertices, &mut piece);
        turns.push(turn);
        let mut join = |edge: u32, twin: u32| {
            let same = piece.facet(edge).flat == piece.facet(twin).flat;
            piece.link(edge, twin, if same { Trail::NONE } else { Trail::DIRECT });
        };
        join(first + 2, first + 5);
        for (k, side) in (0..).zip(quad.across) {
            if let Some(&other_turn) = turns.get(side as usize / 4) {
                join(first + edge_of(k, turn), side / 4 * 6 + edge_of(side % 4, other_turn));
            }
        }
    }
    piece
}

/// Which of a face's six edges is its side `k`, when its diagonal starts at corner `turn`.
#[inline]
fn edge_of(k: u32, turn: u8) -> u32 {
    [0, 1, 3, 4][(k as usize + 4 - usize::from(turn)) % 4]
}

fn add_vertices(guide: &Guide, faces: Range<usize>, piece: &mut Piece) -> Vec<Quad> {
    let mut quads = vec![Quad { vertices: [NONE; 4], across: [NONE; 4] }; faces.len()];
    let local = |corner: Corner| (corner.face as usize).wrapping_sub(faces.start);
    piece.vertices.reserve(faces.len() + faces.len() / 8);
    for (at, k) in (0..faces.len()).flat_map(|at| (0..4).map(move |k| (at, k))) {
        if quads[at].vertices[usize::from(k)] != NONE {
            continue;
        }
        let start = Corner { face: (faces.start + at) as u32, k };
        let mut umbrella = Umbrella::round(guide.surface, start);
        let (mut missing, mut first) = (0, start);
        let mut before = umbrella.corners()[umbrella.corners().len() - 1];
        for &corner in umbrella.corners() {
            if let Some(quad) = quads.get_mut(local(corner)) {
                quad.vertices[usize::from(corner.k & 3)] = piece.vertices.len() as u32;
                if let Some(quad) = quads.get_mut(local(before)) {
                    let side = 4 * local(corner) as u32 + u32::from((corner.k + 3) % 4);
                    quad.across[usize::from(before.k & 3)] = side;
                }
            } else {
                missing += 1;
                first = first.min(corner);
            }
            before = corner;
        }
        if first != start {
            // Every piece must add the same numbers in the same order.
            umbrella = Umbrella::round(guide.surface, first);
        }
        let corners = umbrella.corners();
        let mut regions = [0; 8];
        regions.iter_mut().zip(corners).for_each(|(region, c)| *region = guide.region(c.face));
        let anchor = lattice_point(guide.surface.faces()[start.face as usize], k);
        let spot = place(guide, anchor, corners, &regions[..corners.len()]);
        piece.vertices.push(Vertex {
            at: spot.at,
            edge: NONE,
            normal: spot.normal,
            anchor,
            missing,
            rough: spot.rough,
            corner: first,
            address: Address { part: NONE, index: 0 },
        });
    }
    quads
}

/// Cuts a face along the diagonal that leaves its smaller triangle larger, and returns the corner
/// where that starts.
#[inline]
fn add_triangles(guide: &Guide, face: u32, vertices: [u32; 4], piece: &mut Piece) -> u8 {
    let region = guide.region(face);
    let normal = guide.normal(face, region);
    let points = vertices.map(|vertex| piece.vertex(vertex).at);
    let [b, c, d] = [1, 2, 3].map(|k| sub(points[k], points[0]));
    let [abc, acd, abd] = [(b, c), (c, d), (b, d)].map(|(u, v)| dot(cross(u, v), normal));
    let turn = usize::from(abd.min(abc + acd - abd) > abc.min(acd) + 0.01);
    let on_plane = points.map(|point| guide.holds(region, point));
    for corners in [[0, 1, 2], [2, 3, 0]] {
        let corners = corners.map(|k| (k + turn) % 4);
        let shift = |k: usize| {
            let shift = sub(points[k], position(piece.vertex(vertices[k]).anchor));
            dot(shift, shift)
        };
        piece.facets.push(if corners.iter().all(|&k| on_plane[k]) {
            Facet { flat: region, face, error: 0.0 }
        } else {
            Facet {
                flat: NONE,
                face,
                error: corners.map(shift).into_iter().fold(0.0, f32::max).sqrt(),
            }
        });
        for from in corners.map(|k| vertices[k]) {
            piece.vertices[from as usize].edge = piece.edges.len() as u32;
            piece.edges.push(Edge { from, twin: NONE, trail: Trail::NONE });
        }
    }
    turn as u8
}
