//! The patches with their verdicts, before any surfel moves.

use super::fitter::{FaceFitter, FacePlane};
use super::flatness::{Surroundings, flat_faces};
use super::member::{CORE_DEPTH, RegionSurfel};
use super::rim::Rims;
use crate::error::Result;
use crate::fit::Width;
use crate::index::TiVec;
use crate::parallel;
use crate::progress::Progress;
use crate::segment::RegionId;
use crate::segment::graph::Membership;
use crate::segment::patches::Patches;
use crate::segment::region::{Labels, Proofs};
use crate::surface::{Surface, SurfelId};

pub(super) struct JudgedPatches<'a> {
    pub surface: &'a Surface,
    pub labels: Labels,
    pub patches: Patches,
    pub rims: Rims,
    /// That of the proofs.
    pub width: Width,
    pub proofs: Proofs,
    /// The planes of the flat ones.
    pub faces: TiVec<RegionId, Option<FacePlane>>,
}

impl<'a> JudgedPatches<'a> {
    /// Counts a step for each surfel.
    pub(super) fn new(
        surface: &'a Surface,
        labels: Labels,
        patches: Patches,
        membership: &Membership,
        width: Width,
        progress: &dyn Progress,
    ) -> Result<Self> {
        let rims = Rims::find(surface, &labels, patches.len(), membership)?;
        let members = |region| {
            membership.members.of(region).map(|id| RegionSurfel::new(surface, id, rims.depths[id]))
        };
        let judge = |fitter: &mut FaceFitter, region: RegionId| {
            let plane = &patches[region].plane;
            let surfels = membership.members.of(region).map(|id| surface.faces()[id]);
            let proof = fitter.consensus(surfels, width, plane.normal);
            let surroundings =
                Surroundings::of(region, surface, &labels, &patches, membership, &rims);
            // The rim is all that a narrow patch has to show a bend with.
            let least_depth = if surroundings.is_wide() { CORE_DEPTH } else { 0 };
            let bend = fitter.bend(members(region), least_depth, &proof, plane);
            let room = bend.and_then(|bend| surroundings.room(bend));
            progress.step(membership.members.size(region) as u64).map(|()| (proof, room))
        };
        let verdicts = membership.members.map(FaceFitter::default, judge)?;
        let (proofs, room): (Proofs, _) = verdicts.into_iter().unzip();
        let flat = flat_faces(room, &patches, &membership.adjacency, &rims);
        let face = |fitter: &mut FaceFitter, index: usize| {
            let id = RegionId::from(index);
            let plane = || fitter.face_plane(members(id), &proofs[id], &patches[id].plane);
            progress.step(0).map(|()| flat[id].then(plane))
        };
        let faces = parallel::map_in_turn(patches.len(), FaceFitter::default, face)?.into();
        Ok(Self { surface, labels, patches, rims, width, proofs, faces })
    }

    /// The neighbours of a surfel within its patch.
    pub(super) fn alike_neighbours(&self, id: SurfelId) -> impl Iterator<Item = SurfelId> {
        let is_alike = move |next: &SurfelId| self.labels.get(*next) == Some(&self.labels[id]);
        self.surface.neighbours()[id].into_iter().filter(is_alike)
    }
}
