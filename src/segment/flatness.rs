//! Tells flat faces from patches of curved surfaces.
//!
//! A small enough patch of anything is a digital plane, so its own shape says little. But on a smooth
//! surface a patch's rim has already sunk part of the way towards each neighbour, by an amount that
//! follows from the angle between them; at the edge of a flat face it has not. Each patch weighs that
//! evidence round its rim, and one too small to show it follows its neighbours.

use super::Patch;
use super::groups::{Touch, Touches};
use super::refit::Bend;
use crate::lattice::vector::{dot, length, scale, sub, unit};
use crate::parallel;

/// Evidence is a logarithm of the odds that a patch is curved. Without any, smoothing a flat face
/// harms its normals less than flattening a curved one.
const PRIOR: f64 = 1.3;
/// The evidence from neighbours that are all curved.
const COMPANY: f64 = 4.0;
/// A patch that strays from its plane by this many voxels, in a smooth way, is curved in any company.
const PLAIN_BEND: f32 = 0.05;
const ROUNDS: usize = 4;

struct Judge<'a> {
    patches: &'a [Patch],
    touches: &'a Touches,
    /// How far each patch's rim is from its middle at most, which is less than its extent for a ring.
    half_widths: Vec<f64>,
}

pub(super) fn flat_faces(patches: &[Patch], bends: &[Bend], touches: &Touches) -> Vec<bool> {
    let half_width = |number: usize| {
        let rim: f64 = touches.of(number).iter().map(|touch| rim_length(touch, patches)).sum();
        1.4 * patches[number].moments.count as f64 / rim
    };
    let judge =
        Judge { patches, touches, half_widths: parallel::tabulate(patches.len(), half_width) };
    let mut curved = vec![1.0; patches.len()];
    for round in 0..ROUNDS {
        let chance = |number: usize| {
            if bends_plainly(&patches[number], &bends[number]) {
                return 1.0;
            }
            let evidence = judge.evidence(number, &curved, if round == 0 { 0.0 } else { COMPANY });
            (0.5 + evidence / 5.0).clamp(0.0, 1.0)
        };
        curved = parallel::tabulate(patches.len(), chance);
    }
    curved.iter().map(|&chance| chance < 0.5).collect()
}

/// The length of a contact, of which little counts when the neighbour is a mere bump of noise.
fn rim_length(touch: &Touch, patches: &[Patch]) -> f64 {
    let [own, other] =
        [touch.from, touch.to].map(|number| patches[number as usize].moments.count as f64);
    f64::from(touch.edges) * (other / (own / 10.0).min(60.0)).min(1.0).powi(2)
}

fn bends_plainly(patch: &Patch, bend: &Bend) -> bool {
    // Noise lends each of the three second-order terms a share of 1/count, and it comes in clumps.
    bend.systematic > PLAIN_BEND + 2.5 * bend.excess / (patch.moments.count as f32).sqrt()
}

impl Judge<'_> {
    fn evidence(&self, number: usize, curved: &[f64], company: f64) -> f64 {
        let (mut sum, mut weights) = (0.0, 0.0);
        for touch in self.touches.of(number) {
            let chance = curved[touch.to as usize];
            let (evidence, turn) = self.rim_evidence(touch, chance);
            // A strip of a cylinder ends at sharp edges too; they say little about its bend.
            let weight = rim_length(touch, self.patches) * if turn > 1.0 { 0.3 } else { 1.0 };
            sum += weight * (evidence + company * (2.0 * chance - 1.0));
            weights += weight;
        }
        // A patch without neighbours is a whole sheet, and has shown no bend.
        if weights > 0.0 { PRIOR + sum / weights } else { -COMPANY }
    }

    /// The evidence from one contact, and the turn across it in about radians.
    fn rim_evidence(&self, touch: &Touch, other_is_curved: f64) -> (f64, f64) {
        let [own, other] = [touch.from, touch.to].map(|number| &self.patches[number as usize]);
        let turn = sub(other.plane.normal, own.plane.normal);
        let radius = |patch: &Patch, number: u32| {
            let across = sub(turn, scale(patch.plane.normal, dot(turn, patch.plane.normal)));
            let extent = unit(across).map_or(0.0, |way| (3.0 * patch.moments.variance(way)).sqrt());
            extent.min(self.half_widths[number as usize])
        };
        // The depth of an arc that takes this patch's share of the turn.
        let near = radius(own, touch.from);
        let far = radius(other, touch.to) * other_is_curved.max(0.15);
        let expected = length(turn) * near * near / (2.0 * (near + far) + 1e-9);
        // An arc's ends lie about 0.6 of its depth below its mean.
        let convex = dot(turn, sub(other.moments.centre, own.moments.centre)).signum();
        let seen = convex * (own.plane.height(own.moments.centre) - touch.rim_height()) / 0.6;
        let variance = 1.5 / own.moments.count as f64 + 0.0025 + (0.1 * expected).powi(2);
        (((seen - 0.2 * expected) * expected / variance).clamp(-10.0, 30.0), length(turn))
    }
}
