//! Gives a cell one id in all blocks. Each block asks the owner of a voxel well within the cell.

use super::cells::{CELL_MAP, CELL_SEEDS, CELL_SUMS};
use crate::error::Result;
use crate::lattice::vector::sub;
use crate::measure::{CellSums, CellTables};
use crate::pipeline::blocks::BlockTask;
use crate::pipeline::blocks::store::Shelf;
use crate::pores::{CellId, CellMap};
use crate::scan::VoxelBox;
use crate::segment::UnionFind;
use std::collections::BTreeMap;

/// For each of a block's cells, the block and the cell that have its seed.
const CELL_LINKS: Shelf<Vec<Option<(usize, CellId)>>> = Shelf::new("cell_links");
/// The id of each, and how many ids there are.
const CELL_IDS: Shelf<(Vec<CellId>, usize)> = Shelf::new("cell_ids");

/// The cells in and round one block, by their final ids.
pub(in crate::pipeline::blocks) struct NumberedCells {
    pub map: CellMap,
    /// The box of the volume that the map covers.
    pub seen: VoxelBox,
}

impl NumberedCells {
    /// The cell of a voxel of the volume.
    #[inline]
    pub(in crate::pipeline::blocks) fn at(&self, voxel: [i32; 3]) -> Option<CellId> {
        self.map.at(sub(voxel, self.seen.start().map(|index| index as i32)))
    }
}

impl BlockTask<'_> {
    pub(in crate::pipeline::blocks) fn link_cells(&self, block: usize) -> Result<()> {
        let (job, blocks, seeds) =
            (self.job, self.layout()?.blocks, self.job.get(CELL_SEEDS, block)?);
        let mut by_owner = BTreeMap::<usize, Vec<usize>>::new();
        for (cell, (seed, _)) in seeds.iter().enumerate() {
            by_owner.entry(blocks.holding(*seed)).or_default().push(cell);
        }
        let mut links = vec![None; seeds.len()];
        for (owner, cells) in by_owner {
            let (map, seen) = job.get(CELL_MAP, owner)?;
            let theirs = NumberedCells { map, seen };
            for cell in cells {
                links[cell] = theirs.at(seeds[cell].0).map(|their| (owner, their));
            }
        }
        job.put(CELL_LINKS, block, &links)
    }

    pub(in crate::pipeline::blocks) fn number_cells(&self) -> Result<()> {
        let (job, blocks) = (self.job, 0..self.layout()?.blocks.len());
        let (mut voxels, mut firsts) = (Vec::new(), vec![0]);
        for block in blocks.clone() {
            voxels.extend(job.get(CELL_SEEDS, block)?.into_iter().map(|(_, voxels)| voxels));
            firsts.push(voxels.len());
        }
        let mut sets = UnionFind::singletons(voxels.len());
        for block in blocks.clone() {
            for (link, own) in job.get(CELL_LINKS, block)?.into_iter().zip(firsts[block] as u32..) {
                link.map(|(owner, cell)| sets.union(own, firsts[owner] as u32 + cell.0));
            }
        }
        let (groups, count) = sets.into_numbers();
        let mut sizes = vec![0; count];
        groups.iter().zip(voxels).for_each(|(&group, voxels)| sizes[group as usize] += voxels);
        let (ids, count) = CellId::by_size(&sizes, 1);
        blocks.into_iter().try_for_each(|block| {
            let own = groups[firsts[block]..firsts[block + 1]].iter();
            job.put(CELL_IDS, block, &(own.map(|&group| ids[group as usize]).collect(), count))
        })
    }

    pub(in crate::pipeline::blocks) fn numbered_cells(
        &self,
        block: usize,
    ) -> Result<NumberedCells> {
        let ((mut map, seen), (ids, count)) =
            (self.job.get(CELL_MAP, block)?, self.job.get(CELL_IDS, block)?);
        map.renumber(&ids, count);
        Ok(NumberedCells { map, seen })
    }

    pub(in crate::pipeline::blocks) fn cell_tables(&self, blocks: usize) -> Result<CellTables> {
        let mut sums = CellSums::default();
        for block in 0..blocks {
            let (ids, count) = self.job.get(CELL_IDS, block)?;
            sums.add(self.job.get(CELL_SUMS, block)?, &ids, count);
        }
        Ok(CellTables::new(&sums.sorted(), &self.job.frame))
    }
}
