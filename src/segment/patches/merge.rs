//! Greedy agglomeration: joins neighbouring patches that one plane fits about as well as two.
//!
//! It needs only each patch's moments, so it joins faces across tile seams without reading a surfel.

use super::{PatchFinder, Patches};
use crate::index::TiVec;
use crate::lattice::vector::{add, dot, scale};
use crate::parallel;
use crate::segment::graph::{SharedBoundary, UnionFind};
use crate::segment::region::{LabelSlice, relabel};
use crate::segment::shape::Patch;
use crate::segment::tolerance::Tolerance;
use crate::segment::{OrientedPlane, RegionAdjacency, RegionId};
use rayon::prelude::*;

/// A join may move either patch from its plane by this share of the growing slack, as a root mean
/// square. More joins faces that meet at a shallow angle; less leaves a noisy face cut at the seams.
const SLACK_SHARE: f64 = 0.3;

/// In voxels², allowed on top of that. Less, and at a tolerance of 1 even the halves of a digital
/// plane stay apart; more, and joins leave that tolerance.
const LEAST_COST_LIMIT: f64 = 0.002;

/// Pairs up to this many times too costly are tried again in their turn, when both sides may have
/// grown by other joins. More costs only time; less strands slivers at the seams.
const NEAR_MISS: f64 = 4.0;

/// Planes further apart (37°) are never joined. Wider, the two sides of a thin ridge are; narrower,
/// a sliver with a poor normal cannot join its face.
const COS_TOO_STEEP: f64 = 0.8;

impl PatchFinder<'_> {
    /// Joins patches, the best matches first, and renumbers `labels`.
    pub(super) fn merge(
        &self,
        labels: &mut LabelSlice,
        mut patches: Patches,
        adjacency: RegionAdjacency,
    ) -> Patches {
        let candidate = |&SharedBoundary { from, to, .. }: &SharedBoundary| {
            merge_candidate(&patches, from, to, self.tolerance)
        };
        let of_piece = |pairs| Vec::from_iter(Iterator::filter_map(pairs, candidate));
        let candidates = parallel::map(adjacency.pairs(), of_piece).concat();
        drop(adjacency);
        let mut sets = UnionFind::singletons(patches.len());
        agglomerate(candidates, &mut patches, &mut sets, self.tolerance);
        let mut ids = 0..;
        patches.retain(|_| ids.next().is_some_and(|id| sets.find(id) == id));
        let new_ids: TiVec<_, _> = sets.into_numbers().0.into_iter().map(RegionId).collect();
        relabel(&mut labels.raw, &new_ids);
        patches
    }
}

/// Two patches that may join, after a number that sorts as their cost does.
type MergeCandidate = (u64, RegionId, RegionId);

fn cost_limit(tolerance: Tolerance) -> f64 {
    (SLACK_SHARE * tolerance.growing_slack()).powi(2) + LEAST_COST_LIMIT
}

#[inline]
pub(in crate::segment) fn merge_candidate(
    patches: &Patches,
    a: RegionId,
    b: RegionId,
    tolerance: Tolerance,
) -> Option<MergeCandidate> {
    let (_, cost) = joined(&patches[a], &patches[b])?;
    // The bits of positive floats sort as the floats do.
    (cost <= NEAR_MISS * cost_limit(tolerance)).then_some(((cost + 1.0).max(0.0).to_bits(), a, b))
}

/// Joins `sets`, the best matches first. Each set's patch stands under its name.
pub(in crate::segment) fn agglomerate(
    mut candidates: Vec<MergeCandidate>,
    patches: &mut Patches,
    sets: &mut UnionFind,
    tolerance: Tolerance,
) {
    candidates.par_sort_unstable();
    let limit = cost_limit(tolerance);
    for (_, a, b) in candidates {
        let [a, b] = [a, b].map(|id| RegionId(sets.find(id.0)));
        if a != b
            && let Some((patch, cost)) = joined(&patches[a], &patches[b])
            && cost <= limit
        {
            patches[RegionId(sets.union(a.0, b.0))] = patch;
        }
    }
}

/// Both as one patch, and the most by which that raises the mean squared distance of either.
fn joined(a: &Patch, b: &Patch) -> Option<(Patch, f64)> {
    if dot(a.plane.normal, b.plane.normal) < COS_TOO_STEEP {
        return None;
    }
    let weighted = |patch: &Patch| scale(patch.plane.normal, patch.moments.count as f64);
    let moments = a.moments.union(&b.moments);
    let plane = moments.plane(add(weighted(a), weighted(b)));
    let cost = |part: &Patch| {
        part.moments.misfit(&plane) - part.moments.misfit(&part.plane).max(stair_variance(&plane))
    };
    Some((Patch { moments, plane }, cost(a).max(cost(b))))
}

/// The mean squared distance from a plane of the surfel centres of its own digitisation.
fn stair_variance(plane: &OrientedPlane) -> f64 {
    let [x, y, z] = plane.normal.map(f64::abs);
    (x.powi(3) + y.powi(3) + z.powi(3)) / (12.0 * (x + y + z))
}
