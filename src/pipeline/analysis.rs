//! From a volume to its normals, regions and measures.

use super::records::BestNormals;
use super::stopwatch::Stopwatch;
use super::{Options, Volume};
use crate::fit::Width;
use crate::measure::Scene;
use crate::parallel::{self, for_each_in_turn};
use crate::probe::{Algorithm, Polygon, Polygons, Probed, Prober, Status};
use crate::segment::{Membership, Segmentation, segment};
use crate::surface::{Sides, Surface, zeroed};
use crate::volume::{BitVolume, Frame, Physical};
use crate::{
    Contact, Mesh, Orientations, Progress, RegionRow, Result, Summary, SurfelRecord, mesh,
};

/// Takes the separating polygons as soon as they exist, so that they need not be kept.
pub(super) type PolygonSink<'a> = Option<&'a dyn Fn(Polygons) -> Result<()>>;

/// A surface with its probed normals, best normals and regions.
pub(super) struct Geometry {
    pub surface: Surface,
    pub probes: Vec<Probed>,
    pub segmentation: Segmentation,
}

impl Geometry {
    pub(super) fn find(
        (bits, frame): (&BitVolume, &Frame),
        sides: Sides,
        options: &Options,
        polygons: PolygonSink,
        (times, progress): (&mut Stopwatch, &dyn Progress),
    ) -> Result<(Self, Membership)> {
        let tolerance = options.checked_tolerance()?;
        progress.begin("surfels", 0);
        let surface = times.time("surfels", || Surface::extract(bits, sides))?;
        tracing::info!(surfels = surface.len());
        let probe =
            || probe_all(bits, sides, &surface, options.algorithm, polygons.is_some(), progress);
        let (probes, found) = times.time("probe", probe)?;
        if let Some(sink) = polygons {
            times.time("write", || sink(found))?;
        }
        let (segmentation, membership) = times.time("regions", || {
            segment(&surface, &probes, tolerance, &Physical::new(frame), progress)
        })?;
        tracing::info!(regions = segmentation.regions.len());
        Ok((Self { surface, probes, segmentation }, membership))
    }

    pub(super) fn scene<'a>(&'a self, volume: &'a BitVolume, frame: &Frame) -> Scene<'a> {
        let Self { surface, segmentation, .. } = self;
        Scene { volume, physical: Physical::new(frame), surface, segmentation }
    }
}

pub(super) fn probe_all(
    bits: &BitVolume,
    sides: Sides,
    surface: &Surface,
    algorithm: Algorithm,
    with_polygons: bool,
    progress: &dyn Progress,
) -> Result<(Vec<Probed>, Polygons)> {
    progress.begin("probing", surface.len() as u64);
    let mut probes = zeroed::<Probed>(surface.len())?;
    let mut lists: Vec<Vec<Polygon>> = vec![Vec::new(); surface.tiling().len()];
    let tiles = surface.split_by_tile(&mut probes).into_iter().zip(&mut lists).enumerate();
    let tiles = tiles.filter(|(_, (probes, _))| !probes.is_empty());
    for_each_in_turn(
        tiles,
        || Prober::new(algorithm),
        |prober, (index, (probes, list))| {
            let (tile, surfels) =
                (surface.tiling().tile(index), &surface.faces()[surface.tile_range(index)]);
            prober.probe_tile(bits, sides, tile, surfels, probes, with_polygons.then_some(list));
            progress.step(surfels.len() as u64)
        },
    )?;
    Ok((probes, Polygons::merge(bits.shape(), lists)))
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

/// The normals, regions and measures of one volume.
pub struct Analysis {
    pub(super) volume: Volume,
    pub(super) options: Options,
    pub(super) geometry: Geometry,
    pub(super) summary: Summary,
    pub(super) regions: Vec<RegionRow>,
    pub(super) contacts: Vec<Contact>,
    pub(super) orientations: Orientations,
    pub(super) times: Stopwatch,
    tolerance: Width,
}

/// Finds the normal of every surfel, the regions, their proved planes and their measures.
///
/// It runs on the current rayon thread pool, and gives the same result for any number of threads.
pub fn analyze(volume: Volume, options: &Options, progress: &dyn Progress) -> Result<Analysis> {
    Analysis::new(volume, options, None, progress)
}

impl Analysis {
    pub(super) fn new(
        volume: Volume,
        options: &Options,
        polygons: PolygonSink,
        progress: &dyn Progress,
    ) -> Result<Self> {
        let (bits, mut times) = (&volume.scan.bits, volume.times.clone());
        let (geometry, membership) = Geometry::find(
            (bits, &volume.scan.frame),
            options.border.into(),
            options,
            polygons,
            (&mut times, progress),
        )?;
        let scene = geometry.scene(bits, &volume.scan.frame);
        let regions = times.time("planes", || scene.rows(&membership, options.width, progress))?;
        let (summary, contacts, orientations) = times.time("measures", || {
            let tally = scene.tally(0..geometry.surface.len());
            let summary =
                Summary::new(&volume.facts(), &count_statuses(&geometry.probes), &tally, &regions);
            Ok((summary, scene.contacts(&membership, &regions), tally.orientations()))
        })?;
        let (options, tolerance) = (options.clone(), options.checked_tolerance()?);
        Ok(Self {
            volume,
            options,
            geometry,
            summary,
            regions,
            contacts,
            orientations,
            times,
            tolerance,
        })
    }

    /// The figures of the whole volume.
    pub fn summary(&self) -> &Summary {
        &self.summary
    }

    /// The regions, by id.
    pub fn regions(&self) -> &[RegionRow] {
        &self.regions
    }

    /// The regions that touch, with their dihedral angles.
    pub fn contacts(&self) -> &[Contact] {
        &self.contacts
    }

    /// The distribution of the normals' orientations.
    pub fn orientations(&self) -> &Orientations {
        &self.orientations
    }

    /// Every surfel, in the order of `normals.ply`.
    pub fn surfels(&self) -> impl ExactSizeIterator<Item = SurfelRecord> + Clone + Send + '_ {
        let normals = self.best_normals(&());
        (0..self.geometry.surface.len()).map(move |number| normals.record(number))
    }

    /// Builds the closed triangle mesh of the regions.
    pub fn mesh(&self, progress: &dyn Progress) -> Result<Mesh> {
        let (Geometry { surface, segmentation, .. }, scan) = (&self.geometry, &self.volume.scan);
        mesh::build(
            &scan.bits,
            surface,
            segmentation,
            &scan.frame,
            self.tolerance.to_f64(),
            progress,
        )
    }

    pub(super) fn best_normals<'a>(&'a self, progress: &'a dyn Progress) -> BestNormals<'a> {
        BestNormals {
            geometry: &self.geometry,
            physical: Physical::new(&self.volume.scan.frame),
            progress,
        }
    }
}

impl std::fmt::Debug for Analysis {
    fn fmt(&self, out: &mut std::fmt::Formatter) -> std::fmt::Result {
        out.debug_struct("Analysis").field("summary", &self.summary).finish_non_exhaustive()
    }
}
