//! Moves the boundaries between patches, so that each surfel goes to the plane that explains it.

use super::field::Field;
use super::groups::labels_round;
use super::plane::Straddle;
use super::tolerance::{Slab, Tolerance};
use super::{NO_REGION, Patch, Plane};
use crate::lattice::vector::dot;
use crate::parallel;
use crate::surface::{Surface, Surfel, zeroed};
use crate::{Progress, Result};

/// Which surfels may change their label.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Stakes {
    /// All of them. Afterwards every labelled surfel lies in the slab of its patch.
    All,
    /// Only those without a patch, so that connected patches stay connected.
    Unclaimed,
}

/// What a contest needs to know of a patch.
#[derive(Default)]
pub(super) struct Claimant {
    plane: Plane,
    centre: [f64; 3],
    slab: Slab,
    reach: f64,
}

impl Claimant {
    pub(super) fn new(patch: &Patch, tolerance: Tolerance) -> Self {
        let (plane, centre) = (patch.plane, patch.moments.centre);
        let reach = tolerance.slack() * plane.voxel_height() + 0.01;
        Self { plane, centre, slab: tolerance.slab(&plane), reach }
    }

    /// The surfel against the plane, if the tolerance lets the patch have it.
    #[inline]
    pub(super) fn admits(&self, surfel: Surfel, coarse: [f32; 3]) -> Option<Straddle> {
        let straddle = self.plane.straddle(surfel);
        let faces_outwards = dot(self.plane.normal, coarse.map(f64::from)) > 0.0;
        (self.slab.holds(surfel.voxel()) & (straddle.excess() <= self.reach) & faces_outwards)
            .then_some(straddle)
    }
}

#[derive(Clone, Copy)]
struct Claim<'a> {
    label: u32,
    claimant: &'a Claimant,
    straddle: Straddle,
    /// How many of the surfel's neighbours the patch has.
    votes: usize,
}

impl Claim<'_> {
    fn beats(&self, holder: &Self) -> bool {
        // More than noise adds to one plane's excess and not to the other's.
        const VETO: f64 = 0.35;
        // What a neighbour's vote is worth in squared excess.
        const VOTE: f64 = 0.04;
        let (own, other) = (self.straddle.excess(), holder.straddle.excess());
        if (own - other).abs() > VETO {
            return own < other;
        }
        let cost = |excess: f64, votes: usize| excess * excess - VOTE * votes as f64;
        self.is_on_own_side_of_edge(holder)
            .unwrap_or(cost(own, self.votes) < cost(other, holder.votes))
    }

    /// Where the line in which two planes meet runs between their patches, it is their edge.
    /// Noise moves a surfel against both planes alike, so it hardly changes the side.
    fn is_on_own_side_of_edge(&self, other: &Self) -> Option<bool> {
        const CLEAR: f64 = 0.15;
        let (a, b) = (self.claimant, other.claimant);
        let gap = |point: [f64; 3]| a.plane.height(point) - b.plane.height(point);
        let (at_own, at_other) = (gap(a.centre), gap(b.centre));
        if at_own * at_other >= 0.0 || at_own.abs().min(at_other.abs()) < CLEAR {
            return None;
        }
        let (a, b) = (self.straddle, other.straddle);
        let way = match (a.crossing(), b.crossing()) {
            (Some(s), Some(t)) => (s + t) / 2.0,
            (s, t) => s.or(t).unwrap_or(0.5),
        };
        Some((a.inner - b.inner + way * (a.rise - b.rise)) * at_own > 0.0)
    }
}

struct Contest<'a> {
    surface: &'a Surface,
    coarse: &'a Field,
    claimants: Vec<Claimant>,
    /// The labels before the contest, which is all that a tile sees of the others.
    before: &'a [u32],
    stakes: Stakes,
}

/// Lets neighbouring patches contest their surfels until the boundaries rest.
pub(super) fn contest(
    surface: &Surface,
    coarse: &Field,
    (labels, patches): (&[u32], &[Patch]),
    tolerance: Tolerance,
    stakes: Stakes,
    progress: &dyn Progress,
) -> Result<Vec<u32>> {
    let claimants =
        parallel::tabulate(patches.len(), |patch| Claimant::new(&patches[patch], tolerance));
    let contest = Contest { surface, coarse, claimants, before: labels, stakes };
    let mut after = zeroed::<u32>(labels.len())?;
    let tiles = surface.split_by_tile(&mut after).into_iter().enumerate();
    parallel::for_each_in_turn(
        tiles,
        || (),
        |(), (tile, labels)| {
            contest.settle_tile(tile, labels);
            progress.step(1)
        },
    )?;
    Ok(after)
}

impl Contest<'_> {
    fn settle_tile(&self, tile: usize, labels: &mut [u32]) {
        // Three patches can prefer each other in a ring.
        const MOST_CHANGES: u8 = 3;
        let range = self.surface.tile_range(tile);
        let first = range.start;
        labels.copy_from_slice(&self.before[range.clone()]);
        let neighbours = &self.surface.neighbours()[range];
        let mut queue = self.open_surfels(first, labels);
        let mut queued = vec![false; labels.len()];
        queue.iter().for_each(|&number| queued[number as usize] = true);
        let mut changes = vec![0; labels.len()];
        let mut head = 0;
        while let Some(number) = queue.get(head).map(|&number| number as usize) {
            head += 1;
            queued[number] = false;
            let round = neighbours[number].map(|next| {
                let in_tile = labels.get((next as usize).wrapping_sub(first));
                *in_tile.or_else(|| self.before.get(next as usize)).unwrap_or(&NO_REGION)
            });
            let winner = self.winner(first + number, labels[number], round);
            if winner == labels[number] {
                continue;
            }
            labels[number] = winner;
            changes[number] += 1;
            for next in neighbours[number].map(|next| (next as usize).wrapping_sub(first)) {
                let open = |&label: &u32| {
                    label != winner && (self.stakes == Stakes::All || label == NO_REGION)
                };
                if labels.get(next).is_some_and(open)
                    && !queued[next]
                    && changes[next] < MOST_CHANGES
                {
                    queued[next] = true;
                    queue.push(next as u32);
                }
            }
        }
    }

    /// Lists the surfels whose label may change, and frees those that left their patch's slab.
    fn open_surfels(&self, first: usize, labels: &mut [u32]) -> Vec<u32> {
        let mut open = Vec::new();
        for (number, label) in (first..).zip(labels) {
            let mut at_stake = *label == NO_REGION;
            if !at_stake && self.stakes == Stakes::All {
                let round = labels_round(self.before, self.surface.neighbours()[number], *label);
                at_stake = round != [*label; 4];
                let voxel = self.surface.faces()[number].voxel();
                if !self.claimants[*label as usize].slab.holds(voxel) {
                    (*label, at_stake) = (NO_REGION, true);
                }
            }
            if at_stake {
                open.push((number - first) as u32);
            }
        }
        open
    }

    fn winner(&self, number: usize, holder: u32, round: [u32; 4]) -> u32 {
        let (surfel, coarse) = (self.surface.faces()[number], self.coarse.0[number].vector());
        let claim = |label: u32| {
            let claimant = self.claimants.get(label as usize)?;
            let straddle = claimant.admits(surfel, coarse)?;
            let votes = round.iter().filter(|&&other| other == label).count();
            Some(Claim { label, claimant, straddle, votes })
        };
        let mut best = claim(holder);
        for (side, &label) in round.iter().enumerate() {
            if label != holder
                && !round[..side].contains(&label)
                && let Some(rival) = claim(label)
                && best.is_none_or(|best| rival.beats(&best))
            {
                best = Some(rival);
            }
        }
        best.map_or(NO_REGION, |best| best.label)
    }
}
