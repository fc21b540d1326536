//! Relabels the surfels along the boundaries, so that each goes to the plane that explains it.
//!
//! This is iterated conditional modes on a Potts model: a surfel takes whichever of its own and its
//! neighbours' labels costs least, the cost being its squared excess less a reward for each
//! neighbour that agrees. A patch can only have surfels that its integer slab holds. Each tile runs
//! to rest against the labels that the others had before, so no order of the tiles matters.

use super::{PatchFinder, Patches};
use crate::error::Result;
use crate::index::{IdRange, TiVec};
use crate::lattice::vector::dot;
use crate::memory::zeroed;
use crate::parallel;
use crate::segment::plane::Straddle;
use crate::segment::region::{LabelSlice, Labels, labels_round};
use crate::segment::shape::Patch;
use crate::segment::tolerance::{Tolerance, ToleranceSlab};
use crate::segment::{OrientedPlane, RegionId, VectorField};
use crate::surface::{Surface, Surfel, SurfelId};

/// In voxels: a plane whose excess is smaller by this much wins outright. Lower, noise decides and
/// edges fray; higher, the line where two planes meet overrules a real step between them.
const DECISIVE_EXCESS: f64 = 0.35;

/// What an agreeing neighbour is worth, in voxels² of excess. More rounds the corners of faces;
/// less leaves their outlines ragged.
const NEIGHBOUR_WEIGHT: f64 = 0.04;

/// In voxels: how far apart two planes must be at both patches' centres for their line to count as
/// an edge. Lower, nearly parallel planes give a line that is anywhere; higher, blunt edges wander.
const LEAST_PLANE_GAP: f64 = 0.15;

/// A patch that is this many times smaller than another, and within 20° of it, is a deposit on it and
/// shares no edge with it. With a smaller ratio or a wider angle, the blunt edges of small facets
/// wander; else a tilted deposit takes all of the face on its side of their line.
const DEPOSIT_RATIO: usize = 10;
const COS_DEPOSIT: f64 = 0.94;

/// How often a surfel may change its label, since three patches can prefer each other in a ring.
/// Fewer stops a boundary before it has arrived; more only costs time.
const MOST_CHANGES: u8 = 3;

/// Which surfels may change their label.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Scope {
    /// All of them. Afterwards every labelled surfel lies in the slab of its patch.
    All,
    /// Only those without a patch, so that connected patches stay connected.
    Unlabelled,
}

/// A patch as a possible owner of surfels.
#[derive(Default)]
pub(super) struct CandidatePlane {
    plane: OrientedPlane,
    centre: [f64; 3],
    size: usize,
    slab: ToleranceSlab,
    reach: f64,
}

impl CandidatePlane {
    pub(super) fn new(patch: &Patch, tolerance: Tolerance) -> Self {
        let (plane, centre) = (patch.plane, patch.moments.centre);
        Self {
            plane,
            centre,
            size: patch.moments.count,
            slab: tolerance.slab(&plane),
            reach: tolerance.reach(&plane),
        }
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

/// One label that a surfel could take.
#[derive(Clone, Copy)]
struct Assignment<'a> {
    label: RegionId,
    candidate: &'a CandidatePlane,
    straddle: Straddle,
    /// How many of the surfel's neighbours have this label.
    agreeing: usize,
}

impl Assignment<'_> {
    fn is_better_than(&self, other: &Self) -> bool {
        let (own_excess, other_excess) = (self.straddle.excess(), other.straddle.excess());
        if (own_excess - other_excess).abs() > DECISIVE_EXCESS {
            return own_excess < other_excess;
        }
        let cost =
            |excess: f64, agreeing: usize| excess * excess - NEIGHBOUR_WEIGHT * agreeing as f64;
        self.is_on_own_side_of_edge(other)
            .unwrap_or(cost(own_excess, self.agreeing) < cost(other_excess, other.agreeing))
    }

    /// Where the line in which two planes meet runs between their patches, it is their edge.
    /// Noise moves a surfel against both planes alike, so it hardly changes the side.
    fn is_on_own_side_of_edge(&self, other: &Self) -> Option<bool> {
        let (a, b) = (self.candidate, other.candidate);
        if a.size.max(b.size) > DEPOSIT_RATIO * a.size.min(b.size)
            && dot(a.plane.normal, b.plane.normal) > COS_DEPOSIT
        {
            return None;
        }
        let gap = |point: [f64; 3]| a.plane.height(point) - b.plane.height(point);
        let (at_own, at_other) = (gap(a.centre), gap(b.centre));
        if at_own * at_other >= 0.0 || at_own.abs().min(at_other.abs()) < LEAST_PLANE_GAP {
            return None;
        }
        // The side is judged where the surface crosses the surfel, not at its inside voxel.
        let (a, b) = (self.straddle, other.straddle);
        let way = match (a.crossing(), b.crossing()) {
            (Some(s), Some(t)) => (s + t) / 2.0,
            (s, t) => s.or(t).unwrap_or(0.5),
        };
        Some((a.inner - b.inner + way * (a.rise - b.rise)) * at_own > 0.0)
    }
}

impl PatchFinder<'_> {
    pub(super) fn relabel_boundaries(
        &self,
        before: Labels,
        patches: &Patches,
        scope: Scope,
    ) -> Result<Labels> {
        let Self { surface, coarse, tolerance, progress } = *self;
        let candidate = |id: usize| CandidatePlane::new(&patches.raw[id], tolerance);
        let candidates = parallel::tabulate(patches.len(), candidate).into();
        let relabeller = Relabeller { surface, coarse, candidates, before: &before, scope };
        let mut after = zeroed(before.len())?;
        parallel::for_each_in_turn(
            surface.split_by_tile(&mut after).into_iter().enumerate(),
            || (),
            |(), (tile, labels)| {
                relabeller.settle_tile(surface.tile_range(tile), labels);
                progress.step(1)
            },
        )?;
        Ok(after.into())
    }
}

struct Relabeller<'a> {
    surface: &'a Surface,
    coarse: &'a VectorField,
    candidates: TiVec<RegionId, CandidatePlane>,
    /// All that a tile sees of the others.
    before: &'a LabelSlice,
    scope: Scope,
}

impl Relabeller<'_> {
    fn settle_tile(&self, ids: IdRange<SurfelId>, labels: &mut [RegionId]) {
        labels.copy_from_slice(ids.of(self.before));
        let neighbours = ids.of(self.surface.neighbours());
        let mut queue = self.open_surfels(ids, labels);
        let mut queued = vec![false; labels.len()];
        queue.iter().for_each(|&offset| queued[offset as usize] = true);
        let mut changes = vec![0; labels.len()];
        let mut head = 0;
        while let Some(offset) = queue.get(head).map(|&offset| offset as usize) {
            head += 1;
            queued[offset] = false;
            let beside = |side: usize| {
                let next = neighbours[offset][side];
                let in_tile = labels.get(ids.offset_of(next));
                *in_tile.or_else(|| self.before.get(next)).unwrap_or(&RegionId::NONE)
            };
            let round = [beside(0), beside(1), beside(2), beside(3)];
            let best = self.best_label(ids.at(offset), labels[offset], round);
            if best == labels[offset] {
                continue;
            }
            labels[offset] = best;
            changes[offset] += 1;
            let may_follow = |&label: &RegionId| {
                label != best && (self.scope == Scope::All || label == RegionId::NONE)
            };
            for next in neighbours[offset].map(|next| ids.offset_of(next)) {
                if labels.get(next).is_some_and(may_follow)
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
    fn open_surfels(&self, ids: IdRange<SurfelId>, labels: &mut [RegionId]) -> Vec<u32> {
        let mut open = Vec::new();
        for (id, label) in ids.iter().zip(labels) {
            let mut is_open = *label == RegionId::NONE;
            if !is_open && self.scope == Scope::All {
                let round = labels_round(self.before, self.surface.neighbours()[id], *label);
                is_open = round != [*label; 4];
                if !self.candidates[*label].slab.holds(self.surface.faces()[id].voxel()) {
                    (*label, is_open) = (RegionId::NONE, true);
                }
            }
            if is_open {
                open.push(ids.offset_of(id) as u32);
            }
        }
        open
    }

    fn best_label(&self, id: SurfelId, current: RegionId, round: [RegionId; 4]) -> RegionId {
        let (surfel, coarse) = (self.surface.faces()[id], self.coarse.0[id].vector());
        let assign = |label: RegionId| {
            let candidate = self.candidates.get(label)?;
            let straddle = candidate.admits(surfel, coarse)?;
            let agreeing = round.iter().filter(|&&other| other == label).count();
            Some(Assignment { label, candidate, straddle, agreeing })
        };
        let mut best = assign(current);
        for (side, &label) in round.iter().enumerate() {
            if label != current
                && !round[..side].contains(&label)
                && let Some(rival) = assign(label)
                && best.is_none_or(|best| rival.is_better_than(&best))
            {
                best = Some(rival);
            }
        }
        best.map_or(RegionId::NONE, |best| best.label)
    }
}
