//! Measures and meshes one block, and writes its surfels and its cells.

use super::folder::PieceSet;
use super::rows::shared_edges;
use super::surfels::BlockSurfels;
use super::volumes::ZarrVolume;
use crate::error::Result;
use crate::lattice::vector::{add, sub};
use crate::measure::{AreaTally, Census, RegionRow, SliceCensus};
use crate::mesh::{MeshCounts, MeshPiece, SeamName};
use crate::pipeline::Output;
use crate::pipeline::blocks::BlockTask;
use crate::pipeline::blocks::pores::NumberedCells;
use crate::pipeline::blocks::regions::SceneWindow;
use crate::pipeline::blocks::store::Shelf;
use crate::pipeline::surfaces::count_statuses;
use crate::pores::Topology;
use crate::probe::Status;
use crate::report::{CurvatureSample, PixelMarks};
use crate::scan::Section;
use crate::volume::IndexToWorld;
use crate::write::{NormalsFormat, RecordLayout, write_normals};
use serde::{Deserialize, Serialize};

pub(super) const MEASURES: Shelf<BlockMeasures> = Shelf::new("measures");
pub(super) const MESH: Shelf<MeshPiece> = Shelf::new("mesh");
/// Where the block has put the vertices of its seams.
pub(super) const MESH_SEAM: Shelf<Vec<(SeamName, [f32; 3])>> = Shelf::new("mesh_seam");
/// Its sample of curvatures, and its pixels of each section by their numbers.
pub(super) const PICTURES: Shelf<(CurvatureSample, [SectionMarks; 3])> = Shelf::new("pictures");

type SectionMarks = Vec<(usize, PixelMarks)>;

/// What a block adds to the tables.
#[derive(Serialize, Deserialize)]
pub(super) struct BlockMeasures {
    pub rows: Vec<RegionRow>,
    pub shared_edges: Vec<([u32; 2], u64)>,
    pub area: AreaTally,
    /// How many probes ended in each way.
    pub probes: Vec<u64>,
    /// With the first voxel of its window.
    pub slices: (SliceCensus, [usize; 3]),
    /// Of the core of the sample's envelope.
    pub sample: Census,
    pub topology: Topology,
    pub mesh: MeshCounts,
}

impl BlockTask<'_> {
    pub(super) fn is_meshed(&self) -> bool {
        self.job.wants(Output::Mesh) || self.job.wants(Output::Report)
    }

    pub(in crate::pipeline::blocks) fn measure_block(&self, block: usize) -> Result<()> {
        let (job, layout) = (self.job, self.layout()?);
        // A wall is measured only as far as the window reaches.
        let margin = self.wide_margin(&layout, block)?;
        let loaded = self.scene_window(&layout, self.voxel_window(&layout, block, margin)?)?;
        let (scene, voxels, runs) =
            (loaded.scene(), &loaded.window.voxels, loaded.window.own_runs());
        let cells = self.options.cells.then(|| self.numbered_cells(block)).transpose()?;
        let cells = cells.as_ref();

        if job.wants(Output::Normals) && runs.iter().any(|ids| ids.len() > 0) {
            let (fields, to_world) = (&self.options.fields, IndexToWorld::new(&job.frame));
            let (is_whole, progress) = (!fields.is_empty(), self.progress);
            let surfels =
                BlockSurfels { loaded: &loaded, runs: &runs, cells, to_world, is_whole, progress };
            job.write_piece(PieceSet::SURFELS, (&layout, block), |file| {
                write_normals(
                    file,
                    NormalsFormat::Vtp,
                    &RecordLayout::with(fields, &job.frame),
                    &surfels,
                )
            })?;
        }
        if let Some(cells) = cells.filter(|_| job.wants(Output::CellLabels)) {
            job.write_chunks(ZarrVolume::CELLS, &layout.blocks, block, &|first, row| {
                let [left, y, z] = sub(first, cells.seen.start());
                for (xs, cell) in cells.map.row(y, z) {
                    let [start, end] =
                        [xs.start, xs.end].map(|x| x.saturating_sub(left).min(row.len()));
                    row[start..end].fill(cell.0.wrapping_add(1));
                }
            })?;
        }
        if job.wants(Output::Report) {
            self.take_pictures(&loaded, cells, layout.surfels)?;
        }
        let mut probes = vec![0; Status::ALL.len()];
        for counts in runs.iter().map(|ids| count_statuses(ids.of(&loaded.window.probes))) {
            probes.iter_mut().zip(counts).for_each(|(total, count)| *total += count);
        }
        let census = |within| SliceCensus::of_tiles(&scene, within, &voxels.own);
        let measures = BlockMeasures {
            rows: self.region_rows(&loaded, cells)?,
            shared_edges: shared_edges(&loaded),
            probes,
            area: AreaTally::of_runs(&scene, runs),
            slices: (census(voxels.measured()), voxels.seen.start()),
            sample: voxels.core.as_ref().map(|core| census(Some(core)).whole()).unwrap_or_default(),
            topology: Topology::of_part(&voxels.bits, voxels.measured(), &voxels.own),
            mesh: if self.is_meshed() { self.mesh_block(&loaded)? } else { MeshCounts::default() },
        };
        job.put(MEASURES, block, &measures)
    }

    fn mesh_block(&self, loaded: &SceneWindow) -> Result<MeshCounts> {
        let (job, voxels) = (self.job, &loaded.window.voxels);
        let ids: Vec<u32> = loaded.regions.iter().map(|region| region.id).collect();
        let (place, tolerance) =
            ((voxels.origin(), &job.frame), self.options.checked_tolerance()?.to_f64());
        let piece =
            MeshPiece::build(&loaded.scene(), &voxels.own, place, &ids, tolerance, self.progress)?;
        let seam = piece.seam.iter().map(|&(name, vertex)| (name, piece.points[vertex as usize]));
        job.put(MESH_SEAM, voxels.block, &seam.collect())?;
        job.put(MESH, voxels.block, &piece).map(|()| piece.counts)
    }

    fn take_pictures(
        &self,
        loaded: &SceneWindow,
        cells: Option<&NumberedCells>,
        surfels: u64,
    ) -> Result<()> {
        let (voxels, runs) = (&loaded.window.voxels, loaded.window.own_runs());
        let curvatures =
            CurvatureSample::of(&loaded.scene(), runs.iter().flat_map(|ids| ids.iter()), surfels);
        let mark = |(pixel, voxel): (usize, [usize; 3])| {
            let voxel = sub(voxel.map(|index| index as i32), voxels.origin());
            let cell = cells.and_then(|cells| cells.at(add(voxel, voxels.origin())));
            (
                pixel,
                PixelMarks::at(
                    voxel,
                    &voxels.bits,
                    [voxels.mask.as_ref(), voxels.core.as_ref()],
                    cell,
                ),
            )
        };
        let bounds = voxels.own.placed_in(&voxels.seen);
        let marks = Section::central(self.job.shape)
            .map(|section| section.pixels(&bounds).map(mark).collect());
        self.job.put(PICTURES, voxels.block, &(curvatures, marks))
    }
}
