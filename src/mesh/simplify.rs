//! The order of collapses and flips in a piece.

use super::collapse::{Planes, remove};
use super::flip::flip;
use super::guide::Guide;
use super::piece::{NONE, Piece, next};
use super::star::Star;
use super::umbrella::narrow;
use crate::lattice::vector::dot;

/// Rounds of collapses followed by flips, which free vertices that were stuck.
const ROUNDS: usize = 3;

/// Each sweep about halves what can go, so this many finish any piece.
const SWEEPS: u8 = 48;

pub(super) fn simplify(guide: &Guide, piece: &mut Piece) {
    // The merged squares come first in a piece, and should wait for the finer vertices.
    let mut left: Vec<u32> = (0..piece.vertices.len() as u32)
        .rev()
        .filter(|&v| piece.vertex(v).is_removable())
        .collect();
    if left.is_empty() {
        return;
    }
    let mut star = Star::new();
    let mut triangles: Vec<u32> = (0..piece.facets.len() as u32).collect();
    for _ in 0..ROUNDS {
        let touched = collapse_all(guide, piece, &mut star, &mut left);
        triangles.retain(|&triangle| piece.edge(3 * triangle).from != NONE);
        if !flip_all(guide, piece, &triangles, &touched) {
            break;
        }
    }
    triangles.into_iter().for_each(|triangle| unfold(guide, piece, &mut star, 3 * triangle));
}

/// Removes what it can of `left`, and says of each vertex whether its triangles are new.
fn collapse_all(
    guide: &Guide,
    piece: &mut Piece,
    star: &mut Star,
    left: &mut Vec<u32>,
) -> Vec<bool> {
    let mut touched = piece.changed.clone();
    // A vertex that has just grown waits for the next sweep, so all coarsens evenly.
    let mut grown = vec![0; piece.vertices.len()];
    for sweep in 1..=SWEEPS {
        let count = left.len();
        left.retain(|&vertex| {
            let at = vertex as usize;
            if grown[at] == sweep || !std::mem::take(&mut piece.changed[at]) {
                return true;
            }
            touched[at] = true;
            let Some(hub) = remove(guide, piece, star, vertex, Planes::Keep) else { return true };
            (grown[hub as usize], touched[hub as usize]) = (sweep, true);
            false
        });
        if left.len() == count {
            break;
        }
    }
    piece.changed.fill(false);
    touched
}

/// Tries each edge with a `touched` end, and says whether any flipped.
fn flip_all(guide: &Guide, piece: &mut Piece, triangles: &[u32], touched: &[bool]) -> bool {
    let mut any = false;
    for edge in triangles.iter().flat_map(|triangle| 3 * triangle..3 * triangle + 3) {
        let is_touched = |edge| touched[piece.edge(edge).from as usize];
        if edge < piece.edge(edge).twin && (is_touched(edge) || is_touched(next(edge))) {
            any |= flip(guide, piece, edge);
        }
    }
    any
}

/// Where planes meet in another order than their regions do, a triangle stays turned over until
/// two of those corners become one, slightly off a plane.
fn unfold(guide: &Guide, piece: &mut Piece, star: &mut Star, first: u32) {
    if piece.edge(first).from == NONE {
        return;
    }
    let Some(plane) = guide.plane(piece.facet(first).flat) else { return };
    if dot(piece.area(first), narrow(plane.normal)) > 1e-3 {
        return;
    }
    for edge in first..first + 3 {
        let vertex = piece.edge(edge).from;
        let is_settled = piece.vertex(vertex).is_removable()
            && piece.spokes(vertex).all(|(_, end)| !piece.vertex(end).is_open());
        if is_settled && remove(guide, piece, star, vertex, Planes::Yield).is_some() {
            return;
        }
    }
}
