//! Which planes the mesh relies on, and which surfels each one takes.

use super::belief::{is_believed_alone, miss};
use crate::geometry::Scene;
use crate::index::{TiSlice, TiVec};
use crate::lattice::vector::{dot, sub};
use crate::segment::{OrientedPlane, Region, RegionId, Segmentation};
use crate::surface::{Surfel, SurfelId};

/// The fewest surfels that say where a plane is. With fewer, the terraces of a curved surface get
/// sharp edges; with more, small true faces lose theirs.
const FEWEST_SURFELS: usize = 16;

/// How far, in voxels, a plane may pass beyond a voxel's centre and still count as between a surfel's
/// two voxels. With less, the error of the fit makes rims; with more, real rims are cut off.
const MISS_MARGIN: f64 = 0.05;

/// How far from a plane, in voxels, roughness is still pressed onto it. A bump one voxel high needs
/// up to 1.5, and stays an island with less; more wipes out real pits and ridges.
const ROUGHNESS: f64 = 1.6;

/// A surfel with a lower cosine to a plane's normal (143°) is the far side of a thin wall. Nearer
/// to −1 both sides are pressed onto one plane; nearer to 0 the flanks of bumps are left out.
const FAR_SIDE_COSINE: f64 = -0.8;

/// How far the sub-voxel surface may bend away from its plane, in voxels, and still be meshed on it.
/// More flattens the feet of fillets; less frays the outlines of flat faces.
const MOST_LIFT: f64 = 0.1;

/// A tighter bend, in voxels, is a sharp edge that the fits have rounded. Less cuts notches into such
/// edges; more flattens the feet of small fillets.
const LEAST_RADIUS: f64 = 4.0;

/// The plane of each flat region that is not tiny.
pub(crate) fn trusted_planes(
    segmentation: &Segmentation,
) -> TiVec<RegionId, Option<OrientedPlane>> {
    let is_trusted = |region: &Region| region.flat && region.surfels >= FEWEST_SURFELS;
    segmentation.regions.iter().map(|region| is_trusted(region).then_some(region.plane)).collect()
}

/// The trusted planes, and the rules for which surfels they take.
pub(super) struct PlaneRules<'a> {
    pub scene: Scene<'a>,
    pub planes: &'a TiSlice<RegionId, Option<OrientedPlane>>,
    /// The farthest that a plane may be from a corner of its surfels, in voxels.
    pub limit: f64,
}

impl PlaneRules<'_> {
    #[inline]
    fn plane_of(&self, region: RegionId) -> Option<&OrientedPlane> {
        self.planes.get(region)?.as_ref()
    }

    #[inline]
    fn label(&self, face: SurfelId) -> RegionId {
        *self.scene.segmentation.labels.get(face).unwrap_or(&RegionId::NONE)
    }

    /// Its label, or `NONE` if it leaves that region.
    #[inline]
    pub(super) fn kept_label(&self, id: SurfelId) -> RegionId {
        let stays = |plane| {
            misfit(plane, self.scene.surface.faces()[id]) <= self.limit
                && !bends_away(self.scene, plane, id)
                && !self.is_on_rim(plane, id)
        };
        let label = self.label(id);
        if self.plane_of(label).is_none_or(stays) { label } else { RegionId::NONE }
    }

    /// How badly `region` suits a surfel, if it may take it. Any plane beats a curved region.
    #[inline]
    pub(super) fn offer(&self, region: RegionId, id: SurfelId) -> Option<f64> {
        let Some(plane) = self.plane_of(region.get()?) else {
            let may_join = self.label(id) != RegionId::NONE || is_believed_alone(self.scene, id);
            return may_join.then_some(f64::INFINITY);
        };
        let misfit = misfit(plane, self.scene.surface.faces()[id]);
        let is_near = misfit <= self.limit.min(ROUGHNESS)
            && (self.label(id) == RegionId::NONE || !bends_away(self.scene, plane, id))
            && !self.is_on_rim(plane, id);
        is_near.then_some(misfit)
    }

    /// The rim of a thin wall fits the slabs of both its sides. Pressed onto either, it would be cut off.
    #[inline]
    fn is_on_rim(&self, plane: &OrientedPlane, id: SurfelId) -> bool {
        let is_far_side = |&next: &SurfelId| {
            let other = self.plane_of(self.label(next));
            other.is_some_and(|other| dot(other.normal, plane.normal) < FAR_SIDE_COSINE)
        };
        miss(plane, self.scene.surface.faces()[id]) > MISS_MARGIN
            && self.scene.surface.neighbours()[id].iter().any(is_far_side)
    }
}

/// Whether the sub-voxel surface has left `plane` at a surfel, in a gentle curve. A circle that has
/// turned by θ from its tangent is `radius · θ² / 2` from it.
#[inline]
pub(super) fn bends_away(scene: Scene, plane: &OrientedPlane, id: SurfelId) -> bool {
    if !scene.is_curved(id) {
        return false;
    }
    let (position, normal) = scene.tangent(id);
    let (lift, turn) = (plane.height(position).abs(), sub(normal, plane.normal));
    lift > MOST_LIFT && 2.0 * lift >= LEAST_RADIUS * dot(turn, turn)
}

/// How far the corners of `surfel` are from `plane`; without limit if it looks the other way.
#[inline]
fn misfit(plane: &OrientedPlane, surfel: Surfel) -> f64 {
    let (facing, [x, y, z]) = (dot(plane.normal, surfel.direction().vector()), plane.normal);
    if facing < FAR_SIDE_COSINE {
        return f64::INFINITY;
    }
    let spread = x.abs() + y.abs() + z.abs() - facing.abs();
    plane.height(surfel.centre()).abs() + spread / 2.0
}
