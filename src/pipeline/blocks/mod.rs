//! The analysis cut into tasks for many processes, which share nothing but a folder.
//!
//! The input is first thresholded in *pieces*. A *block* is a cube of tiles; with one tile of margin
//! it goes through the same stages as a whole volume, and keeps the result of its own tiles. Regions
//! are then joined across the seams and refitted. Every task writes whole files or none, and may
//! run twice.

mod finish;
mod join;
mod pieces;
mod plan;
mod refit;
mod seams;
mod segment;
mod store;

pub(crate) use pieces::{Piece, Thresholded};
pub(crate) use plan::Job;

use crate::{Error, Options, Progress, Result};

impl Job {
    /// The stages in order. All tasks of one end before the next starts.
    pub(crate) const STAGES: [&str; 5] = ["regions", "seams", "join", "planes", "write"];

    /// The tasks of a stage that an earlier run has not made needless.
    pub(crate) fn pending(&self, stage: &str) -> Vec<usize> {
        let blocks = 0..self.block_count();
        let fitted = blocks.clone().all(|block| self.has(store::ROWS, block));
        let is_pending = |&block: &usize| match stage {
            "regions" => !(self.is_segmented(block) || fitted && self.is_written(block)),
            "seams" => !fitted && !self.has(store::LINKS, block),
            "join" => !fitted && block == 0,
            "planes" => !self.has(store::ROWS, block),
            _ => !self.is_written(block),
        };
        blocks.filter(is_pending).collect()
    }

    pub(crate) fn run(
        &self,
        stage: &str,
        block: usize,
        options: &Options,
        progress: &dyn Progress,
    ) -> Result<()> {
        match stage {
            "regions" => self.segment_block(block, options, progress),
            "seams" => self.link_block(block),
            "join" => self.join_regions(),
            "planes" => self.refit_block(block, options, progress),
            "write" => self.write_block(block, progress),
            _ => Err(Error::Invalid(format!("there is no stage {stage:?}"))),
        }
    }
}
