//! The analysis cut into tasks for many processes, which share nothing but a folder.
//!
//! | step | module | afterwards |
//! |---|---|---|
//! | 1. Read the input once | [`intake`], [`staged`] | any box of its values is cheap to get, and the [`job`] has a key |
//! | 2. Survey and threshold it | [`voxels`] | the bits of one process are stored in *cubes*, and the *blocks* are laid out |
//! | 3. Probe and segment each block | [`regions`] | each surfel has its region and its best normal |
//! | 4. Part and measure the pore space | [`pores`] | each voxel has its cell and its thickness |
//! | 5. Measure, mesh and write each block | [`outputs`] | the blocks' sums give the tables |
//!
//! A block sees a [`window`] of the volume: its own tiles and a margin, on which it calls the code of
//! one process. It keeps what lies in its own tiles. Every task writes whole [`files`] or none, may run
//! twice, and reads only the files of its neighbours, unless it is the single task of its stage.

mod files;
mod grid;
mod intake;
mod job;
mod outputs;
mod pores;
mod regions;
mod staged;
mod stages;
mod store;
#[cfg(test)]
mod tests;
mod voxels;
mod window;

pub(crate) use files::STAGING_PREFIX;
pub(crate) use intake::Intake;
pub(crate) use job::{BlockTask, Job, Request};
pub(crate) use staged::StagedVolume;
pub(crate) use stages::BlockStage;
