//! Parts the pore space of one block.

use super::margin::Attempt;
use crate::error::Result;
use crate::lattice::vector::add;
use crate::measure::CellSums;
use crate::pipeline::blocks::BlockTask;
use crate::pipeline::blocks::store::Shelf;
use crate::pipeline::blocks::window::VoxelWindow;
use crate::pores::{CellMap, ChordCounts, FoamScale, Framing, Partition, Watershed};
use crate::scan::VoxelBox;
use crate::volume::TILE;
use std::array::from_fn;

/// A cell is parted as in one process if this share of its length is seen beyond it, which shows the
/// summits of its neighbours. With less, cells at a seam join or split; more widens every margin.
const CLEARANCE: f64 = 0.5;

const CHORDS: Shelf<ChordCounts> = Shelf::new("chords");
const ALL_CHORDS: Shelf<ChordCounts> = Shelf::new("all_chords");
const WALLS: Shelf<[u64; 3]> = Shelf::new("walls");
const SCALE: Shelf<FoamScale> = Shelf::new("scale");
const FRAMING: Shelf<Framing> = Shelf::new("framing");
const ALL_FRAMING: Shelf<Framing> = Shelf::new("all_framing");
/// The cells of a block's window, and that window.
pub(super) const CELL_MAP: Shelf<(CellMap, VoxelBox)> = Shelf::new("cell_map");
pub(super) const CELL_SUMS: Shelf<CellSums> = Shelf::new("cell_sums");
/// For each of those cells, a voxel of the volume well within it, and its voxels in the block.
pub(super) const CELL_SEEDS: Shelf<Vec<([i32; 3], u64)>> = Shelf::new("cell_seeds");

/// Where a cell lies in a window.
#[derive(Clone)]
struct CellExtent {
    bounds: VoxelBox,
    /// The length and the middle of its longest run.
    longest: (usize, [usize; 3]),
    is_in_block: bool,
}

fn extents(map: &CellMap, own: &VoxelBox) -> Vec<Option<CellExtent>> {
    let mut extents: Vec<Option<CellExtent>> = vec![None; map.count];
    for (y, z) in VoxelBox::whole(map.shape).rows() {
        for (xs, cell) in map.row(y, z) {
            let Some(extent) = extents.get_mut(cell.index()) else { continue };
            let longest = (xs.len(), [xs.start.midpoint(xs.end - 1), y, z]);
            let bounds = VoxelBox([xs, y..y + 1, z..z + 1]);
            let is_in_block = bounds.overlap(own).voxels() > 0;
            *extent = Some(match extent.take() {
                None => CellExtent { bounds, longest, is_in_block },
                Some(old) => CellExtent {
                    bounds: old.bounds.hull(&bounds),
                    longest: old.longest.max(longest),
                    is_in_block: old.is_in_block || is_in_block,
                },
            });
        }
    }
    extents
}

/// The margin that shows `cell` with its clearance, within a volume of `shape`.
fn margin_for(cell: &CellExtent, window: &VoxelWindow, shape: [usize; 3]) -> usize {
    let clearance = cell.bounds.shape().map(|length| (CLEARANCE * length as f64) as usize + 1);
    let needed = cell.bounds.placed_in(&window.seen).grown(clearance, shape);
    let own = window.own.placed_in(&window.seen);
    let overhangs: [usize; 3] = from_fn(|k| {
        let before = own.0[k].start.saturating_sub(needed.0[k].start);
        before.max(needed.0[k].end.saturating_sub(own.0[k].end))
    });
    overhangs.into_iter().fold(0, usize::max)
}

impl BlockTask<'_> {
    pub(in crate::pipeline::blocks) fn count_chords(&self, block: usize) -> Result<()> {
        let window = self.voxel_window(&self.layout()?, block, TILE)?;
        self.job.put(
            CHORDS,
            block,
            &ChordCounts::of(&window.bits, window.pore_space(), &window.own),
        )
    }

    pub(in crate::pipeline::blocks) fn sum_chords(&self) -> Result<()> {
        let all = self.job.sum(CHORDS, self.layout()?.blocks.len(), |sum, part| sum.plus(&part))?;
        self.job.put(ALL_CHORDS, 0, &all)
    }

    pub(in crate::pipeline::blocks) fn count_walls(&self, block: usize) -> Result<()> {
        let window = self.voxel_window(&self.layout()?, block, TILE)?;
        let solid = self.job.get(ALL_CHORDS, 0)?.without_specks(&window.bits, self.progress)?;
        self.job.put(
            WALLS,
            block,
            &FoamScale::count_walls(&solid, window.pore_space(), &window.own),
        )
    }

    pub(in crate::pipeline::blocks) fn sum_walls(&self) -> Result<()> {
        let walls = self.job.sum(WALLS, self.layout()?.blocks.len(), add)?;
        self.job.put(SCALE, 0, &FoamScale { chords: self.job.get(ALL_CHORDS, 0)?, walls })
    }

    fn with_watershed<T>(
        &self,
        window: &VoxelWindow,
        then: impl FnOnce(Watershed) -> Result<T>,
    ) -> Result<T> {
        let scale = self.job.get(SCALE, 0)?;
        let merge = self.options.cell_merge.unwrap_or(Partition::DEFAULT_MERGE);
        let solid = scale.chords.without_specks(&window.bits, self.progress)?;
        let (phases, within, sizes) =
            ([&window.bits, &solid], window.pore_space(), (&self.job.frame, &scale));
        then(Watershed::new(phases, within, &window.own, sizes, merge, self.progress)?)
    }

    pub(in crate::pipeline::blocks) fn count_framing(&self, block: usize) -> Result<()> {
        let window = self.voxel_window(&self.layout()?, block, TILE)?;
        self.with_watershed(&window, |watershed| self.job.put(FRAMING, block, &watershed.framing()))
    }

    pub(in crate::pipeline::blocks) fn sum_framing(&self) -> Result<()> {
        self.job.put(
            ALL_FRAMING,
            0,
            &self.job.sum(FRAMING, self.layout()?.blocks.len(), Framing::plus)?,
        )
    }

    pub(in crate::pipeline::blocks) fn partition_block(&self, block: usize) -> Result<()> {
        let (job, layout, usual) = (self.job, self.layout()?, self.job.get(ALL_FRAMING, 0)?);
        let attempt = |window: VoxelWindow, margin| {
            let partition = self.with_watershed(&window, |watershed| {
                watershed.into_partition(usual, self.progress)
            })?;
            let extents = extents(&partition.map, &window.own);
            let own = extents.iter().flatten().filter(|cell| cell.is_in_block);
            Ok(match own.map(|cell| margin_for(cell, &window, job.shape)).max() {
                Some(needed) if needed > margin && !window.is_whole_volume() => {
                    Attempt::Outgrown(needed)
                }
                _ => Attempt::Done((window, partition, extents)),
            })
        };
        let (window, partition, extents) =
            self.with_enough_margin((&layout, block), "a cell", attempt)?;
        let loaded = self.scene_window(&layout, window)?;
        let window = &loaded.window.voxels;
        let sums = CellSums::of(
            &partition,
            &loaded.scene(),
            window.pore_space(),
            &window.own,
            &window.seen,
        );
        let middles =
            extents.iter().map(|cell| cell.as_ref().map_or([0; 3], |cell| cell.longest.1));
        let seeds = middles.map(|voxel| add(voxel.map(|index| index as i32), window.origin()));
        job.put(CELL_SEEDS, block, &seeds.zip(sums.sizes()).collect())?;
        job.put(CELL_SUMS, block, &sums)?;
        job.put(CELL_MAP, block, &(partition.map, window.seen.clone()))
    }
}
