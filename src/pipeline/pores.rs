//! The stages on the space between the surfaces.

use super::Options;
use super::stopwatch::Stopwatch;
use crate::error::Result;
use crate::geometry::Scene;
use crate::measure::{CellFigures, MeasuredCells, RegionRow, Summary, ThicknessFigures};
use crate::pores::{self, CellId, CellMap, Partition, ThicknessMap, Topology};
use crate::progress::{Progress, Stage};
use crate::scan::{Scan, VoxelBox};
use crate::segment::RegionMembers;
use crate::surface::{Surface, Surfel};
use crate::volume::{BitVolume, Frame};
use crate::{memory, parallel};

#[derive(Default)]
pub(super) struct PoreSpace {
    pub cells: Option<MeasuredCells>,
    pub thickness: Option<ThicknessMap>,
}

/// Where pores are: air round a sample is none.
fn within(scan: &Scan) -> Option<&BitVolume> {
    scan.envelope.as_ref().map(|envelope| &envelope.core).or(scan.measured())
}

pub(super) fn partition(
    scan: &Scan,
    options: &Options,
    progress: &dyn Progress,
) -> Result<Partition> {
    let merge = options.cell_merge.unwrap_or(Partition::DEFAULT_MERGE);
    Partition::find(&scan.bits, within(scan), &scan.frame, merge, progress)
}

impl PoreSpace {
    /// Refuses a run that will not fit, before its long work.
    pub(super) fn require_memory(scan: &Scan, options: &Options) -> Result<()> {
        if !options.cells && !options.thickness {
            return Ok(());
        }
        let (surfels, voxels) = (scan.bits.count_faces(), scan.bits.voxel_count());
        let bytes = surfels * Surface::ANALYSIS_BYTES + voxels * pores::BYTES_A_VOXEL;
        memory::require(bytes, || {
            format!("{surfels} surfels, and the cells or thickness of {voxels} voxels,")
        })
    }

    pub(super) fn find(
        scan: &Scan,
        scene: &Scene,
        options: &Options,
        times: &mut Stopwatch,
        progress: &dyn Progress,
    ) -> Result<Self> {
        let cells = || {
            Ok(MeasuredCells::new(
                partition(scan, options, progress)?,
                scene,
                within(scan),
                &scan.frame,
            ))
        };
        let cells = options.cells.then(|| times.time(Stage::Cells, cells)).transpose()?;
        let thickness = || ThicknessMap::find(scene, within(scan), &scan.frame, progress);
        let thickness =
            options.thickness.then(|| times.time(Stage::Thickness, thickness)).transpose()?;
        Ok(Self { cells, thickness })
    }

    pub(super) fn cell_map(&self) -> Option<&CellMap> {
        self.cells.as_ref().map(|cells| &cells.map)
    }

    /// Gives each region the cell that it looks into.
    pub(super) fn label_regions(
        &self,
        rows: &mut [RegionRow],
        surface: &Surface,
        members: &RegionMembers,
    ) {
        let Some(map) = self.cell_map() else { return };
        parallel::for_each(rows.chunks_mut(parallel::batch_size(rows.len())), |rows| {
            for row in rows {
                let surfels = members.of((row.id as usize).into()).map(|id| surface.faces()[id]);
                row.cell = cell_in_view(surfels, row.surfels as usize, |voxel| map.at(voxel));
            }
        });
    }

    pub(super) fn summarise(&self, scan: &Scan, summary: &mut Summary) {
        let whole = VoxelBox::whole(scan.bits.shape());
        let figures = PoreFigures {
            topology: Topology::of(&scan.bits, scan.measured()),
            cells: self.cells.as_ref().map(|cells| &cells.figures),
            thickness: self
                .thickness
                .as_ref()
                .map(|map| (map.counts(&scan.bits, &whole), map.step)),
        };
        figures.add_to(summary, &scan.frame);
    }
}

/// The cell that most of some of these `count` surfels look into.
pub(super) fn cell_in_view(
    surfels: impl Iterator<Item = Surfel>,
    count: usize,
    cell_at: impl Fn([i32; 3]) -> Option<CellId>,
) -> Option<u32> {
    const VOTERS: usize = 16;
    let mut votes: Vec<_> =
        surfels.step_by((count / VOTERS) | 1).map(|s| cell_at(s.outer())).collect();
    votes.sort_unstable();
    Some(votes.chunk_by(|a, b| a == b).max_by_key(|votes| votes.len())?[0]?.0)
}

/// What the pore space adds to a summary.
pub(super) struct PoreFigures<'a> {
    pub topology: Topology,
    pub cells: Option<&'a CellFigures>,
    /// As [`ThicknessMap::counts`], with the length of a step.
    pub thickness: Option<([Vec<u64>; 2], f64)>,
}

impl PoreFigures<'_> {
    pub(super) fn add_to(self, summary: &mut Summary, frame: &Frame) {
        // The air round a sample holds no connections, and is not its volume.
        let voxels = summary.measured as f64 * frame.voxel_volume();
        let volume = summary.sample.map_or(voxels, |sample| sample.volume.min(voxels));
        summary.euler = Some(self.topology.euler);
        summary.connectivity_density =
            self.topology.connections(summary.measured).map(|count| count / volume);
        summary.cells = self.cells.cloned();
        summary.notes.extend(self.cells.and_then(CellFigures::note).map(str::to_owned));
        if let Some((counts, step)) = self.thickness {
            let voxel = frame.spacing.into_iter().fold(f64::INFINITY, f64::min);
            [summary.thickness, summary.separation] =
                counts.map(|counts| ThicknessFigures::new(&counts, step, voxel));
            let why = match (&summary.thickness, &summary.separation) {
                (None, _) => Some(
                    "there is no surface to bound a ball, so there is no thickness or separation",
                ),
                (_, None) => Some("there is no pore, so there is no separation"),
                _ => None,
            };
            summary.notes.extend(why.map(str::to_owned));
        }
    }
}
