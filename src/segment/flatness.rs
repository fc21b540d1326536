//! Tells flat faces from patches of curved surfaces.
//!
//! A small enough patch of anything is a digital plane. So a face is flat when it shows no bend
//! although its neighbours turn so much that a smooth surface through them all would show one.

use super::Patch;
use super::groups::Touches;
use super::refit::Bend;
use crate::lattice::vector::{dot, length, sub, unit};
use rayon::prelude::*;

/// A bend of this depth, in voxels, cannot hide in the stairs of a digital plane.
const VISIBLE_DEPTH: f64 = 0.7;

pub(super) fn flat_faces(patches: &[Patch], bends: &[Bend], touches: &Touches) -> Vec<bool> {
    let straight: Vec<bool> =
        patches.par_iter().zip(bends).map(|(patch, bend)| shows_no_bend(patch, bend)).collect();
    let is_flat = |number: usize| {
        let (mut creased, mut all) = (0, 0);
        for touch in touches.of(number) {
            let other = touch.to as usize;
            let depth = implied_depth(&patches[number], &patches[other], straight[other]);
            all += u64::from(touch.edges);
            creased += if depth > VISIBLE_DEPTH { u64::from(touch.edges) } else { 0 };
        }
        2 * creased >= all
    };
    (0..patches.len()).into_par_iter().map(|number| straight[number] && is_flat(number)).collect()
}

fn shows_no_bend(patch: &Patch, bend: &Bend) -> bool {
    // Noise lends each of the three second-order terms a share of 1/count, and it comes in clumps.
    let by_chance = 3.0 * bend.excess / (patch.moments.count as f32).sqrt();
    bend.systematic <= 0.03 + by_chance
}

/// How deep `patch` would be bent if the surface turned evenly from it to `other`.
fn implied_depth(patch: &Patch, other: &Patch, other_is_straight: bool) -> f64 {
    let turn = sub(other.plane.normal, patch.plane.normal);
    let radius = |patch: &Patch| {
        let normal = patch.plane.normal;
        let across = sub(turn, normal.map(|c| c * dot(turn, normal)));
        unit(across).map_or(0.0, |across| (3.0 * patch.moments.variance(across)).sqrt())
    };
    let own = radius(patch);
    let shared = if other_is_straight { 0.0 } else { radius(other) };
    length(turn) * own * own / (2.0 * (own + shared) + 1e-9)
}
