//! The two sources of per-surfel output: a finished analysis, and probing as it goes.

use super::analysis::Geometry;
use crate::parallel;
use crate::probe::{Algorithm, Probed, Prober};
use crate::surface::{Sides, Surfel, count_tile, extract_tile};
use crate::volume::{BitVolume, Physical, Tiling};
use crate::write::SurfelSource;
use crate::{Progress, Result, SurfelRecord};
use bytemuck::Zeroable;

/// `normal` is in index space, of any length.
#[inline]
pub(super) fn record(
    physical: &Physical,
    surfel: Surfel,
    probed: Probed,
    normal: [f64; 3],
    label: u32,
) -> SurfelRecord {
    SurfelRecord {
        centre: physical.point(surfel.centre()).map(|c| c as f32),
        normal: physical.normal(normal).map(|c| c as f32),
        probed: probed.normal.map(i32::from),
        // There are at most a sixth as many regions as surfels, and `NO_REGION` becomes −1.
        region: label.cast_signed(),
        status: probed.status,
    }
}

#[derive(Clone, Copy)]
pub(super) struct BestNormals<'a> {
    pub geometry: &'a Geometry,
    pub physical: Physical,
    pub progress: &'a dyn Progress,
}

impl BestNormals<'_> {
    const PIECE: usize = 1 << 13;

    #[inline]
    pub(super) fn record(&self, number: usize) -> SurfelRecord {
        let Geometry { surface, probes, segmentation } = self.geometry;
        let surfel = surface.faces()[number];
        let normal = segmentation.normal(number, surfel);
        record(&self.physical, surfel, probes[number], normal, segmentation.labels[number])
    }
}

impl SurfelSource for BestNormals<'_> {
    type Scratch = ();

    fn sizes(&self) -> Vec<usize> {
        self.geometry.probes.chunks(Self::PIECE).map(<[_]>::len).collect()
    }

    fn scratch(&self) {}

    fn produce(&self, piece: usize, (): &mut (), take: impl FnMut(SurfelRecord)) -> Result<()> {
        let numbers =
            piece * Self::PIECE..self.geometry.probes.len().min((piece + 1) * Self::PIECE);
        numbers.clone().map(|number| self.record(number)).for_each(take);
        self.progress.step(numbers.len() as u64)
    }
}

/// Probes one tile at a time, and keeps nothing.
pub(super) struct ProbedNormals<'a> {
    bits: &'a BitVolume,
    sides: Sides,
    algorithm: Algorithm,
    physical: Physical,
    progress: &'a dyn Progress,
    sizes: Vec<usize>,
}

impl<'a> ProbedNormals<'a> {
    pub(super) fn new(
        volume: &'a super::Volume,
        options: &super::Options,
        progress: &'a dyn Progress,
    ) -> Self {
        let (bits, sides) = (&volume.scan.bits, options.border.into());
        let tiling = Tiling::new(bits.shape());
        let count = |index| count_tile(bits, sides, tiling.tile(index)).surfels;
        let sizes = parallel::map(0..tiling.len(), count);
        let physical = Physical::new(&volume.scan.frame);
        let probing = Self { bits, sides, algorithm: options.algorithm, physical, progress, sizes };
        progress.begin("probing", probing.count());
        probing
    }

    pub(super) fn count(&self) -> u64 {
        self.sizes.iter().map(|&size| size as u64).sum()
    }
}

impl SurfelSource for ProbedNormals<'_> {
    type Scratch = (Prober, Vec<Surfel>, Vec<Probed>);

    fn sizes(&self) -> Vec<usize> {
        self.sizes.clone()
    }

    fn scratch(&self) -> Self::Scratch {
        (Prober::new(self.algorithm), Vec::new(), Vec::new())
    }

    fn produce(
        &self,
        piece: usize,
        scratch: &mut Self::Scratch,
        mut take: impl FnMut(SurfelRecord),
    ) -> Result<()> {
        let (prober, surfels, probes) = scratch;
        let tile = Tiling::new(self.bits.shape()).tile(piece);
        extract_tile(self.bits, self.sides, tile, surfels);
        probes.resize(surfels.len(), Probed::zeroed());
        prober.probe_tile(self.bits, self.sides, tile, surfels, probes, None);
        for (&surfel, &probed) in surfels.iter().zip(&*probes) {
            let normal = probed.normal.map(f64::from);
            take(record(&self.physical, surfel, probed, normal, crate::segment::NO_REGION));
        }
        self.progress.step(surfels.len() as u64)
    }
}
