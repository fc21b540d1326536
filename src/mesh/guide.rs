//! What each voxel face asks of the mesh: to lie on a plane, or to follow a smooth surface.

use super::lift::{self, Lifts};
use super::umbrella::narrow;
use crate::lattice::vector::dot;
use crate::segment::{NO_REGION, Plane, Region, Segmentation};
use crate::surface::{Direction, Surface, Surfel, zeroed};
use crate::{Progress, Result};
use rayon::prelude::*;

/// A flat region with fewer surfels does not say where its plane is, and is meshed as if curved.
const FEWEST_ON_A_PLANE: usize = 12;

/// How far from a plane, in voxels, roughness without a region is still pressed onto it.
const ROUGHNESS: f64 = 1.6;

/// The share of the tolerance that one kind of displacement may use, since two can add up.
const SHARE: f64 = 0.9;

/// How far from a plane, in voxels, a vertex counts as on it: a few roundings at the largest index.
const ON_PLANE: f64 = 0.005;

/// Where a surfel gets its region: these, or `BESIDE + k` for its neighbour `k`.
const OWN: u8 = 0;
const NOWHERE: u8 = 1;
const BESIDE: u8 = 2;

/// The surface with all that decides where vertices go. The six sides of the volume count as
/// flat regions, numbered after the real ones.
pub(super) struct Guide<'a> {
    pub surface: &'a Surface,
    pub tolerance: f32,
    /// How far the outline of a flat region may be from its voxels' outline.
    pub reach: f32,
    pub shape: [usize; 3],
    pub lifts: Lifts,
    segmentation: &'a Segmentation,
    /// The plane of each flat region.
    planes: Vec<Option<Plane>>,
    sources: Vec<u8>,
}

impl<'a> Guide<'a> {
    pub(super) fn new(
        surface: &'a Surface,
        segmentation: &'a Segmentation,
        shape: [usize; 3],
        tolerance: f64,
        progress: &dyn Progress,
    ) -> Result<Self> {
        let of_region = |r: &Region| (r.flat && r.surfels >= FEWEST_ON_A_PLANE).then_some(r.plane);
        let of_side = |side: Direction| {
            let offset = if side.is_positive() { shape[side.axis()] as f64 - 0.5 } else { 0.5 };
            Some(Plane { normal: side.step().map(f64::from), offset })
        };
        let planes = segmentation.regions.iter().map(of_region).chain(Direction::ALL.map(of_side));
        let mut guide = Self {
            surface,
            tolerance: tolerance as f32,
            reach: (SHARE * tolerance) as f32,
            shape,
            lifts: Lifts::default(),
            segmentation,
            planes: planes.collect(),
            sources: Vec::new(),
        };
        let mut sources = zeroed(surface.len())?;
        surface.split_by_tile(&mut sources).into_par_iter().enumerate().try_for_each(
            |(tile, sources)| {
                guide.choose_sources(surface.tile_range(tile).start, sources);
                progress.step(0)
            },
        )?;
        guide.sources = sources;
        guide.lifts = lift::smooth(&guide, progress)?;
        Ok(guide)
    }

    /// The region that a face is meshed with, or [`NO_REGION`].
    #[inline]
    pub(super) fn region(&self, face: u32) -> u32 {
        let mut face = face as usize;
        loop {
            match self.sources.get(face) {
                Some(&OWN) => return self.segmentation.labels[face],
                Some(&NOWHERE) => return NO_REGION,
                Some(side) => {
                    face = self.surface.neighbours()[face][usize::from(side - BESIDE)] as usize;
                }
                None => {
                    let side = self.surface.faces()[face].direction();
                    return (self.segmentation.regions.len() + side.index()) as u32;
                }
            }
        }
    }

    /// The plane of a flat region or a side of the volume.
    #[inline]
    pub(super) fn plane(&self, region: u32) -> Option<&Plane> {
        self.planes.get(region as usize)?.as_ref()
    }

    #[inline]
    pub(super) fn is_cap(&self, region: u32) -> bool {
        region != NO_REGION && region as usize >= self.segmentation.regions.len()
    }

    /// Whether `region` is flat and `point` is on its plane.
    #[inline]
    pub(super) fn holds(&self, region: u32, point: [f32; 3]) -> bool {
        let limit = if self.is_cap(region) { 0.0 } else { ON_PLANE };
        self.plane(region).is_some_and(|plane| plane.height(point.map(f64::from)).abs() <= limit)
    }

    /// The outward unit normal of a face of `region`.
    #[inline]
    pub(super) fn normal(&self, face: u32, region: u32) -> [f32; 3] {
        match self.plane(region) {
            Some(plane) => narrow(plane.normal),
            None => {
                narrow(self.segmentation.normal(face as usize, self.surface.faces()[face as usize]))
            }
        }
    }

    /// Takes surfels out of flat regions that they do not fit, and hands roughness to a flat
    /// region beside it. `sources` is one tile, whose first surfel is `first`.
    fn choose_sources(&self, first: usize, sources: &mut [u8]) {
        const ROUNDS: usize = 3;
        let (faces, labels) = (self.surface.faces(), &self.segmentation.labels);
        let reach = f64::from(self.reach);
        let kept_label = |face: usize| match labels.get(face) {
            Some(&label) if self.plane(label).is_none_or(|p| misfit(p, faces[face]) <= reach) => {
                label
            }
            _ => NO_REGION,
        };
        let mut regions: Vec<u32> = (first..first + sources.len()).map(kept_label).collect();
        let mut loose: Vec<usize> =
            (0..regions.len()).filter(|&at| regions[at] == NO_REGION).collect();
        loose.iter().for_each(|&at| sources[at] = NOWHERE);
        let mut adopted = Vec::new();
        for _ in 0..ROUNDS {
            loose.retain(|&at| {
                let offers = self.surface.neighbours()[first + at].into_iter().zip(BESIDE..);
                let offers = offers.filter_map(|(next, source)| {
                    let in_tile = regions.get((next as usize).wrapping_sub(first)).copied();
                    let region = in_tile.unwrap_or_else(|| kept_label(next as usize));
                    let misfit = misfit(self.plane(region)?, faces[first + at]);
                    (misfit <= reach.min(ROUGHNESS)).then_some((misfit, source, region))
                });
                let best = offers.min_by(|a, b| a.0.total_cmp(&b.0));
                adopted.extend(best.map(|(_, source, region)| (at, source, region)));
                best.is_none()
            });
            if adopted.is_empty() {
                break;
            }
            for (at, source, region) in adopted.drain(..) {
                (sources[at], regions[at]) = (source, region);
            }
        }
    }
}

/// How far the corners of `face` are from `plane`; without limit if it looks the other way.
#[inline]
fn misfit(plane: &Plane, face: Surfel) -> f64 {
    let facing = dot(plane.normal, face.direction().step().map(f64::from));
    let spread = plane.normal.iter().map(|c| c.abs()).sum::<f64>() - facing.abs();
    if facing < -0.8 { f64::INFINITY } else { plane.height(face.centre()).abs() + spread / 2.0 }
}
