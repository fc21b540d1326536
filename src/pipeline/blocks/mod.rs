//! The analysis cut into tasks for many processes, which share nothing but a folder.
//!
//! The input is first thresholded in *pieces*. A *block* is a cube of tiles; with one tile of margin
//! it goes through the same stages as a whole volume, and keeps the result of its own tiles. Regions
//! are then joined across the seams and refitted. Every task writes whole files or none, and may
//! run twice.

mod files;
mod finish;
mod join;
mod pieces;
mod plan;
mod records;
mod refit;
mod seams;
mod segment;
mod store;

pub(crate) use pieces::{ReadPiece, Thresholded};
pub(crate) use plan::Job;

use crate::error::Result;
use crate::named::Named;
use crate::pipeline::Options;
use crate::progress::Progress;

/// The stages in order. All tasks of one end before the next starts.
#[derive(Clone, Copy)]
pub(crate) enum BlockStage {
    Regions,
    Seams,
    Join,
    Planes,
    Write,
}

impl Named for BlockStage {
    const VALUES: &[Self] = &[Self::Regions, Self::Seams, Self::Join, Self::Planes, Self::Write];

    fn name(self) -> &'static str {
        match self {
            Self::Regions => "regions",
            Self::Seams => "seams",
            Self::Join => "join",
            Self::Planes => "planes",
            Self::Write => "write",
        }
    }
}

impl Job {
    /// The tasks of a stage that an earlier run has not made needless.
    pub(crate) fn pending(&self, stage: BlockStage) -> Vec<usize> {
        let blocks = 0..self.block_count();
        let fitted = blocks.clone().all(|block| self.has(store::ROWS, block));
        let is_pending = |&block: &usize| match stage {
            BlockStage::Regions => !(self.is_segmented(block) || fitted && self.is_written(block)),
            BlockStage::Seams => !fitted && !self.has(store::LINKS, block),
            BlockStage::Join => !fitted && block == 0,
            BlockStage::Planes => !self.has(store::ROWS, block),
            BlockStage::Write => !self.is_written(block),
        };
        blocks.filter(is_pending).collect()
    }

    pub(crate) fn run(
        &self,
        stage: BlockStage,
        block: usize,
        options: &Options,
        progress: &dyn Progress,
    ) -> Result<()> {
        match stage {
            BlockStage::Regions => self.segment_block(block, options, progress),
            BlockStage::Seams => self.link_block(block),
            BlockStage::Join => self.join_regions(),
            BlockStage::Planes => self.refit_block(block, options, progress),
            BlockStage::Write => self.write_block(block, progress),
        }
    }
}
