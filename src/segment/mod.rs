//! Cuts the surface into regions that each fit a plane, and says which of them are flat faces.
//!
//! A region is a *blurred piece of digital plane* (Provot, Buzer and Debled-Rennesson, "Recognition
//! of Blurred Pieces of Discrete Planes", 2006): its inside voxels lie in a slab no wider than the
//! tolerance. The paper recognises one piece; how a surface is shared out is a heuristic of ours.
//!
//! | step | module | afterwards |
//! |---|---|---|
//! | 1. Blur the surfels' own directions | [`coarse`] | each surfel has a rough normal, short where the surface turns |
//! | 2. Grow, merge and trim patches | [`patches`] | each patch is connected, has at least [`LEAST_REGION`] surfels, and an integer slab of the tolerance's width holds its voxels |
//! | 3. Let consensus decide | [`faces`] | step 2's guarantee still holds; each region has a proved consensus and is flat or curved; region 0 is the largest |
//!
//! That guarantee and the proofs are exact. Which regions are flat is an estimate, and a surfel that
//! no patch can take, such as one of a speck, has no region.

mod coarse;
mod faces;
mod field;
mod graph;
mod patches;
mod plane;
mod region;
mod seams;
mod shape;
#[cfg(test)]
pub(crate) mod tests;
mod tolerance;

pub(crate) use coarse::COARSE_REACH;
pub(crate) use faces::{FaceFitter, RegionSurfel, rim_depths};
pub(crate) use graph::{Membership, RegionAdjacency, RegionMembers, UnionFind};
pub(crate) use plane::OrientedPlane;
pub(crate) use region::{Proofs, Region, RegionId, Segmentation};
pub(crate) use seams::{PartShape, PartVerdicts, ProvedRegion};
pub(crate) use tolerance::LEAST_REGION;

use crate::error::Result;
use crate::fit::Width;
use crate::index::TiSlice;
use crate::memory;
use crate::probe::Probed;
use crate::progress::{Progress, Stage};
use crate::surface::{Surface, SurfelId};
use field::{PackedVector, VectorField};
use patches::{PatchFinder, Patches};
use region::Labels;
use tolerance::Tolerance;

/// A surface cut into patches, after step 2.
pub(crate) struct Patchwork<'a> {
    surface: &'a Surface,
    /// A closed border's cut faces span the volume, and would take surfels from every wall that
    /// grazes them. So the steps see the surface parted there.
    parted: Option<Surface>,
    coarse: VectorField,
    tolerance: Tolerance,
    labels: Labels,
    patches: Patches,
}

impl<'a> Patchwork<'a> {
    /// `tolerance` is at least 1.
    pub(crate) fn find(
        surface: &'a Surface,
        probes: &TiSlice<SurfelId, Probed>,
        tolerance: Width,
        progress: &dyn Progress,
    ) -> Result<Self> {
        progress.start(Stage::Regions, PatchFinder::PASSES * surface.tiling().len() as u64);
        let (whole, parted) = (surface, surface.parted_at_border());
        let surface = parted.as_ref().unwrap_or(whole);
        let (coarse, tolerance) =
            (coarse::coarse_normals(surface, progress)?, Tolerance(tolerance));
        let (labels, patches) =
            PatchFinder { surface, coarse: &coarse, tolerance, progress }.find(probes)?;
        memory::release();
        Ok(Self { surface: whole, parted, coarse, tolerance, labels, patches })
    }

    /// Step 3, with a consensus of this `width`.
    pub(crate) fn into_regions(
        self,
        width: Width,
        progress: &dyn Progress,
    ) -> Result<(Segmentation, Proofs, Membership)> {
        let Self { surface: whole, parted, coarse, tolerance, labels, patches } = self;
        let surface = parted.as_ref().unwrap_or(whole);
        let finder = PatchFinder { surface, coarse: &coarse, tolerance, progress };
        let (segmentation, proofs, mut membership) =
            faces::refine(&finder, labels, patches, width)?;
        if parted.is_some() {
            let Segmentation { labels, regions } = &segmentation;
            membership.adjacency =
                RegionAdjacency::new(whole, labels, regions.len(), |id| regions[id].plane);
        }
        Ok((segmentation, proofs, membership))
    }
}
