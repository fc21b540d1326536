//! The stages on the space between the surfaces.

use super::Options;
use super::stopwatch::Stopwatch;
use crate::error::Result;
use crate::geometry::Scene;
use crate::measure::{MeasuredCells, RegionRow, Summary, ThicknessFigures};
use crate::pores::{self, CellMap, Partition, ThicknessMap, Topology};
use crate::progress::{Progress, Stage};
use crate::scan::Scan;
use crate::segment::RegionMembers;
use crate::surface::Surface;
use crate::volume::BitVolume;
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
        let bytes = Surface::analysis_bytes(surfels, voxels) + voxels * pores::BYTES_A_VOXEL;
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

    /// Gives each region the cell that most of some of its surfels look into.
    pub(super) fn label_regions(
        &self,
        rows: &mut [RegionRow],
        surface: &Surface,
        members: &RegionMembers,
    ) {
        const VOTERS: u64 = 16;
        let Some(map) = self.cell_map() else { return };
        parallel::for_each(rows.chunks_mut(parallel::batch_size(rows.len())), |rows| {
            for row in rows {
                let voters = members
                    .of((row.id as usize).into())
                    .step_by((row.surfels / VOTERS) as usize | 1);
                let mut votes: Vec<_> =
                    voters.map(|id| map.at(surface.faces()[id].outer())).collect();
                votes.sort_unstable();
                row.cell = votes
                    .chunk_by(|a, b| a == b)
                    .max_by_key(|votes| votes.len())
                    .and_then(|votes| Some(votes[0]?.0));
            }
        });
    }

    pub(super) fn summarise(&self, scan: &Scan, summary: &mut Summary) {
        let topology = Topology::of(&scan.bits, scan.measured());
        // The air round a sample holds no connections, and is not its volume.
        let voxels = summary.measured as f64 * scan.frame.voxel_volume();
        let volume = summary.sample.map_or(voxels, |sample| sample.volume.min(voxels));
        summary.euler = Some(topology.euler);
        summary.connectivity_density =
            topology.connections(summary.measured).map(|count| count / volume);
        if let Some(cells) = &self.cells {
            summary.cells = Some(cells.figures.clone());
            summary.notes.extend(cells.note().map(str::to_owned));
        }
        if let Some(map) = &self.thickness {
            let voxel = scan.frame.spacing.into_iter().fold(f64::INFINITY, f64::min);
            [summary.thickness, summary.separation] = map
                .counts(&scan.bits)
                .map(|counts| ThicknessFigures::new(&counts, map.step, voxel));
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
