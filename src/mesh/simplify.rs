//! The order of collapses and flips in a piece.

use super::collapse::Star;
use super::flip::flip;
use super::guide::Guide;
use super::piece::{NONE, Piece, next};

/// Rounds of collapses followed by flips, which free vertices that were stuck.
const ROUNDS: usize = 4;

/// Each sweep about halves what can go, so this many finish any piece.
const SWEEPS: u8 = 48;

pub(super) fn simplify(guide: &Guide, piece: &mut Piece) {
    let mut star = Star::default();
    let is_movable =
        |&vertex: &u32| !piece.vertex(vertex).is_locked() && !piece.vertex(vertex).rough;
    let mut left: Vec<u32> = (0..piece.vertices.len() as u32).filter(is_movable).collect();
    if left.is_empty() {
        return;
    }
    let mut touched = piece.changed.clone();
    for round in 0..ROUNDS {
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
                let hub = star.remove(guide, piece, vertex);
                hub.inspect(|&hub| (grown[hub as usize], touched[hub as usize]) = (sweep, true))
                    .is_none()
            });
            if left.len() == count {
                break;
            }
        }
        if !flip_all(guide, piece, &touched) || round + 1 == ROUNDS {
            break;
        }
        touched.copy_from_slice(&piece.changed);
    }
}

/// Tries each edge of the triangles with a `touched` vertex, and says whether any flipped.
fn flip_all(guide: &Guide, piece: &mut Piece, touched: &[bool]) -> bool {
    let mut any = false;
    for first in (0..piece.edges.len() as u32).step_by(3) {
        if piece.edge(first).from == NONE {
            continue;
        }
        for edge in first..first + 3 {
            let is_touched = |edge| touched[piece.edge(edge).from as usize];
            if edge < piece.edge(edge).twin && (is_touched(edge) || is_touched(next(edge))) {
                any |= flip(guide, piece, edge);
            }
        }
    }
    any
}
