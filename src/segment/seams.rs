//! Regions that lie in several blocks: which of their parts join, and what the whole then is.
//!
//! A region that a block has seen whole stands as that block found it. One that reaches past every
//! margin is put together by the rule that joins patches across tiles, and is then held to the
//! tolerance and judged as a patch is.

use super::faces::{CORE_DEPTH, FaceFitter, RegionSurfel, holds_most};
use super::patches::{Patches, agglomerate, merge_candidate};
use super::shape::{Patch, PointSums};
use super::tolerance::{Tolerance, ToleranceSlab};
use super::{OrientedPlane, Region, RegionId, UnionFind};
use crate::fit::{GrowingPiece, RegionPlane, Width};
use crate::surface::Surfel;
use serde::{Deserialize, Serialize};

/// What the rule of merging needs to know of a part.
#[derive(Clone, Copy, Debug, Default, Serialize, Deserialize)]
pub(crate) struct PartShape(Patch);

impl PartShape {
    /// Some `surfels` of a region with this `plane`.
    pub(crate) fn of(surfels: impl Iterator<Item = Surfel> + Clone, plane: OrientedPlane) -> Self {
        let mut sums = PointSums::about(surfels.clone().next().map_or([0.0; 3], Surfel::centre));
        surfels.for_each(|surfel| sums.add(surfel.centre()));
        Self(Patch { moments: sums.moments(), plane })
    }

    /// Joins the `sure` pairs of `parts`, and then those of the `likely` that one plane fits.
    pub(crate) fn join(
        parts: Vec<Self>,
        sure: &[[u32; 2]],
        likely: &[[u32; 2]],
        tolerance: Width,
    ) -> UnionFind {
        let mut patches: Patches = parts.into_iter().map(|part| part.0).collect();
        let mut sets = UnionFind::singletons(patches.len());
        for pair in sure {
            let [a, b] = pair.map(|part| sets.find(part));
            if a != b {
                let [one, other] = [a, b].map(|part| patches[RegionId(part)]);
                let larger = if one.moments.count < other.moments.count { other } else { one };
                let moments = one.moments.union(&other.moments);
                patches[RegionId(sets.union(a, b))] = Patch { moments, ..larger };
            }
        }
        let tolerance = Tolerance(tolerance);
        let pairs = likely.iter().map(|pair| pair.map(|part| RegionId(sets.find(part))));
        let candidates = pairs.filter_map(|[a, b]| merge_candidate(&patches, a, b, tolerance));
        agglomerate(candidates.collect(), &mut patches, &mut sets, tolerance);
        sets
    }
}

/// A region with its proof.
#[derive(Clone, Debug, Default, Serialize, Deserialize)]
pub(crate) struct ProvedRegion {
    pub region: Region,
    pub proof: RegionPlane,
    /// If its parts together outgrew the tolerance: what it keeps of them.
    kept: Option<ToleranceSlab>,
}

/// What the blocks say of a joined region.
#[derive(Clone, Copy)]
pub(crate) struct PartVerdicts {
    /// Near its normal.
    pub normal: [f64; 3],
    pub is_flat: bool,
    /// Whether one of them has seen it from end to end, and so any bend in it.
    pub saw_all: bool,
}

impl ProvedRegion {
    pub(crate) fn new(region: Region, proof: RegionPlane) -> Self {
        Self { region, proof, kept: None }
    }

    /// Whether it has a surfel of one of its parts.
    #[inline]
    pub(crate) fn keeps(&self, surfel: Surfel) -> bool {
        self.kept.is_none_or(|slab| slab.holds(surfel.voxel()))
    }

    /// The region of `members`, of which those of one voxel come together. `width` is the consensus's.
    pub(crate) fn of_parts(
        fitter: &mut FaceFitter,
        mut members: Vec<RegionSurfel>,
        verdicts: PartVerdicts,
        [width, tolerance]: [Width; 2],
    ) -> Self {
        let patch = fitter.patch_plane(members.iter().map(|member| member.surfel), verdicts.normal);
        let mut piece = GrowingPiece::default();
        piece.reset(tolerance, patch.normal);
        let fits = members.iter().all(|member| piece.try_add(member.surfel.voxel()));
        let kept = (!fits).then(|| Tolerance(tolerance).slab(&patch));
        members.retain(|member| kept.is_none_or(|slab| slab.holds(member.surfel.voxel())));
        if members.is_empty() {
            return Self { kept, ..Self::default() };
        }
        let (members, surfels) = (members.iter().copied(), members.iter().map(|each| each.surfel));
        let deciding = fitter.consensus(surfels.clone(), width.max(Width::ONE), patch.normal);
        let mut is_bent = || {
            let bend = fitter.bend(members.clone(), CORE_DEPTH, &deciding, &patch);
            bend.is_none_or(|bend| bend.is_clear)
        };
        let flat = verdicts.is_flat && holds_most(&deciding) && (verdicts.saw_all || !is_bent());
        let count = members.len();
        let plane = if flat { fitter.face_plane(members, &deciding, &patch).plane } else { patch };
        let proof = if width < Width::ONE {
            fitter.consensus(surfels, width, plane.normal)
        } else {
            deciding
        };
        Self { region: Region { plane, flat, surfels: count }, proof, kept }
    }
}
