//! How large the blocks are. Larger ones spend less on their margins.

use crate::pipeline::Options;
use crate::pipeline::blocks::Request;
use crate::pipeline::blocks::grid::BoxGrid;
use crate::pores::BYTES_A_VOXEL;
use crate::scan::VoxelBox;
use crate::surface::Surface;
use crate::volume::{TILE, Tiling};

/// In tiles. Past this a margin costs little anyway, and a worker that dies loses more.
const LONGEST_SIDE: usize = 8;

/// In tiles: no side is made shorter just to give more workers a task, since the margins would
/// then take more than those workers give.
const SHORTEST_SHARED_SIDE: usize = 3;

/// The margin in voxels that cells and thickness are expected to need. With less, more runs stop at a
/// large cell; with more, blocks are smaller than they need be.
const PORE_MARGIN: usize = 2 * TILE;

/// How many faces each tile has.
pub(in crate::pipeline::blocks) struct TileFaces {
    shape: [usize; 3],
    counts: Vec<u32>,
}

impl TileFaces {
    pub(in crate::pipeline::blocks) fn new(shape: [usize; 3]) -> Self {
        Self { shape, counts: vec![0; Tiling::new(shape).len()] }
    }

    fn tiles(&self, part: &VoxelBox) -> impl Iterator<Item = usize> + use<> {
        let (tiling, places) = (Tiling::new(self.shape), part.0.clone());
        let places = VoxelBox(places.map(|range| range.start / TILE..range.end.div_ceil(TILE)));
        places.rows().flat_map(move |(y, z)| {
            places.0[0].clone().map(move |x| tiling.index_of([x, y, z].map(|place| place * TILE)))
        })
    }

    pub(in crate::pipeline::blocks) fn set(&mut self, part: &VoxelBox, counts: &[u32]) {
        self.tiles(part).zip(counts).for_each(|(tile, &count)| self.counts[tile] = count);
    }

    fn need(&self, block: &VoxelBox, options: &Options) -> u64 {
        let seen = block.grown([TILE; 3], self.shape);
        let counts = || self.tiles(&seen).map(|tile| u64::from(self.counts[tile]));
        let (faces, fullest) = (counts().sum(), counts().max().unwrap_or(0));
        let has_pores = options.cells || options.thickness;
        let voxels = if has_pores { block.grown([PORE_MARGIN; 3], self.shape).voxels() } else { 0 };
        Surface::analysis_bytes(faces, fullest, 1)
            + Surface::fine_mesh_bytes(faces, seen.voxels() as u64)
            + voxels as u64 * BYTES_A_VOXEL
    }

    /// The largest that fit a task's memory and give every worker one, unless a side is asked for.
    pub(in crate::pipeline::blocks) fn blocks(
        &self,
        request: &Request,
        options: &Options,
    ) -> BoxGrid {
        if let Some(side) = request.block {
            return BoxGrid::even(self.shape, [side; 3]);
        }
        let tiles = self.shape.map(|side| side.div_ceil(TILE));
        // The shortest side that needs no more blocks than `most` does.
        let evened = |axis: usize, most: usize| tiles[axis].div_ceil(tiles[axis].div_ceil(most));
        let mut sides = [0, 1, 2].map(|axis| evened(axis, LONGEST_SIDE));
        loop {
            let grid = BoxGrid::even(self.shape, sides.map(|side| side * TILE));
            let axis = (0..3).max_by_key(|&axis| sides[axis]).unwrap_or(0);
            if sides[axis] == 1 {
                return grid;
            }
            let shorter = evened(axis, sides[axis] - 1);
            let is_shared = grid.len() >= request.workers || shorter < SHORTEST_SHARED_SIDE;
            let fits = |block| self.need(&grid.bounds(block), options) <= request.memory;
            if is_shared && (0..grid.len()).all(fits) {
                return grid;
            }
            sides[axis] = shorter;
        }
    }
}
