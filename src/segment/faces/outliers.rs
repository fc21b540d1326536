//! Moves the surfels that do not belong to their patch, once the flat faces are known.
//!
//! An outlier goes to a neighbouring face that explains it, or stays as roughness. A skirt goes to
//! its curve if the tolerance allows, or becomes a region of its own.

use super::judged::JudgedPatches;
use super::skirt::Skirt;
use crate::error::Result;
use crate::index::TiVec;
use crate::parallel;
use crate::segment::RegionId;
use crate::segment::graph::Membership;
use crate::segment::patches::{PatchFinder, Patches};
use crate::segment::region::{Labels, labels_round};
use crate::surface::SurfelId;
use rustc_hash::FxHashMap;

impl JudgedPatches<'_> {
    /// The final labels, and the patch that each came from: for a skirt, one past the last.
    /// The tolerance holds round the planes of `grown`.
    pub(super) fn move_outliers(
        &self,
        finder: &PatchFinder,
        mut grown: Patches,
        membership: Membership,
    ) -> Result<(Labels, TiVec<RegionId, RegionId>)> {
        let slabs: TiVec<RegionId, _> =
            grown.iter().map(|patch| finder.tolerance.slab(&patch.plane)).collect();
        let fits = |to: RegionId, id: SurfelId| slabs[to].holds(self.surface.faces()[id].voxel());
        let leaving = parallel::tabulate(grown.len(), |id| {
            (self.skirts(id.into(), &membership), self.handed_over(id.into(), &membership, fits))
        });
        drop(membership);
        let mut labels = self.labels.clone();
        if leaving.iter().all(|(skirts, handed)| skirts.is_empty() && handed.is_empty()) {
            return Ok((labels, grown.keys().collect()));
        }
        for (index, (skirts, handed)) in leaving.into_iter().enumerate() {
            for Skirt { surfels, curve } in skirts {
                let joins = surfels.iter().all(|&id| fits(curve, id));
                let label = if joins { curve } else { grown.push_and_get_key(grown.raw[index]) };
                surfels.into_iter().for_each(|id| labels[id] = label);
            }
            handed.into_iter().for_each(|(id, to)| labels[id] = to);
        }
        finder.connect(labels, &grown)
    }

    /// The outliers of `region` that a flat neighbour explains and would count as inliers, from the
    /// rim inwards, each with that neighbour.
    fn handed_over(
        &self,
        region: RegionId,
        Membership { members, adjacency }: &Membership,
        fits: impl Fn(RegionId, SurfelId) -> bool,
    ) -> FxHashMap<SurfelId, RegionId> {
        let (own, mut moves) = (&self.proofs[region], FxHashMap::default());
        let is_flat = |other: RegionId| self.faces[other].is_some();
        if own.inliers == own.points
            || !adjacency.of(region).iter().any(|shared| is_flat(shared.to))
        {
            return moves;
        }
        let is_outlier = |id: &SurfelId| !own.slab().contains(self.surface.faces()[*id].voxel());
        let mut offers = Vec::new();
        for id in members.of(region).filter(is_outlier) {
            let round = labels_round(&self.labels, self.surface.neighbours()[id], region);
            offers.extend(round.into_iter().filter(|&to| to != region).map(|to| (id, to)));
        }
        while let Some((id, to)) = offers.pop() {
            if !moves.contains_key(&id) && self.explains(to, id) && fits(to, id) {
                moves.insert(id, to);
                offers.extend(self.alike_neighbours(id).filter(is_outlier).map(|next| (next, to)));
            }
        }
        moves
    }

    fn explains(&self, region: RegionId, id: SurfelId) -> bool {
        let surfel = self.surface.faces()[id];
        let face = self.faces.get(region).copied().flatten();
        face.is_some_and(|face| face.plane.straddle(surfel).excess() == 0.0)
            && self.proofs[region].slab().contains(surfel.voxel())
    }
}
