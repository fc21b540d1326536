//! From a volume to its normals, regions and measures.

use super::pores::PoreSpace;
use super::records::BestNormals;
use super::stopwatch::Stopwatch;
use super::surfaces::{PolygonSink, SegmentedSurface, count_statuses};
use super::{Options, Volume};
use crate::error::Result;
use crate::fit::Width;
use crate::geometry::Scene;
use crate::measure::{
    self, AreaTally, Contact, Orientations, ProfileRow, RegionRow, SliceCensus, Summary,
    VolumeFacts,
};
use crate::measure::{CellContact, CellRow};
use crate::memory;
use crate::mesh::{self, Mesh, SpillFile};
use crate::progress::{Progress, Stage};
use crate::segment::Membership;
use crate::surface::Surface;
use crate::write::SurfelRecord;
use ndarray::Array3;
use std::sync::Arc;

/// The normals, regions and measures of one volume.
pub struct Analysis {
    pub(super) volume: Volume,
    pub(super) options: Options,
    pub(super) segmented: SegmentedSurface,
    pub(super) summary: Summary,
    pub(super) regions: Vec<RegionRow>,
    pub(super) contacts: Vec<Contact>,
    pub(super) orientations: Orientations,
    pub(super) profiles: Vec<ProfileRow>,
    pub(super) pores: PoreSpace,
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
        mut volume: Volume,
        options: &Options,
        polygons: PolygonSink,
        progress: &dyn Progress,
    ) -> Result<Self> {
        let crossings = volume.crossings.take();
        let (domain, mut times) = (volume.domain(options.border), volume.times.clone());
        let frame = &volume.scan.frame;
        PoreSpace::require_memory(&volume.scan, options)?;
        let (segmented, Membership { members, adjacency }) = SegmentedSurface::find(
            domain,
            crossings.as_ref(),
            frame,
            options,
            polygons,
            &mut times,
            progress,
        )?;
        // The surface has its own copy.
        drop(crossings);
        let scene = segmented.scene(domain);
        let rows = || measure::region_rows(&scene, &members, &segmented.proofs, progress);
        let mut regions = times.time(Stage::Planes, rows)?;
        let pores = PoreSpace::find(&volume.scan, &scene, options, &mut times, progress)?;
        pores.label_regions(&mut regions, scene.surface, &members);
        drop(members);
        let (summary, contacts, orientations, profiles) = times.time(Stage::Measures, || {
            let (tally, statuses) =
                (AreaTally::of_scene(&scene), count_statuses(&segmented.probes.raw));
            let slices = SliceCensus::take(&scene, domain.mask());
            let facts = VolumeFacts::of(&volume.scan, &scene, &slices);
            let mut summary = Summary::new(&facts, &statuses, &tally, &regions);
            pores.summarise(&volume.scan, &mut summary);
            let contacts = measure::contacts(&adjacency, &regions);
            Ok((summary, contacts, tally.orientations(), slices.profiles(frame)))
        })?;
        let (options, tolerance) = (options.clone(), options.checked_tolerance()?);
        Ok(Self {
            volume,
            options,
            segmented,
            summary,
            regions,
            contacts,
            orientations,
            profiles,
            pores,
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

    /// The porosity and specific surface of each slice along x, then y, then z.
    pub fn profiles(&self) -> &[ProfileRow] {
        &self.profiles
    }

    /// The cells, by id. There are none unless [`Options::cells`] asked for them.
    pub fn cells(&self) -> &[CellRow] {
        self.pores.cells.as_ref().map_or(&[], |cells| &cells.rows)
    }

    /// The cells that share a face.
    pub fn cell_contacts(&self) -> &[CellContact] {
        self.pores.cells.as_ref().map_or(&[], |cells| &cells.contacts)
    }

    /// Each voxel's cell as in `cells.tif`, indexed `[z, y, x]`: its id plus 1, or else 0.
    pub fn cell_labels(&self) -> Option<Array3<u32>> {
        let map = self.pores.cell_map()?;
        Some(self.stacked(|z| map.slice(z).iter().map(|cell| cell.0.wrapping_add(1)).collect()))
    }

    /// The local thickness at each solid voxel, and 0 elsewhere, if [`Options::thickness`] asked for it.
    pub fn thickness_map(&self) -> Option<Array3<f32>> {
        self.pores
            .thickness
            .as_ref()
            .map(|map| self.stacked(|z| map.slice(&self.volume.scan.bits, true, z)))
    }

    /// The same for the pores.
    pub fn separation_map(&self) -> Option<Array3<f32>> {
        self.pores
            .thickness
            .as_ref()
            .map(|map| self.stacked(|z| map.slice(&self.volume.scan.bits, false, z)))
    }

    fn stacked<T: Copy + Default + Send + Sync>(
        &self,
        slice: impl Fn(usize) -> Vec<T> + Sync,
    ) -> Array3<T> {
        let [width, height, depth] = self.volume.shape();
        let mut array = Array3::default((depth, height, width));
        crate::parallel::for_each(array.outer_iter_mut().enumerate(), |(z, mut values)| {
            values.iter_mut().zip(slice(z)).for_each(|(place, value)| *place = value);
        });
        array
    }

    /// Every surfel, in the order of `normals.ply`.
    pub fn surfels(&self) -> impl ExactSizeIterator<Item = SurfelRecord> + Clone + Send + '_ {
        let normals = self.best_normals(&());
        self.segmented.surface.ids().iter().map(move |id| normals.record(id))
    }

    /// Builds the closed triangle mesh of the regions.
    pub fn mesh(&self, progress: &dyn Progress) -> Result<Mesh> {
        let (faces, voxels) = (self.summary.surfels, self.volume.scan.bits.voxel_count());
        memory::require(Surface::fine_mesh_bytes(faces, voxels), || {
            format!("the triangles of {faces} surfels")
        })?;
        self.build_mesh(None, progress)
    }

    pub(super) fn build_mesh(
        &self,
        spill: Option<&Arc<SpillFile>>,
        progress: &dyn Progress,
    ) -> Result<Mesh> {
        mesh::build(
            &self.scene(),
            &self.volume.scan.frame,
            self.tolerance.to_f64(),
            spill,
            progress,
        )
    }

    pub(super) fn scene(&self) -> Scene<'_> {
        self.segmented.scene(self.volume.domain(self.options.border))
    }

    pub(super) fn best_normals<'a>(&'a self, progress: &'a dyn Progress) -> BestNormals<'a> {
        BestNormals::new(
            &self.segmented,
            self.pores.cell_map(),
            self.volume.domain(self.options.border),
            progress,
        )
    }
}

impl std::fmt::Debug for Analysis {
    fn fmt(&self, out: &mut std::fmt::Formatter) -> std::fmt::Result {
        out.debug_struct("Analysis").field("summary", &self.summary).finish_non_exhaustive()
    }
}
