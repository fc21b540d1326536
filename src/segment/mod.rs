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
//! | 3. Number them by size | here | region 0 is the largest; no label changes again |
//! | 4. Fit each plane | [`shape::refit`] | a region's plane runs between its inside and outside voxels |
//! | 5. Classify | [`shape::flatness`] | each region is a flat face or a patch of something curved |
//!
//! Step 2's guarantee is exact. The planes and the classification are estimates, and a surfel that
//! no patch can take, such as one of a speck, has no region.

mod coarse;
mod field;
mod graph;
mod patches;
mod plane;
mod region;
mod shape;
#[cfg(test)]
pub(crate) mod tests;
mod tolerance;

pub(crate) use field::{PackedVector, VectorField};
pub(crate) use graph::{RegionAdjacency, RegionMembers};
pub(crate) use plane::OrientedPlane;
pub(crate) use region::{Region, RegionId, Segmentation};
pub(crate) use shape::{Bend, Quadric};
#[cfg(feature = "python")]
pub(crate) use {graph::UnionFind, shape::middle_plane, tolerance::LEAST_REGION};

use crate::error::Result;
use crate::fit::Width;
use crate::index::{TiSlice, TiVec};
use crate::memory;
use crate::parallel;
use crate::probe::Probed;
use crate::progress::{Progress, Stage};
use crate::surface::{Surface, SurfelId};
use patches::PatchFinder;
use rayon::prelude::*;
use region::{LabelSlice, relabel};
use shape::{Patch, Refitter, flat_faces, refit_all};
use tolerance::Tolerance;

/// Which surfels each region has, and which regions touch. Only measuring needs it.
pub(crate) struct Membership {
    pub members: RegionMembers,
    pub adjacency: RegionAdjacency,
}

/// What segmenting has learnt of the normals on its way, for the best normals to start from.
pub(crate) struct NormalHints {
    pub coarse: VectorField,
    pub bends: TiVec<RegionId, Bend>,
}

/// Cuts a surface into regions. `tolerance` is at least 1.
pub(crate) fn segment(
    surface: &Surface,
    probes: &TiSlice<SurfelId, Probed>,
    tolerance: Width,
    progress: &dyn Progress,
) -> Result<(Segmentation, Membership, NormalHints)> {
    progress.start(Stage::Regions, PatchFinder::PASSES * surface.tiling().len() as u64);
    let coarse = coarse::coarse_normals(surface, progress)?;
    let finder =
        PatchFinder { surface, coarse: &coarse, tolerance: Tolerance(tolerance), progress };
    let (mut labels, patches) = finder.find(probes)?;

    memory::release();
    let (members, normals) = number_by_size(surface, &mut labels, patches)?;
    let bend = |refitter: &Refitter, patch: &Patch, frame| refitter.bend(frame, &patch.plane);
    let (patches, bends) = refit_all(surface, &members, &normals, bend, progress)?;
    let adjacency = RegionAdjacency::new(surface, &labels, patches.len(), |id| patches[id].plane);
    let flat = flat_faces(&patches, &bends, &adjacency);
    let region = |(patch, flat): (&Patch, bool)| Region {
        plane: patch.plane,
        flat,
        surfels: patch.moments.count,
    };
    let regions = patches.iter().zip(flat).map(region).collect();
    drop(patches);
    memory::release();
    Ok((
        Segmentation { labels, regions },
        Membership { members, adjacency },
        NormalHints { coarse, bends },
    ))
}

/// Renumbers the patches from the largest down, and returns their surfels and normals.
fn number_by_size(
    surface: &Surface,
    labels: &mut LabelSlice,
    patches: TiVec<RegionId, Patch>,
) -> Result<(RegionMembers, TiVec<RegionId, [f64; 3]>)> {
    let members = RegionMembers::new(surface, labels, patches.len())?;
    let mut order = parallel::tabulate(patches.len(), |old| {
        (u32::MAX - members.size(old.into()) as u32, RegionId::from(old))
    });
    order.par_sort_unstable();
    let mut new_ids = TiVec::from(vec![RegionId::NONE; order.len()]);
    order.iter().enumerate().for_each(|(new, &(_, old))| new_ids[old] = new.into());
    relabel(&mut labels.raw, &new_ids);
    let normals = order.iter().map(|&(_, old)| patches[old].plane.normal).collect();
    Ok((members.renumbered(&new_ids), normals))
}
