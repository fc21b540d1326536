//! From grey values to the bits of one process, cube by cube, and then the layout of the blocks.

mod envelope;
mod layout;
mod mask;
mod sizing;
mod survey;
mod threshold;

pub(super) use envelope::CORE;
pub(super) use layout::BlockLayout;
pub(super) use mask::{MASK, Masking};
#[cfg(test)]
pub(super) use sizing::TileFaces;
pub(super) use threshold::THRESHOLDED;
