//! From grey values to the bits of one process, cube by cube, and then the layout of the blocks.

mod layout;
mod mask;
mod sizing;
mod survey;
mod threshold;

pub(super) use layout::{BlockLayout, CORE};
pub(super) use mask::{MASK, Masking};
pub(super) use threshold::THRESHOLDED;
