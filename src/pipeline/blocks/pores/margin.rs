//! A margin that follows what a block finds.

use crate::error::Result;
use crate::pipeline::blocks::BlockTask;
use crate::pipeline::blocks::voxels::BlockLayout;
use crate::pipeline::blocks::window::VoxelWindow;
use crate::pores::BYTES_A_VOXEL;
use crate::volume::TILE;

/// What a loaded scene holds for each surfel, with the discs of the thickness.
const BYTES_A_SURFEL: u64 = 60;

/// What came of one margin.
pub(super) enum Attempt<T> {
    Done(T),
    /// It needs a margin of at least so many voxels.
    Outgrown(usize),
}

impl BlockTask<'_> {
    /// Gives `attempt` wider windows until it is done. `what` is the thing that needs the room.
    pub(super) fn with_enough_margin<T>(
        &self,
        (layout, block): (&BlockLayout, usize),
        what: &str,
        attempt: impl Fn(VoxelWindow, usize) -> Result<Attempt<T>>,
    ) -> Result<T> {
        let (bounds, mut margin) = (layout.blocks.bounds(block), TILE);
        loop {
            let require = |surfels: u64| {
                let voxels = bounds.grown([margin; 3], self.job.shape).voxels() as u64;
                let [x, y, z] = bounds.start();
                let subject = || {
                    format!(
                        "{what} in the block at ({x}, {y}, {z}) outgrows what a worker can hold: \
                         a margin of {margin} voxels"
                    )
                };
                // The blocks were laid out, or asked for, with the first margin in mind.
                let bytes = voxels * BYTES_A_VOXEL + surfels * BYTES_A_SURFEL;
                if margin == TILE { Ok(()) } else { self.job.require(bytes, subject) }
            };
            require(0)?;
            let window = self.voxel_window(layout, block, margin)?;
            require(window.bits.count_faces())?;
            match attempt(window, margin)? {
                Attempt::Done(result) => return Ok(result),
                Attempt::Outgrown(least) => margin = least.max(margin + 1).next_multiple_of(TILE),
            }
        }
    }
}
