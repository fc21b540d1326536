//! The two sources of per-surfel output: a finished analysis, and probing as it goes.

use super::surfaces::SegmentedSurface;
use crate::error::Result;
use crate::geometry::Scene;
use crate::index::IdRange;
use crate::pores::CellMap;
use crate::probe::{Algorithm, Probed, Prober};
use crate::progress::{Progress, Stage};
use crate::segment::RegionId;
use crate::surface::{Surfel, SurfelId, count_tiles, extract_tile};
use crate::volume::{Domain, IndexToWorld, Tiling};
use crate::write::SurfelField;
use crate::write::{SurfelRecord, SurfelSource};
use bytemuck::Zeroable;

/// `normal` is in index space, of any length.
#[inline(always)]
pub(super) fn record(
    to_world: &IndexToWorld,
    surfel: Surfel,
    probed: Probed,
    normal: [f64; 3],
    label: RegionId,
) -> SurfelRecord {
    let unrounded = to_world.point(surfel.centre());
    let centre = unrounded.map(|c| c as f32);
    SurfelRecord {
        centre,
        normal: to_world.normal(normal).map(|c| c as f32),
        probed: probed.normal.map(i32::from),
        // There are at most a sixth as many regions as surfels, and `NONE` becomes −1.
        region: label.0.cast_signed(),
        status: probed.status,
        position: centre,
        curvatures: [f32::NAN; 2],
        inlier: false,
        cell: -1,
        unrounded: [unrounded; 2],
    }
}

#[derive(Clone, Copy)]
pub(super) struct BestNormals<'a> {
    pub segmented: &'a SegmentedSurface,
    pub scene: Scene<'a>,
    cells: Option<&'a CellMap>,
    /// Whether records get their position, curvatures, inlier and cell too, which takes longer.
    pub is_whole: bool,
    pub progress: &'a dyn Progress,
}

impl<'a> BestNormals<'a> {
    const PIECE: usize = 1 << 13;

    /// For a file with `fields`.
    pub(super) fn for_file(self, fields: &[SurfelField]) -> Self {
        Self { is_whole: !fields.is_empty(), ..self }
    }

    pub(super) fn new(
        segmented: &'a SegmentedSurface,
        cells: Option<&'a CellMap>,
        domain: Domain<'a>,
        progress: &'a dyn Progress,
    ) -> Self {
        Self { segmented, scene: segmented.scene(domain), cells, is_whole: true, progress }
    }

    #[inline(always)]
    pub(super) fn record(&self, id: SurfelId) -> SurfelRecord {
        let scene @ Scene { to_world, surface, segmentation, .. } = &self.scene;
        let usual = record(
            to_world,
            surface.faces()[id],
            self.segmented.probes[id],
            scene.normal(id),
            segmentation.labels[id],
        );
        if !self.is_whole {
            return usual;
        }
        let position = to_world.point(scene.position(id));
        SurfelRecord {
            position: position.map(|c| c as f32),
            unrounded: [usual.unrounded[0], position],
            curvatures: scene.curvatures(id),
            inlier: self.segmented.is_inlier(id),
            cell: self
                .cells
                .and_then(|map| map.at(surface.faces()[id].outer()))
                .map_or(-1, |cell| cell.0.cast_signed()),
            ..usual
        }
    }
}

impl SurfelSource for BestNormals<'_> {
    type Scratch = ();

    fn sizes(&self) -> Vec<usize> {
        self.segmented.probes.raw.chunks(Self::PIECE).map(<[_]>::len).collect()
    }

    fn scratch(&self) {}

    fn produce(&self, piece: usize, (): &mut (), take: impl FnMut(SurfelRecord)) -> Result<()> {
        let ids = IdRange::new(
            piece * Self::PIECE..self.segmented.probes.len().min((piece + 1) * Self::PIECE),
        );
        ids.iter().map(|id| self.record(id)).for_each(take);
        self.progress.step(ids.len() as u64)
    }
}

/// Probes one tile at a time, and keeps nothing.
pub(super) struct ProbedNormals<'a> {
    domain: Domain<'a>,
    algorithm: Algorithm,
    to_world: IndexToWorld,
    progress: &'a dyn Progress,
    sizes: Vec<usize>,
}

impl<'a> ProbedNormals<'a> {
    pub(super) fn new(
        volume: &'a super::Volume,
        options: &super::Options,
        progress: &'a dyn Progress,
    ) -> Self {
        let domain = volume.domain(options.border);
        let sizes = count_tiles(domain).iter().map(|count| count.surfels).collect();
        let to_world = IndexToWorld::new(&volume.scan.frame);
        let probing = Self { domain, algorithm: options.algorithm, to_world, progress, sizes };
        progress.start(Stage::Probe, probing.count());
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
        let tile = Tiling::new(self.domain.shape()).tile(piece);
        extract_tile(self.domain, tile, surfels);
        probes.resize(surfels.len(), Probed::zeroed());
        prober.probe_tile(self.domain, tile, surfels, probes, None);
        for (&surfel, &probed) in surfels.iter().zip(&*probes) {
            let normal = probed.normal.map(f64::from);
            take(record(&self.to_world, surfel, probed, normal, RegionId::NONE));
        }
        self.progress.step(surfels.len() as u64)
    }
}
