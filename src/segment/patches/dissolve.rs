//! Removes patches that their larger neighbours explain as well: strips that straddle a shallow
//! edge, bevels that blur has left on a sharp one, and bumps of noise.
//!
//! It is model selection. A patch keeps its plane only if giving each surfel to the best of those
//! neighbours would raise the summed squared excess by more than the price of a plane.

use super::boundaries::CandidatePlane;
use super::{PatchFinder, Patches};
use crate::index::TiVec;
use crate::parallel;
use crate::segment::graph::SharedBoundary;
use crate::segment::region::{LabelSlice, relabel};
use crate::segment::{RegionAdjacency, RegionId, RegionMembers};

/// Only this many of a patch's neighbours, those with the longest boundary, may absorb it. More
/// costs time at every surfel; fewer keeps the strips that run round a face.
const MOST_ABSORBING: usize = 8;

/// The price of a plane on a clean surface, in voxels² of summed excess: one voxel a fifth of a
/// voxel out. Higher, small true faces go; lower, slivers at edges stay.
const PLANE_PRICE: f64 = 0.05;

/// On a noisy surface a plane also costs the noise of this many surfels, since noise comes in
/// clumps that a plane of their own would fit. Higher, small faces go; lower, bumps stay.
const PLANE_PRICE_IN_SURFELS: f64 = 150.0;

/// In voxels: the excess charged for a surfel that no neighbour admits. Higher, one stray voxel
/// saves a patch; lower, dissolving leaves surfels without a region.
const UNCLAIMED_EXCESS: f64 = 1.0;

impl PatchFinder<'_> {
    /// Frees the surfels of the needless patches. `roughness` is each one's mean squared excess.
    pub(super) fn dissolve(
        &self,
        labels: &mut LabelSlice,
        patches: &Patches,
        members: RegionMembers,
        adjacency: &RegionAdjacency,
        roughness: TiVec<RegionId, f64>,
    ) {
        let test = RedundancyTest { finder: *self, patches, members, adjacency, roughness };
        let needless =
            parallel::tabulate(patches.len(), |id| test.is_needless(id.into(), |_| true));
        // A patch cannot be left to one that goes as well.
        let stays = |id: RegionId| !needless[id.index()];
        let new_id = |id: RegionId| {
            if stays(id) || !test.is_needless(id, stays) { id } else { RegionId::NONE }
        };
        let new_ids = TiVec::from(parallel::tabulate(patches.len(), |id| new_id(id.into())));
        relabel(&mut labels.raw, &new_ids);
    }
}

struct RedundancyTest<'a> {
    finder: PatchFinder<'a>,
    patches: &'a Patches,
    members: RegionMembers,
    adjacency: &'a RegionAdjacency,
    roughness: TiVec<RegionId, f64>,
}

impl RedundancyTest<'_> {
    fn absorbing_neighbours(
        &self,
        patch: RegionId,
        stays: impl Fn(RegionId) -> bool,
    ) -> Vec<SharedBoundary> {
        let size = |id: RegionId| self.patches[id].moments.count;
        let mut larger = self.adjacency.of(patch).to_vec();
        larger.retain(|boundary| size(boundary.to) > size(patch) && stays(boundary.to));
        larger.sort_by_key(|boundary| std::cmp::Reverse(boundary.edges));
        larger.truncate(MOST_ABSORBING);
        larger
    }

    fn is_needless(&self, patch: RegionId, stays: impl Fn(RegionId) -> bool) -> bool {
        let absorbing = self.absorbing_neighbours(patch, stays);
        if absorbing.is_empty() {
            return false;
        }
        // The neighbours' roughness tells the noise: the patch's own is low by having been fitted.
        let edges: f64 = absorbing.iter().map(|boundary| f64::from(boundary.edges)).sum();
        let noise = absorbing.iter().map(|b| self.roughness[b.to] * f64::from(b.edges));
        let noise = noise.sum::<f64>() / edges;
        let size = self.patches[patch].moments.count as f64;
        let mut budget =
            size * (self.roughness[patch] + noise) + PLANE_PRICE + PLANE_PRICE_IN_SURFELS * noise;

        let PatchFinder { surface, coarse, tolerance, .. } = self.finder;
        let candidate = |b: &SharedBoundary| CandidatePlane::new(&self.patches[b.to], tolerance);
        let candidates: Vec<_> = absorbing.iter().map(candidate).collect();
        self.members.of(patch).all(|id| {
            let (surfel, coarse) = (surface.faces()[id], coarse.0[id].vector());
            let fits = candidates.iter().filter_map(|plane| plane.admits(surfel, coarse));
            budget -= fits.map(|fit| fit.excess()).fold(UNCLAIMED_EXCESS, f64::min).powi(2);
            budget >= 0.0
        })
    }
}
