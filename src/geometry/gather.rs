//! Copies a tile's surfels and those near it into a [`SurfaceSheet`].

use super::sheet::{LocalPlane, SheetPoint, SurfaceSheet, Vector};
use crate::index::TiSlice;
use crate::lattice::vector::{dot, scale, sub, unit};
use crate::probe::Probed;
use crate::segment::Segmentation;
use crate::surface::{Surface, SurfelId};
use crate::volume::{IndexToWorld, Tile, combine};
use rustc_hash::FxHashMap;

/// How many voxels beyond the tile lend their crossings. Wider discs are cut off there, where they
/// weigh little; with less, normals along the tiles' seams are noisier.
const MARGIN: i32 = 7;
/// How many of those get estimates too, for the curvature of the tile's outermost surfels.
const ESTIMATED_MARGIN: i32 = 2;
/// How many links into a flat face the fits look for the start of a curve. A face takes in the first
/// half voxel of a fillet's rise, which is this far for a radius of 36.
const RIM_STEPS: u8 = 6;

/// What the estimate is made from.
#[derive(Clone, Copy)]
pub(super) struct Evidence<'a> {
    pub surface: &'a Surface,
    pub probes: &'a TiSlice<SurfelId, Probed>,
    pub segmentation: &'a Segmentation,
    pub space: SheetSpace,
}

/// The map from index space to a sheet's.
#[derive(Clone, Copy)]
pub(super) struct SheetSpace {
    /// The physical length of one unit.
    pub unit: f64,
    steps: [[f64; 3]; 3],
    faces: [[f64; 3]; 3],
}

impl SheetSpace {
    pub(super) fn new(to_world: &IndexToWorld) -> Self {
        /// The longest step in units. With more, the first discs miss the next slice.
        const LONGEST_STEP: f64 = 1.5;
        let mut lengths = to_world.steps.map(|step| dot(step, step).sqrt());
        lengths.sort_by(f64::total_cmp);
        let unit = lengths[1].max(lengths[2] / LONGEST_STEP);
        Self {
            unit,
            steps: to_world.steps.map(|step| scale(step, 1.0 / unit)),
            faces: to_world.faces.map(|face| scale(face, 1.0 / (unit * unit))),
        }
    }

    #[inline]
    fn vector(&self, vector: [f64; 3]) -> Vector {
        single(combine(&self.steps, vector))
    }

    #[inline]
    fn normal(&self, normal: [f64; 3]) -> Vector {
        unit(single(combine(&self.faces, normal))).unwrap_or_default()
    }

    /// A plane's unit normal and offset in index space.
    #[inline]
    pub(super) fn index_plane(&self, plane: &LocalPlane) -> (Vector, f32) {
        let along = |axis: usize| dot(single(self.steps[axis]), plane.normal);
        let normal = [along(0), along(1), along(2)];
        let shrink = 1.0 / dot(normal, normal).sqrt();
        (scale(normal, shrink), plane.offset * shrink)
    }
}

#[inline]
fn single([x, y, z]: [f64; 3]) -> Vector {
    [x as f32, y as f32, z as f32]
}

/// One thread's memory for making sheets.
#[derive(Default)]
pub(super) struct Gatherer {
    /// The surfel of each point: the tile's own in their order, then the margin's.
    ids: Vec<SurfelId>,
    margin_points: FxHashMap<SurfelId, u32>,
    /// For each point, the links to the nearest one that is on no flat face.
    steps_to_curve: Vec<u8>,
    front: Vec<u32>,
}

impl Gatherer {
    /// Fills `sheet`, whose first points are then the tile's surfels. It is left empty if all of them
    /// lie well within flat faces.
    pub(super) fn gather(&mut self, evidence: &Evidence, tile: usize, sheet: &mut SurfaceSheet) {
        let Evidence { surface, probes, segmentation, space } = *evidence;
        self.link(surface, tile, &mut sheet.links);
        self.measure_steps(segmentation, &sheet.links);
        sheet.is_binary = !surface.has_crossings();
        sheet.points.clear();
        sheet.creases.clear();
        if self.front.is_empty() {
            return;
        }
        let tile = surface.tiling().tile(tile);
        let origin = tile.start.map(|c| c as f64);
        sheet.points.extend(self.ids.iter().zip(&self.steps_to_curve).map(|(&id, &steps)| {
            let (surfel, [a, b, c]) = (surface.faces()[id], probes[id].normal);
            let region = segmentation.region_of(id);
            SheetPoint {
                crossing: space.vector(sub(surface.point(id), origin)),
                step: space.vector(surfel.direction().vector()),
                region_normal: region.map_or([0.0; 3], |region| space.normal(region.plane.normal)),
                is_flat: steps > 0,
                is_wanted: steps <= RIM_STEPS && is_within(surfel.voxel(), tile, ESTIMATED_MARGIN),
                estimate: LocalPlane {
                    normal: space.normal([a.into(), b.into(), c.into()]),
                    ..LocalPlane::default()
                },
            }
        }));
    }

    /// Numbers the margin's surfels as the links lead to them.
    fn link(&mut self, surface: &Surface, tile: usize, links: &mut Vec<[u32; 4]>) {
        let (own, tile) = (surface.tile_range(tile), surface.tiling().tile(tile));
        self.ids.clear();
        self.ids.extend(own.iter());
        self.margin_points.clear();
        links.clear();
        while let Some(&id) = self.ids.get(links.len()) {
            let mut points = [links.len() as u32; 4];
            for (point, next) in points.iter_mut().zip(surface.neighbours()[id]) {
                if own.offset_of(next) < own.len() {
                    *point = own.offset_of(next) as u32;
                } else if !surface.is_cap(next)
                    && is_within(surface.faces()[next].voxel(), tile, MARGIN)
                {
                    *point = *self.margin_points.entry(next).or_insert_with(|| {
                        self.ids.push(next);
                        self.ids.len() as u32 - 1
                    });
                }
            }
            links.push(points);
        }
    }

    /// A breadth-first search from all points that are on no flat face, as far as [`RIM_STEPS`].
    fn measure_steps(&mut self, segmentation: &Segmentation, links: &[[u32; 4]]) {
        let is_flat = |&id: &SurfelId| segmentation.region_of(id).is_some_and(|region| region.flat);
        let steps = &mut self.steps_to_curve;
        steps.clear();
        steps.extend(self.ids.iter().map(|id| if is_flat(id) { u8::MAX } else { 0 }));
        self.front.clear();
        self.front.extend((0..steps.len() as u32).filter(|&point| steps[point as usize] == 0));
        let mut head = 0;
        while let Some(&point) = self.front.get(head).filter(|_| self.front.len() < steps.len()) {
            let further = steps[point as usize] + 1;
            for next in links[point as usize] {
                if further <= RIM_STEPS && steps[next as usize] == u8::MAX {
                    steps[next as usize] = further;
                    self.front.push(next);
                }
            }
            head += 1;
        }
    }
}

#[inline]
fn is_within(voxel: [i32; 3], tile: Tile, margin: i32) -> bool {
    let along = |k: usize| {
        (tile.start[k] as i32 - margin <= voxel[k]) & (voxel[k] < tile.end[k] as i32 + margin)
    };
    along(0) & along(1) & along(2)
}
