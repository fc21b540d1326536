//! The *support* of a voxel face: the region or the plane that it is meshed with.
//!
//! A cap is any face between an inside and an unknown voxel, and its support is the oriented lattice
//! plane that it lies in. Caps that share one then simplify as a flat region does, whether they
//! cover a side of the box or one step of a staircase. No collapse leaves a cap's plane.

use super::assignment::RegionAssignment;
use super::trust::trusted_planes;
use crate::error::Result;
use crate::geometry::Scene;
use crate::index::{TiVec, index_type};
use crate::lattice::Direction;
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

pub(crate) struct Supports<'a> {
    scene: Scene<'a>,
    assignment: RegionAssignment<'a>,
    /// `None` for a region that is meshed as curved.
    planes: TiVec<SupportId, Option<OrientedPlane>>,
    /// How many lattice planes each direction has.
    levels: usize,
}

impl<'a> Supports<'a> {
    /// No surfel gets a plane that is over `limit` voxels from one of its corners.
    pub(super) fn new(scene: Scene<'a>, limit: f64, progress: &dyn Progress) -> Result<Self> {
        let Scene { surface, segmentation, .. } = scene;
        let trusted = trusted_planes(surface, segmentation);
        let assignment =
            RegionAssignment::new(surface, &segmentation.labels, &trusted, limit, progress)?;
        let levels = scene.domain.shape().into_iter().fold(0, usize::max) + 1;
        let mut planes = TiVec::from(trusted.raw);
        planes.reserve_exact(Direction::ALL.len() * levels);
        for direction in Direction::ALL {
            planes.extend((0..levels).map(|level| Some(lattice_plane(direction, level))));
        }
        Ok(Self { scene, assignment, planes, levels })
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

    /// `NONE` for a cap, and for no support.
    #[inline]
    pub(crate) fn region_id(&self, support: SupportId) -> RegionId {
        if self.is_cap(support) { RegionId::NONE } else { RegionId(support.0) }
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

    /// How many surfels a region has; 0 for a cap, and for no support.
    #[inline]
    pub(crate) fn size(&self, support: SupportId) -> usize {
        self.region(support).map_or(0, |region| region.surfels)
    }

    /// The normal of the plane that fits a support, be it flat or not.
    pub(crate) fn main_normal(&self, support: SupportId) -> Option<[f64; 3]> {
        let plane = self.plane(support).or_else(|| Some(&self.region(support)?.plane))?;
        Some(plane.normal)
    }

    /// The outward unit normal at a face that has this support.
    #[inline]
    pub(crate) fn normal(&self, face: SurfelId, support: SupportId) -> [f32; 3] {
        match self.plane(support) {
            Some(plane) => narrow(plane.normal),
            None => narrow(self.scene.normal(face)),
        }
    }
}

/// The plane between the voxels `level - 1` and `level` on the axis of `direction`, facing that way.
fn lattice_plane(direction: Direction, level: usize) -> OrientedPlane {
    let coordinate = level as f64 - 0.5;
    let offset = if direction.is_positive() { coordinate } else { -coordinate };
    OrientedPlane { normal: direction.step().map(f64::from), offset }
}
