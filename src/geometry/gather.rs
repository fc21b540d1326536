//! Copies a tile's surfels and those near it into a [`SurfaceSheet`].

use super::extent::SheetExtent;
use super::nodes::compact_order;
use super::sheet::{PointBlock, SheetRegion, SurfaceSheet, Vector, median, normalised};
use crate::index::TiSlice;
use crate::lattice::vector::{add, dot, scale, sub, unit};
use crate::probe::Probed;
use crate::segment::{Region, RegionId};
use crate::simd::*;
use crate::surface::{Surface, SurfelId};
use crate::volume::{IndexToWorld, TILE};
use rustc_hash::FxHashMap;

/// How many voxels of the margin get estimates too, for the curvature of the tile's outermost surfels.
const ESTIMATED_MARGIN: i32 = 2;
/// How many links into a flat face the fits look for the start of a curve. A face takes in the first
/// half voxel of a fillet's rise, which is this far for a radius of 36.
const RIM_STEPS: u8 = 6;

/// In voxels: a crossing this far from its flat face may be on something else. With less, blurred
/// edges are fitted as fillets; with more, blunt facets stay pressed onto their neighbour's plane.
const LEAST_STRAY: f32 = 0.15;
/// It must also be so many times as far as the median one. With fewer, noise has whole faces fitted.
const STRAY_MEDIANS: f32 = 8.0;

/// What the estimate is made from.
#[derive(Clone, Copy)]
pub(super) struct Evidence<'a> {
    pub surface: &'a Surface,
    pub probes: &'a TiSlice<SurfelId, Probed>,
    pub labels: &'a TiSlice<SurfelId, RegionId>,
    pub regions: &'a [SheetRegion],
    pub space: SheetSpace,
}

/// The map from index space to a sheet's.
#[derive(Clone, Copy)]
pub(super) struct SheetSpace {
    /// The physical length of one unit.
    pub unit: f64,
    steps: [Vector; 3],
    faces: [Vector; 3],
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
            steps: to_world.steps.map(|step| single(scale(step, 1.0 / unit))),
            faces: to_world.faces.map(|face| single(scale(face, 1.0 / (unit * unit)))),
        }
    }

    pub(super) fn region(&self, region: &Region) -> SheetRegion {
        let ([x, y, z], [a, b, c]) = (single(region.plane.normal), self.faces);
        let normal = unit(add(add(scale(a, x), scale(b, y)), scale(c, z))).unwrap_or_default();
        SheetRegion { normal, is_flat: region.flat, plane: region.plane }
    }

    /// Moves a block's crossings, steps and normals from index space to the sheet's.
    #[inline(always)]
    fn enter<S: Simd>(&self, simd: S, block: &mut PointBlock) {
        block.crossing = stored3(combine(simd, &self.steps, &block.crossing));
        block.step = stored3(combine(simd, &self.steps, &block.step));
        block.estimate.normal =
            stored3(normalised(combine(simd, &self.faces, &block.estimate.normal)));
    }

    /// The unit normals and offsets of a block's planes in index space.
    #[inline(always)]
    pub(super) fn index_planes<S: Simd>(&self, simd: S, block: &PointBlock) -> [Floats<S>; 4] {
        let ([a, b, c], normal) = (self.steps, load3(simd, &block.estimate.normal));
        let normal = [
            dot(splat3(simd, a), normal),
            dot(splat3(simd, b), normal),
            dot(splat3(simd, c), normal),
        ];
        let shrink = larger(dot(normal, normal), f32::MIN_POSITIVE).sqrt().recip();
        let [x, y, z] = scale(normal, shrink);
        [x, y, z, load(simd, &block.estimate.offset) * shrink]
    }
}

#[inline(always)]
fn combine<S: Simd>(simd: S, [a, b, c]: &[Vector; 3], factors: &[Lane8; 3]) -> [Floats<S>; 3] {
    let [x, y, z] = load3(simd, factors);
    add(add(scale(splat3(simd, *a), x), scale(splat3(simd, *b), y)), scale(splat3(simd, *c), z))
}

#[inline]
fn single([x, y, z]: [f64; 3]) -> Vector {
    [x as f32, y as f32, z as f32]
}

/// One thread's memory for making sheets.
#[derive(Default)]
pub(super) struct Gatherer {
    /// The surfel of each point.
    pub ids: Vec<SurfelId>,
    margin_points: FxHashMap<SurfelId, u32>,
    /// For each point, the links to the nearest one that is on no flat face.
    steps_to_curve: Vec<u8>,
    front: Vec<u32>,
}

impl Gatherer {
    /// Fills `sheet`. It is left empty if all its points lie well within flat faces.
    pub(super) fn gather<'a>(
        &mut self,
        evidence: &Evidence<'a>,
        extent: &SheetExtent,
        sheet: &mut SurfaceSheet<'a>,
    ) {
        let Evidence { surface, probes, labels, regions, space } = *evidence;
        (sheet.regions, sheet.is_binary) = (regions, !surface.has_crossings());
        sheet.blocks.clear();
        sheet.creases.clear();
        self.link(surface, extent, &mut sheet.links);
        sheet.labels.clear();
        sheet.labels.extend(self.ids.iter().map(|&id| labels[id]));
        self.measure_steps(surface, sheet);
        if self.front.is_empty() {
            return;
        }
        self.arrange_in_blocks(sheet);
        let origin = extent.bounds.start.map(|c| (c + TILE / 2) as f64);
        sheet.blocks.resize(self.ids.len() / LANES, PointBlock::default());
        let points = self.ids.chunks(LANES).zip(self.steps_to_curve.chunks(LANES));
        for (block, (ids, steps)) in sheet.blocks.iter_mut().zip(points) {
            for (lane, (&id, &steps)) in (0..LANES).zip(ids.iter().zip(steps)) {
                let (surfel, probed) = (surface.faces()[id], probes[id].normal);
                let crossing = single(sub(surface.point(id), origin));
                let step = single(surfel.direction().vector());
                for k in 0..3 {
                    (block.crossing[k][lane], block.step[k][lane]) = (crossing[k], step[k]);
                    block.estimate.normal[k][lane] = probed[k].into();
                }
                let is_near = extent.is_within(surfel.voxel(), ESTIMATED_MARGIN);
                block.is_wanted[lane] = f32::from((steps <= RIM_STEPS) & is_near);
            }
            block.is_widening = block.is_wanted;
        }
        vectorised!(simd => for block in &mut sheet.blocks {
            space.enter(simd, block);
        });
    }

    /// Renumbers the points. The last block is filled up with some that have no neighbours and are not wanted.
    fn arrange_in_blocks(&mut self, sheet: &mut SurfaceSheet) {
        fn permuted<T: Copy>(values: &[T], order: &[u32], filler: T) -> Vec<T> {
            let mut moved = Vec::with_capacity(order.len() + LANES);
            moved.extend(order.iter().map(|&old| values[old as usize]));
            moved.resize(order.len().next_multiple_of(LANES), filler);
            moved
        }
        let order = compact_order(&sheet.links);
        self.ids = permuted(&self.ids, &order, self.ids[0]);
        self.steps_to_curve = permuted(&self.steps_to_curve, &order, u8::MAX);
        sheet.labels = permuted(&sheet.labels, &order, RegionId::NONE);
        sheet.links = permuted(&sheet.links, &order, [0; 4]);
        let mut numbers = vec![0; order.len()];
        order.iter().zip(0..).for_each(|(&old, new)| numbers[old as usize] = new);
        let (points, fillers) = sheet.links.split_at_mut(order.len());
        points.as_flattened_mut().iter_mut().for_each(|next| *next = numbers[*next as usize]);
        fillers.iter_mut().zip(order.len() as u32..).for_each(|(links, own)| *links = [own; 4]);
    }

    /// Numbers the tile's surfels, and then the margin's surfels as the links lead to them.
    fn link(&mut self, surface: &Surface, extent: &SheetExtent, links: &mut Vec<[u32; 4]>) {
        let own = extent.own;
        self.ids.clear();
        self.ids.extend(own.iter());
        self.margin_points.clear();
        links.clear();
        while let Some(&id) = self.ids.get(links.len()) {
            let offsets = surface.neighbours()[id].map(|next| own.offset_of(next) as u32);
            if offsets.iter().fold(true, |all, &offset| all & ((offset as usize) < own.len())) {
                links.push(offsets);
                continue;
            }
            let mut points = [links.len() as u32; 4];
            for (point, next) in points.iter_mut().zip(surface.neighbours()[id]) {
                if own.offset_of(next) < own.len() {
                    *point = own.offset_of(next) as u32;
                } else if !surface.is_cap(next) && extent.sees(surface.faces()[next].voxel()) {
                    *point = *self.margin_points.entry(next).or_insert_with(|| {
                        self.ids.push(next);
                        self.ids.len() as u32 - 1
                    });
                }
            }
            links.push(points);
        }
    }

    /// A breadth-first search from all points that are on no flat face or stray from it, as far as [`RIM_STEPS`].
    fn measure_steps(&mut self, surface: &Surface, sheet: &SurfaceSheet) {
        let (steps, links) = (&mut self.steps_to_curve, &sheet.links);
        steps.clear();
        steps.extend((0..links.len()).map(|point| u8::MAX * u8::from(sheet.region(point).is_flat)));
        if surface.has_crossings() {
            mark_strays(surface, sheet, &self.ids, steps);
        }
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

/// Clears the `steps` of points well within a flat face whose crossings are clearly off its plane: a
/// small facet that meets the face at a blunt edge fits its tolerance.
fn mark_strays(surface: &Surface, sheet: &SurfaceSheet, ids: &[SurfelId], steps: &mut [u8]) {
    let height = |point: usize| {
        let plane = sheet.regions.get(sheet.labels[point].index())?.plane;
        (steps[point] > 0).then(|| plane.height(surface.point(ids[point])).abs() as f32)
    };
    let limit = LEAST_STRAY.max(STRAY_MEDIANS * median(ids.len(), height));
    // Blur rounds the rim.
    let is_inner = |point: u32| {
        let label = sheet.labels[point as usize];
        sheet.links[point as usize].iter().all(|&next| sheet.labels[next as usize] == label)
    };
    let strays = (0..ids.len()).filter(|&point| {
        height(point).is_some_and(|height| height > limit)
            && sheet.links[point].into_iter().all(is_inner)
    });
    Vec::from_iter(strays).into_iter().for_each(|point| steps[point] = 0);
}
