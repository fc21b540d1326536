//! The stages from voxels to a segmented surface, which one process and each block share.

use super::Options;
use super::stopwatch::Stopwatch;
use crate::error::Result;
use crate::geometry::{NormalField, Scene};
use crate::index::TiVec;
use crate::memory::zeroed;
use crate::parallel::{self, for_each_in_turn};
use crate::probe::{Algorithm, Polygon, Polygons, Probed, Prober, Status};
use crate::progress::{Progress, Stage};
use crate::segment::{Membership, Patchwork, Proofs, Segmentation};
use crate::surface::{Crossings, Surface, SurfelId};
use crate::volume::{Domain, Frame, IndexToWorld};

/// Takes the separating polygons as soon as they exist, so that they need not be kept.
pub(super) type PolygonSink<'a> = Option<&'a dyn Fn(Polygons) -> Result<()>>;

/// A surface with its probed normals, regions and best normals.
pub(super) struct SegmentedSurface {
    pub surface: Surface,
    pub probes: TiVec<SurfelId, Probed>,
    pub segmentation: Segmentation,
    pub proofs: Proofs,
    normals: NormalField,
    to_world: IndexToWorld,
}

impl SegmentedSurface {
    pub(super) fn find(
        domain: Domain,
        crossings: Option<&Crossings>,
        frame: &Frame,
        options: &Options,
        polygons: PolygonSink,
        times: &mut Stopwatch,
        progress: &dyn Progress,
    ) -> Result<(Self, Membership)> {
        let (tolerance, to_world) = (options.checked_tolerance()?, IndexToWorld::new(frame));
        progress.start(Stage::Surfels, 0);
        let surface = times.time(Stage::Surfels, || {
            let mut surface = Surface::extract(domain)?;
            crossings
                .map_or(Ok(()), |crossings| surface.set_crossings(domain.inside(), crossings))?;
            Ok(surface)
        })?;
        tracing::info!(surfels = surface.len());
        let probe = || probe_all(domain, &surface, options.algorithm, polygons.is_some(), progress);
        let (probes, found) = times.time(Stage::Probe, probe)?;
        if let Some(sink) = polygons {
            times.time(Stage::Write, || sink(found))?;
        }
        let patches = || Patchwork::find(&surface, &probes, tolerance, progress);
        let patches = times.time(Stage::Regions, patches)?;
        let (segmentation, proofs, membership) =
            times.time(Stage::Planes, || patches.into_regions(options.width, progress))?;
        let normals = times.time(Stage::Regions, || {
            NormalField::estimate(&surface, &probes, &segmentation, &to_world, progress)
        })?;
        tracing::info!(regions = segmentation.regions.len());
        Ok((Self { surface, probes, segmentation, proofs, normals, to_world }, membership))
    }

    /// Whether the surfel's inside voxel is in its region's consensus set.
    #[inline]
    pub(super) fn is_inlier(&self, id: SurfelId) -> bool {
        let proof = self.proofs.get(self.segmentation.labels[id]);
        proof.is_some_and(|proof| proof.slab().contains(self.surface.faces()[id].voxel()))
    }

    pub(super) fn scene<'a>(&'a self, domain: Domain<'a>) -> Scene<'a> {
        let Self { surface, segmentation, normals, .. } = self;
        Scene { domain, to_world: self.to_world, surface, segmentation, normals }
    }
}

pub(super) fn probe_all(
    domain: Domain,
    surface: &Surface,
    algorithm: Algorithm,
    with_polygons: bool,
    progress: &dyn Progress,
) -> Result<(TiVec<SurfelId, Probed>, Polygons)> {
    progress.start(Stage::Probe, surface.len() as u64);
    let mut probes = zeroed::<Probed>(surface.len())?;
    let mut lists: Vec<Vec<Polygon>> = vec![Vec::new(); surface.tiling().len()];
    let tiles = surface.split_by_tile(&mut probes).into_iter().zip(&mut lists).enumerate();
    let tiles = tiles.filter(|(_, (probes, _))| !probes.is_empty());
    for_each_in_turn(
        tiles,
        || Prober::new(algorithm),
        |prober, (index, (probes, list))| {
            let (tile, surfels) =
                (surface.tiling().tile(index), surface.tile_range(index).of(surface.faces()));
            prober.probe_tile(domain, tile, surfels, probes, with_polygons.then_some(list));
            progress.step(surfels.len() as u64)
        },
    )?;
    Ok((probes.into(), Polygons::merge(domain.shape(), lists)))
}

/// How many probes ended with each status, by its number.
pub(super) fn count_statuses(probes: &[Probed]) -> Vec<u64> {
    let none = || vec![0; Status::ALL.len()];
    let count = |probes: &[Probed]| {
        let mut counts = none();
        probes.iter().for_each(|probe| counts[probe.status as usize] += 1);
        counts
    };
    let add =
        |total: Vec<u64>, counts: &Vec<u64>| total.iter().zip(counts).map(|(a, b)| a + b).collect();
    parallel::map(probes.chunks(1 << 16), count).iter().fold(none(), add)
}
