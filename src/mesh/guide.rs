//! What each voxel face asks of the mesh: to lie on a plane, or to follow a smooth surface.

use super::NO_REGION;
use super::lift::{self, Lifts};
use super::roles::{self, BESIDE, NOWHERE, OWN};
use super::umbrella::{narrow, widen};
use crate::error::Result;
use crate::geometry::Scene;
use crate::lattice::Direction;
use crate::progress::Progress;
use crate::segment::{OrientedPlane, Segmentation};
use crate::surface::Surface;
use crate::volume::BitVolume;

/// The share of the tolerance that one kind of displacement may use, since two can add up.
const SHARE: f64 = 0.9;

/// How far from a plane, in voxels, a vertex counts as on it: a few roundings at the largest index.
const ON_PLANE: f64 = 0.005;

/// The farthest, in voxels, that a vertex leaves a plane to undo a fold.
pub(super) const MOST_SLACK: f64 = 0.7;

/// How far vertices that are not on the border stay from it, in voxels.
pub(super) const CLEARANCE: f32 = 1.0 / 16.0;

/// The surface with all that decides where vertices go. The six sides of the volume count as
/// flat regions, numbered after the real ones.
pub(super) struct Guide<'a> {
    pub scene: Scene<'a>,
    pub volume: &'a BitVolume,
    pub surface: &'a Surface,
    pub tolerance: f32,
    /// How far the outline of a flat region may be from its voxels' outline.
    pub reach: f32,
    pub lifts: Lifts,
    /// How far a vertex may leave a plane. The voxel faces get the rest of the tolerance.
    slack: f64,
    segmentation: &'a Segmentation,
    /// The plane of each flat region.
    planes: Vec<Option<OrientedPlane>>,
    sources: Vec<u8>,
}

impl<'a> Guide<'a> {
    pub(super) fn new(scene: Scene<'a>, tolerance: f64, progress: &dyn Progress) -> Result<Self> {
        let (volume, surface, segmentation) =
            (scene.domain.inside(), scene.surface, scene.segmentation);
        let mut planes = roles::trusted_planes(surface, segmentation);
        planes.extend(Direction::ALL.map(|side| {
            let offset =
                if side.is_positive() { volume.shape()[side.axis()] as f64 - 0.5 } else { 0.5 };
            Some(OrientedPlane { normal: side.step().map(f64::from), offset })
        }));
        let slack = (0.35 * (tolerance - 1.0)).clamp(0.1, MOST_SLACK);
        let sources = roles::sources(
            surface,
            bytemuck::cast_slice(&segmentation.labels.raw),
            &planes,
            tolerance - slack,
            progress,
        )?;
        let (reach, tolerance, lifts) =
            ((SHARE * tolerance) as f32, tolerance as f32, Lifts::default());
        let guide = Self {
            scene,
            volume,
            surface,
            tolerance,
            reach,
            lifts,
            slack,
            segmentation,
            planes,
            sources,
        };
        Ok(Self { lifts: lift::smooth(&guide, progress)?, ..guide })
    }

    /// The region that a face is meshed with, or [`NO_REGION`].
    #[inline]
    pub(super) fn region(&self, face: u32) -> u32 {
        let mut face = face as usize;
        loop {
            match self.sources.get(face) {
                Some(&OWN) => return self.segmentation.labels.raw[face].0,
                Some(&NOWHERE) => return NO_REGION,
                Some(side) => {
                    face = self.surface.raw_neighbours()[face][usize::from(side - BESIDE)] as usize;
                }
                None => {
                    let side = self.surface.raw_faces()[face].direction();
                    return (self.segmentation.regions.len() + side.index()) as u32;
                }
            }
        }
    }

    /// The plane of a flat region or a side of the volume.
    #[inline]
    pub(super) fn plane(&self, region: u32) -> Option<&OrientedPlane> {
        self.planes.get(region as usize)?.as_ref()
    }

    #[inline]
    pub(super) fn is_cap(&self, region: u32) -> bool {
        region != NO_REGION && region as usize >= self.segmentation.regions.len()
    }

    /// Whether `region` is flat and `point` is on its plane.
    #[inline]
    pub(super) fn holds(&self, region: u32, point: [f32; 3]) -> bool {
        self.is_within(region, point, ON_PLANE)
    }

    pub(super) fn nearly_holds(&self, region: u32, point: [f32; 3]) -> bool {
        self.is_within(region, point, self.slack)
    }

    #[inline]
    fn is_within(&self, region: u32, point: [f32; 3], limit: f64) -> bool {
        let limit = if self.is_cap(region) { 0.0 } else { limit };
        self.plane(region).is_some_and(|plane| plane.height(widen(point)).abs() <= limit)
    }

    /// Whether `point` is in the volume and clear of its border.
    #[inline]
    pub(super) fn encloses(&self, point: [f32; 3]) -> bool {
        let is_clear =
            |(&c, side): (&f32, usize)| CLEARANCE <= c + 0.5 && c + 0.5 + CLEARANCE <= side as f32;
        point.iter().zip(self.volume.shape()).all(is_clear)
    }

    /// Whether `point` is on one of the twelve edges of the volume.
    #[cold]
    pub(super) fn is_on_rim(&self, point: [f32; 3]) -> bool {
        let is_level = |&(&c, side): &(&f32, usize)| c == -0.5 || c == side as f32 - 0.5;
        point.iter().zip(self.volume.shape()).filter(is_level).count() >= 2
    }

    /// How many surfels a region has; 0 for none and for a side of the volume.
    #[inline]
    pub(super) fn size(&self, region: u32) -> usize {
        self.segmentation.regions.raw.get(region as usize).map_or(0, |region| region.surfels)
    }

    /// The normal of the plane of a region, flat or not.
    pub(super) fn main_normal(&self, region: u32) -> [f64; 3] {
        self.plane(region)
            .unwrap_or_else(|| &self.segmentation.regions.raw[region as usize].plane)
            .normal
    }

    /// The outward unit normal of a face of `region`.
    #[inline]
    pub(super) fn normal(&self, face: u32, region: u32) -> [f32; 3] {
        match self.plane(region) {
            Some(plane) => narrow(plane.normal),
            None => narrow(self.scene.normal((face as usize).into())),
        }
    }
}
