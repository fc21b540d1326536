//! The steps from patches to regions, in their order, and the last of them.

use super::fitter::{FaceFitter, holds_most};
use super::judged::JudgedPatches;
use super::member::RegionSurfel;
use super::proof::carried_over;
use crate::error::Result;
use crate::fit::{RegionPlane, Width};
use crate::index::TiVec;
use crate::memory;
use crate::progress::Stage;
use crate::segment::graph::Membership;
use crate::segment::patches::{PatchFinder, Patches};
use crate::segment::region::{Labels, Proofs, Region, Segmentation};
use crate::segment::shape::refit_all;
use crate::segment::{RegionAdjacency, RegionId, RegionMembers};
use crate::surface::SurfelId;

/// What is left of a face is flat if it has one of this many of its surfels. With more, the scraps
/// between skirts are faces; with fewer, a narrow face between two long skirts is none.
const LEAST_REMAINS: usize = 4;

/// Makes regions of the patches that `finder` found. `width` is that of the consensus.
pub(crate) fn refine(
    finder: &PatchFinder,
    mut labels: Labels,
    mut grown: Patches,
    width: Width,
) -> Result<(Segmentation, Proofs, Membership)> {
    let PatchFinder { surface, progress, .. } = *finder;
    // One step a surfel to judge the patches, and one a tile to connect them again.
    progress.start(Stage::Planes, (surface.len() + surface.tiling().len()) as u64);
    let members = RegionMembers::numbered_by_size(surface, &mut labels, &mut grown)?;
    let (patches, _) = refit_all(surface, &members, &grown, progress)?;
    let adjacency = RegionAdjacency::new(surface, &labels, patches.len(), |id| patches[id].plane);
    let membership = Membership { members, adjacency };
    memory::release();
    // A thinner slab cannot hold a digital plane, so it cannot say what is flat.
    let deciding = width.max(Width::ONE);
    let judged = JudgedPatches::new(surface, labels, patches, &membership, deciding, progress)?;
    let (mut labels, mut origins) = judged.move_outliers(finder, grown, membership)?;

    let members = RegionMembers::numbered_by_size(surface, &mut labels, &mut origins)?;
    memory::release();
    let fitted = members.map(FaceFitter::default, |fitter, id| {
        let ids = members.of(id);
        let (region, mut proof) = final_region(&judged, fitter, origins[id], ids.clone());
        if width != deciding {
            proof = fitter.consensus(ids.map(|id| surface.faces()[id]), width, region.plane.normal);
        }
        progress.step(0).map(|()| (region, proof))
    })?;
    drop(judged);
    let (regions, proofs): (TiVec<RegionId, Region>, _) = fitted.into_iter().unzip();
    let adjacency = RegionAdjacency::new(surface, &labels, regions.len(), |id| regions[id].plane);
    Ok((Segmentation { labels, regions }, proofs, Membership { members, adjacency }))
}

/// The region of the surfels `ids`, which came from the patch `origin`.
fn final_region(
    judged: &JudgedPatches,
    fitter: &mut FaceFitter,
    origin: RegionId,
    ids: impl Iterator<Item = SurfelId> + Clone,
) -> (Region, RegionPlane) {
    let JudgedPatches { surface, labels, patches, rims, proofs, .. } = judged;
    let was_member = |id: SurfelId| labels[id] == origin;
    let (size, old_size) =
        (ids.clone().count(), patches.get(origin).map_or(0, |patch| patch.moments.count));
    let face = judged.faces.get(origin).copied().flatten();
    if size == old_size && ids.clone().all(was_member) {
        let plane = face.map_or(patches[origin].plane, |face| face.plane);
        return (Region { plane, flat: face.is_some(), surfels: size }, proofs[origin]);
    }
    // A skirt starts from the plane of its face.
    let source = patches.get(origin).or_else(|| ids.clone().find_map(|id| patches.get(labels[id])));
    let prior = source.map(|patch| patch.plane.normal).unwrap_or_default();
    let surfels = ids.clone().map(|id| surface.faces()[id]);
    let face = face.filter(|_| LEAST_REMAINS * size >= old_size);
    let near = face.map_or_else(|| fitter.patch_plane(surfels.clone(), prior), |face| face.plane);
    let history = surfels.clone().zip(ids.clone().map(was_member));
    let carried = proofs.get(origin).and_then(|old| carried_over(old, history));
    let proof = carried.unwrap_or_else(|| fitter.consensus(surfels, judged.width, near.normal));
    let flat = face.is_some() && holds_most(&proof);
    let members = ids.map(|id| RegionSurfel::new(surface, id, rims.depths[id]));
    let plane = if flat { fitter.face_plane(members, &proof, &near).plane } else { near };
    (Region { plane, flat, surfels: size }, proof)
}
