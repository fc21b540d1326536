//! The estimates of all surfels, made tile by tile and kept in 12 bytes each.

use super::creases::choose_sides;
use super::curvature::Differentiator;
use super::extent::SheetExtent;
use super::gather::{Evidence, Gatherer, SheetSpace};
use super::scales::ScaleSelector;
use super::sheet::{SurfaceSheet, Vector};
use crate::error::Result;
use crate::index::{TiSlice, TiVec};
use crate::lattice::vector::{dot, sub, unit};
use crate::memory::zeroed;
use crate::parallel::{self, for_each_in_turn};
use crate::probe::Probed;
use crate::progress::Progress;
use crate::segment::Segmentation;
use crate::simd::*;
use crate::surface::{Surface, Surfel, SurfelId};
use crate::volume::IndexToWorld;
use half::f16;

/// A surfel of a flat face keeps its plane unless the fits' normal differs by more than this many times
/// the root of their doubt. With less, planes lose their edges; with more, fillets lose their feet.
const PLANE_DOUBTS: f32 = 7.0;

/// One surfel's estimate in index space. All zeros stand for the plane of its flat region.
#[derive(Clone, Copy, Debug, PartialEq, Eq, bytemuck::Pod, bytemuck::Zeroable)]
#[repr(C)]
pub(crate) struct PackedEstimate {
    normal: [i16; 3],
    /// From the crossing along the normal.
    offset: i16,
    /// Half-precision floats, for each unit of the sheets.
    curvatures: [u16; 2],
}

impl PackedEstimate {
    /// Steps in one voxel. So a point stays within two voxels of its crossing, even on pure noise.
    const OFFSET_STEPS: f32 = 16_384.0;

    #[inline(always)]
    fn new([x, y, z]: Vector, offset: f32, [k1, k2]: [f32; 2]) -> Self {
        let fixed = |value: f32, steps: f32| (value * steps + 0.5f32.copysign(value)) as i16;
        let component = |value| fixed(value, i16::MAX.into());
        Self {
            normal: [component(x), component(y), component(z)],
            offset: fixed(offset, Self::OFFSET_STEPS),
            curvatures: [f16::from_f32(k1).to_bits(), f16::from_f32(k2).to_bits()],
        }
    }

    #[inline]
    pub(super) fn is_curved(self) -> bool {
        self.curvatures != [0; 2]
    }

    /// The unit normal.
    #[inline]
    pub(super) fn normal(self, surfel: Surfel) -> [f64; 3] {
        let [x, y, z] = self.normal;
        unit([x.into(), y.into(), z.into()]).unwrap_or_else(|| surfel.direction().vector())
    }

    #[inline]
    pub(super) fn offset(self) -> f64 {
        f64::from(f32::from(self.offset) / Self::OFFSET_STEPS)
    }
}

/// The best normal, position and curvatures of every surfel. [`Scene`](super::Scene) reads them.
#[derive(Debug, PartialEq)]
pub(crate) struct NormalField {
    pub(super) estimates: TiVec<SurfelId, PackedEstimate>,
    /// The physical length of a sheet's unit.
    unit: f64,
}

impl NormalField {
    /// For each surfel: its normal in index space, its offset from the crossing, and its curvatures.
    #[cfg(test)]
    pub(crate) fn given_at(estimates: &[([f32; 3], f32, [f32; 2])]) -> Self {
        let pack = |&(normal, offset, curvatures)| PackedEstimate::new(normal, offset, curvatures);
        Self { estimates: estimates.iter().map(pack).collect(), unit: 1.0 }
    }

    pub(crate) fn estimate(
        surface: &Surface,
        probes: &TiSlice<SurfelId, Probed>,
        segmentation: &Segmentation,
        to_world: &IndexToWorld,
        progress: &dyn Progress,
    ) -> Result<Self> {
        let space = SheetSpace::new(to_world);
        let (labels, regions) = (&segmentation.labels, &segmentation.regions.raw);
        let regions = &parallel::tabulate(regions.len(), |id| space.region(&regions[id]));
        let evidence = Evidence { surface, probes, labels, regions, space };
        let mut estimates = zeroed::<PackedEstimate>(surface.len())?;
        let tiles = surface.split_by_tile(&mut estimates).into_iter().enumerate();
        for_each_in_turn(
            tiles.filter(|(_, estimates)| !estimates.is_empty()),
            TileEstimator::default,
            |estimator, (tile, estimates)| {
                for extent in SheetExtent::of_tile(surface, tile) {
                    let first = surface.tile_range(tile).offset_of(extent.own.at(0));
                    estimator.estimate(
                        &evidence,
                        &extent,
                        &mut estimates[first..][..extent.own.len()],
                    );
                }
                progress.step(0)
            },
        )?;
        Ok(Self { estimates: estimates.into(), unit: space.unit })
    }

    /// What a block stores of it.
    pub(crate) fn packed(&self) -> &TiSlice<SurfelId, PackedEstimate> {
        &self.estimates
    }

    pub(crate) fn from_packed(estimates: Vec<PackedEstimate>, to_world: &IndexToWorld) -> Self {
        Self { estimates: estimates.into(), unit: SheetSpace::new(to_world).unit }
    }

    /// In physical units.
    #[inline]
    pub(super) fn curvatures(&self, id: SurfelId) -> [f32; 2] {
        let physical = |bits| (f16::from_bits(bits).to_f64() / self.unit) as f32;
        let [k1, k2] = self.estimates[id].curvatures;
        [physical(k1), physical(k2)]
    }
}

/// One thread's memory.
#[derive(Default)]
struct TileEstimator<'a> {
    sheet: SurfaceSheet<'a>,
    gatherer: Gatherer,
    selector: ScaleSelector,
    differentiator: Differentiator,
}

impl<'a> TileEstimator<'a> {
    /// `estimates` start as zeros.
    fn estimate(
        &mut self,
        evidence: &Evidence<'a>,
        extent: &SheetExtent,
        estimates: &mut [PackedEstimate],
    ) {
        self.gatherer.gather(evidence, extent, &mut self.sheet);
        if self.sheet.blocks.is_empty() {
            return;
        }
        self.selector.estimate(&mut self.sheet, extent.is_noise);
        let curvatures = self.differentiator.curvatures(&mut self.sheet);
        choose_sides(&mut self.sheet, curvatures);
        let (sheet, own) = (&self.sheet, extent.own);
        let blocks = sheet.blocks.iter().zip(self.gatherer.ids.chunks(LANES));
        vectorised!(simd => for (first, (block, ids)) in (0..).step_by(LANES).zip(blocks) {
            if block.is_wanted == [0.0; LANES] {
                continue;
            }
            let planes = quads(evidence.space.index_planes(simd, block));
            for (point, (&id, [x, y, z, offset])) in (first..).zip(ids.iter().zip(planes)) {
                if let Some(packed) = estimates.get_mut(own.offset_of(id))
                    && sheet.point(point).is_wanted
                    && (!sheet.region(point).is_flat || leaves_plane(sheet, point))
                {
                    *packed = PackedEstimate::new([x, y, z], offset, curvatures[point]);
                }
            }
        });
    }
}

/// Whether the fits are sure that a point of a flat face is not on its plane. At a sharp edge they
/// differ from the plane too, but fit badly.
#[inline(always)]
fn leaves_plane(sheet: &SurfaceSheet, point: usize) -> bool {
    let (point, region) = (sheet.point(point), sheet.region(point));
    let turn = sub(point.normal, region.normal);
    dot(turn, turn) > PLANE_DOUBTS.powi(2) * point.doubt
}
