//! Tells flat faces from patches of curved surfaces.
//!
//! A small enough patch of anything is a digital plane, so its own shape says little. Its rim says
//! more. Where a patch of radius `r` meets one of radius `s` with a turn of `θ` between their
//! normals, a smooth surface spreads the turn over both, so this patch is an arc of depth
//! `θ r² / 2 (r + s)` and its rim has sunk below its mean. At the edge of a flat face it has not.
//!
//! 1. A patch that a quadric fits clearly better than its plane is curved.
//! 2. Each other patch compares the depth seen at each boundary with the depth expected, as the
//!    log-likelihood ratio of two Gaussians, and averages that round its rim.
//! 3. A few rounds of mean-field updates add the neighbours' verdicts, so that a patch too small to
//!    show its bend follows them.

use super::moments::Patch;
use super::refit::Bend;
use crate::index::{TiSlice, TiVec};
use crate::lattice::vector::{dot, length, scale, sub, unit};
use crate::parallel;
use crate::segment::graph::SharedBoundary;
use crate::segment::{RegionAdjacency, RegionId};

/// Evidence is a logarithm of the odds that a patch is curved. Without any, smoothing a flat face
/// harms its normals less than flattening a curved one.
const PRIOR: f64 = 1.3;
/// The evidence from neighbours that are all curved.
const NEIGHBOUR_WEIGHT: f64 = 4.0;
/// A patch that strays from its plane by this many voxels, in a smooth way, is curved whatever its neighbours.
const PLAIN_BEND: f32 = 0.05;
const ROUNDS: usize = 4;

struct FlatnessClassifier<'a> {
    patches: &'a TiSlice<RegionId, Patch>,
    adjacency: &'a RegionAdjacency,
    /// How far each patch's rim is from its middle at most, which is less than its extent for a ring.
    half_widths: TiVec<RegionId, f64>,
}

pub(crate) fn flat_faces(
    patches: &TiSlice<RegionId, Patch>,
    bends: &TiSlice<RegionId, Bend>,
    adjacency: &RegionAdjacency,
) -> Vec<bool> {
    let half_width = |index: usize| {
        let id = RegionId::from(index);
        let rim: f64 = adjacency.of(id).iter().map(|boundary| rim_length(boundary, patches)).sum();
        1.4 * patches[id].moments.count as f64 / rim
    };
    let classifier = FlatnessClassifier {
        patches,
        adjacency,
        half_widths: parallel::tabulate(patches.len(), half_width).into(),
    };
    let mut curved = TiVec::from(vec![1.0; patches.len()]);
    for round in 0..ROUNDS {
        let chance = |index: usize| {
            let id = RegionId::from(index);
            if bends_plainly(&patches[id], &bends[id]) {
                return 1.0;
            }
            let evidence =
                classifier.evidence(id, &curved, if round == 0 { 0.0 } else { NEIGHBOUR_WEIGHT });
            (0.5 + evidence / 5.0).clamp(0.0, 1.0)
        };
        curved = parallel::tabulate(patches.len(), chance).into();
    }
    curved.iter().map(|&chance| chance < 0.5).collect()
}

/// The length of a contact, of which little counts when the neighbour is a mere bump of noise.
fn rim_length(boundary: &SharedBoundary, patches: &TiSlice<RegionId, Patch>) -> f64 {
    let [own, other] = [boundary.from, boundary.to].map(|id| patches[id].moments.count as f64);
    f64::from(boundary.edges) * (other / (own / 10.0).min(60.0)).min(1.0).powi(2)
}

fn bends_plainly(patch: &Patch, bend: &Bend) -> bool {
    // Noise lends each of the three second-order terms a share of 1/count, and it comes in clumps.
    bend.systematic > PLAIN_BEND + 2.5 * bend.excess / (patch.moments.count as f32).sqrt()
}

impl FlatnessClassifier<'_> {
    fn evidence(
        &self,
        id: RegionId,
        curved: &TiSlice<RegionId, f64>,
        neighbour_weight: f64,
    ) -> f64 {
        let (mut sum, mut weights) = (0.0, 0.0);
        for boundary in self.adjacency.of(id) {
            let chance = curved[boundary.to];
            let (evidence, turn) = self.rim_evidence(boundary, chance);
            // A strip of a cylinder ends at sharp edges too; they say little about its bend.
            let weight = rim_length(boundary, self.patches) * if turn > 1.0 { 0.3 } else { 1.0 };
            sum += weight * (evidence + neighbour_weight * (2.0 * chance - 1.0));
            weights += weight;
        }
        // A patch without neighbours is a whole sheet, and has shown no bend.
        if weights > 0.0 { PRIOR + sum / weights } else { -NEIGHBOUR_WEIGHT }
    }

    /// The evidence from one contact, and the turn across it in about radians.
    fn rim_evidence(&self, boundary: &SharedBoundary, other_is_curved: f64) -> (f64, f64) {
        let [own, other] = [boundary.from, boundary.to].map(|id| &self.patches[id]);
        let turn = sub(other.plane.normal, own.plane.normal);
        let radius = |patch: &Patch, id: RegionId| {
            let across = sub(turn, scale(patch.plane.normal, dot(turn, patch.plane.normal)));
            let extent = unit(across).map_or(0.0, |way| (3.0 * patch.moments.variance(way)).sqrt());
            extent.min(self.half_widths[id])
        };
        // The depth of an arc that takes this patch's share of the turn.
        let near = radius(own, boundary.from);
        let far = radius(other, boundary.to) * other_is_curved.max(0.15);
        let expected = length(turn) * near * near / (2.0 * (near + far) + 1e-9);
        // An arc's ends lie about 0.6 of its depth below its mean.
        let convex = dot(turn, sub(other.moments.centre, own.moments.centre)).signum();
        let seen = convex * (own.plane.height(own.moments.centre) - boundary.rim_height()) / 0.6;
        let variance = 1.5 / own.moments.count as f64 + 0.0025 + (0.1 * expected).powi(2);
        (((seen - 0.2 * expected) * expected / variance).clamp(-10.0, 30.0), length(turn))
    }
}
