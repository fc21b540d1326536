//! What one region's own surfels say: its consensus, whether it bends, and its plane as a face.
//!
//! One process and the blocks of a cluster both decide by this.

use super::bend::{Bend, BendTest};
use super::member::RegionSurfel;
use super::middle::MiddleFinder;
use crate::fit::{RegionFitter, RegionPlane, Width};
use crate::lattice::slab::GridPoint;
use crate::segment::OrientedPlane;
use crate::segment::shape::Refitter;
use crate::surface::Surfel;

/// The plane of a flat face.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct FacePlane {
    pub plane: OrientedPlane,
    /// Whether it goes through precise crossings.
    pub has_crossings: bool,
}

/// Working memory for one region at a time. The surfels of one voxel must come together.
#[derive(Default)]
pub(crate) struct FaceFitter {
    voxels: Vec<GridPoint>,
    consensus: RegionFitter,
    patch: Refitter,
    bend: BendTest,
    middle: MiddleFinder,
}

impl FaceFitter {
    /// The plane of a patch, to which every surfel contributes. `prior` is near its normal.
    pub(crate) fn patch_plane(
        &mut self,
        surfels: impl Iterator<Item = Surfel> + Clone,
        prior: [f64; 3],
    ) -> OrientedPlane {
        self.patch.refit(surfels, prior).plane
    }

    /// The slab of `width` that holds the most inside voxels, with its proof.
    pub(crate) fn consensus(
        &mut self,
        surfels: impl Iterator<Item = Surfel>,
        width: Width,
        hint: [f64; 3],
    ) -> RegionPlane {
        self.voxels.clear();
        surfels.for_each(|surfel| {
            if self.voxels.last() != Some(&surfel.voxel()) {
                self.voxels.push(surfel.voxel());
            }
        });
        self.consensus.fit(&self.voxels, width, hint, RegionFitter::usual_work(self.voxels.len()))
    }

    /// How the region bends from `least_depth` inwards, if most of its voxels are in `consensus`.
    /// `patch` is its plane as a patch.
    pub(crate) fn bend(
        &mut self,
        members: impl Iterator<Item = RegionSurfel> + Clone,
        least_depth: u8,
        consensus: &RegionPlane,
        patch: &OrientedPlane,
    ) -> Option<Bend> {
        let core =
            members.filter(|member| member.depth >= least_depth && !member.is_past_edge(patch));
        holds_most(consensus).then(|| self.bend.measure(core, consensus, patch))
    }

    /// The plane of a flat face that lies `near` this one.
    pub(crate) fn face_plane(
        &mut self,
        members: impl Iterator<Item = RegionSurfel> + Clone,
        consensus: &RegionPlane,
        near: &OrientedPlane,
    ) -> FacePlane {
        let (plane, has_crossings) = self.middle.find(members, consensus.slab(), near);
        FacePlane { plane, has_crossings }
    }
}

pub(crate) fn holds_most(consensus: &RegionPlane) -> bool {
    2 * consensus.inliers > consensus.points
}
