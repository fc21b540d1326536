//! The *support* of a voxel face: the region or the plane that it is meshed with.
//!
//! A cap is any face between an inside and an unknown voxel, and its support is the oriented lattice
//! plane that it lies in. Caps that share one then simplify as a flat region does, whether they
//! cover a side of the box or one step of a staircase. No collapse leaves a cap's plane.

use super::assignment::RegionAssignment;
use super::belief::believed_regions;
use super::plane_rules::{bends_away, trusted_planes};
use crate::error::Result;
use crate::geometry::Scene;
use crate::index::{TiVec, index_type};
use crate::lattice::Direction;
use crate::lattice::vector::{dot, scale, sub};
use crate::mesh::float::{narrow, widen};
use crate::mesh::umbrella::VoxelCorner;
use crate::progress::Progress;
use crate::segment::{OrientedPlane, Region, RegionId};
use crate::surface::{Surfel, SurfelId};

/// How far from a plane, in voxels, a vertex counts as on it: a few roundings at the largest index.
/// With less, rounding breaks up flat faces far from the origin; with more, they are less flat.
const ON_PLANE: f64 = 0.005;

index_type! {
    /// A region, under its own number, or a lattice plane, numbered after the regions by direction
    /// and then by level. A speck, and roughness that no plane takes, has `NONE`.
    pub(crate) struct SupportId;
}

/// The tangent plane that a voxel face stands for.
#[derive(Clone, Copy, Default)]
pub(crate) struct FaceTangent {
    pub centre: [f32; 3],
    /// From there to the point of the surface.
    pub lift: [f32; 3],
    /// Outwards, of unit length.
    pub normal: [f32; 3],
    /// Its cosine with the face's own.
    pub facing: f32,
    pub support: SupportId,
    pub has_plane: bool,
    /// How many surfels the region has that vouches for the face, or 0. A cap has `None`.
    pub backing: Option<u32>,
}

pub(crate) struct Supports<'a> {
    scene: Scene<'a>,
    assignment: RegionAssignment<'a>,
    /// `None` for a region that is meshed as curved.
    planes: TiVec<SupportId, Option<OrientedPlane>>,
    is_believed: TiVec<RegionId, bool>,
    /// How many lattice planes each direction has.
    levels: usize,
}

impl<'a> Supports<'a> {
    /// No surfel gets a plane that is over `limit` voxels from one of its corners.
    pub(super) fn new(scene: Scene<'a>, limit: f64, progress: &dyn Progress) -> Result<Self> {
        let trusted = trusted_planes(scene.segmentation);
        let assignment = RegionAssignment::new(scene, &trusted, limit, progress)?;
        let levels = scene.domain.shape().into_iter().fold(0, usize::max) + 1;
        let mut planes = TiVec::from(trusted.raw);
        planes.reserve_exact(Direction::ALL.len() * levels);
        for direction in Direction::ALL {
            planes.extend((0..levels).map(|level| Some(lattice_plane(direction, level))));
        }
        Ok(Self { scene, assignment, planes, is_believed: believed_regions(scene), levels })
    }

    #[inline]
    pub(crate) fn of(&self, face: SurfelId) -> SupportId {
        if self.scene.surface.is_cap(face) {
            self.of_cap(self.scene.surface.faces()[face])
        } else {
            SupportId(self.assignment.region(face).0)
        }
    }

    /// The lattice plane of a face, wherever in the volume it is.
    #[inline]
    pub(crate) fn of_cap(&self, cap: Surfel) -> SupportId {
        let direction = cap.direction();
        let level = usize::from(VoxelCorner::of(cap, 0).0[direction.axis()]);
        (self.scene.segmentation.regions.len() + direction.index() * self.levels + level).into()
    }

    #[inline]
    pub(crate) fn is_cap(&self, support: SupportId) -> bool {
        support != SupportId::NONE && support.index() >= self.scene.segmentation.regions.len()
    }

    #[inline]
    fn region(&self, support: SupportId) -> Option<&Region> {
        self.scene.segmentation.regions.get(RegionId(support.0))
    }

    /// The plane of a cap, or of a flat region that is trusted.
    #[inline]
    pub(crate) fn plane(&self, support: SupportId) -> Option<&OrientedPlane> {
        self.planes.get(support)?.as_ref()
    }

    /// Whether `support` has a plane and `point` is on it.
    #[inline]
    pub(crate) fn holds(&self, support: SupportId, point: [f32; 3]) -> bool {
        self.holds_within(support, point, ON_PLANE)
    }

    /// The same, to `limit` voxels. A cap allows nothing.
    #[inline]
    pub(crate) fn holds_within(&self, support: SupportId, point: [f32; 3], limit: f64) -> bool {
        let limit = if self.is_cap(support) { 0.0 } else { limit };
        self.plane(support).is_some_and(|plane| plane.height(widen(point)).abs() <= limit)
    }

    /// The region that vouches for a surfel: its support or else its own, if that is believed.
    #[inline]
    fn backing(&self, surfel: SurfelId, support: SupportId) -> Option<RegionId> {
        let own = || self.scene.segmentation.labels[surfel].get();
        let region = support.get().map(|support| RegionId(support.0)).or_else(own)?;
        self.is_believed[region].then_some(region)
    }

    /// The normal of the plane that fits a support, be it flat or not.
    pub(crate) fn main_normal(&self, support: SupportId) -> Option<[f64; 3]> {
        let plane = self.plane(support).or_else(|| Some(&self.region(support)?.plane))?;
        Some(plane.normal)
    }

    /// What a face that has this support asks of the mesh.
    #[inline]
    pub(crate) fn tangent(&self, face: SurfelId, support: SupportId) -> FaceTangent {
        let surfel = self.scene.surface.faces()[face];
        let (centre, outwards) = (surfel.centre(), surfel.direction().vector());
        let (plane, is_cap) = (self.plane(support), self.is_cap(support));
        let (point, normal) = match plane {
            Some(plane) => (sub(centre, scale(plane.normal, plane.height(centre))), plane.normal),
            None if self.is_bare(face, support) => (self.scene.surface.point(face), outwards),
            None => self.scene.tangent(face),
        };
        let size = |id: RegionId| self.scene.segmentation.regions[id].surfels as u32;
        FaceTangent {
            centre: narrow(centre),
            lift: narrow(sub(point, centre)),
            normal: narrow(normal),
            facing: dot(normal, outwards) as f32,
            support,
            has_plane: plane.is_some(),
            backing: (!is_cap).then(|| self.backing(face, support).map_or(0, size)),
        }
    }

    /// The mean principal curvatures of those `faces` that are no caps, or zeros if all are.
    #[inline]
    pub(crate) fn mean_curvatures(&self, faces: &[SurfelId]) -> [f32; 2] {
        let (mut sum, mut count) = ([0.0; 2], 0u8);
        for &surfel in faces.iter().filter(|&&face| !self.scene.surface.is_cap(face)) {
            let [k1, k2] = self.scene.curvatures(surfel);
            (sum, count) = ([sum[0] + k1, sum[1] + k2], count + 1);
        }
        sum.map(|total| total / f32::from(count.max(1)))
    }

    /// Whether a surfel without a plane stands for itself: no region vouches for its estimate, or it
    /// left its plane although the estimate did not.
    #[inline]
    fn is_bare(&self, surfel: SurfelId, support: SupportId) -> bool {
        let own = SupportId(self.scene.segmentation.labels[surfel].0);
        self.backing(surfel, support).is_none()
            || self.plane(own).is_some_and(|plane| !bends_away(self.scene, plane, surfel))
    }
}

/// The plane between the voxels `level - 1` and `level` on the axis of `direction`, facing that way.
fn lattice_plane(direction: Direction, level: usize) -> OrientedPlane {
    let coordinate = level as f64 - 0.5;
    let offset = if direction.is_positive() { coordinate } else { -coordinate };
    OrientedPlane { normal: direction.step().map(f64::from), offset }
}
