//! From grey values to bits, a piece at a time: the grey volume is never held.
//!
//! 1. A first pass tallies the values and keeps a bounded sample of them. With a given threshold, or
//!    only two values, it also gives the bits.
//! 2. The [`survey`] of that sample decides the mask, the filters and the threshold.
//! 3. A second pass, if one is needed, applies them.
//! 4. The bits give the [`envelope`] of a sample that air surrounds.

mod array;
mod binarise;
pub(crate) mod envelope;
mod filter;
mod input;
mod mask;
mod options;
mod part;
mod pieces;
mod reading;
mod recipe;
mod rows;
mod sections;
mod source;
mod survey;
#[cfg(test)]
pub(crate) mod tests;
mod threshold;
mod values;
mod voxel_box;

pub(crate) use array::ArraySource;
pub use array::Voxel;
pub(crate) use envelope::{BorderTally, Envelope};
pub use filter::Drift;
pub(crate) use filter::specks::{Removed, drop_specks};
pub(crate) use input::Input;
pub use mask::{Mask, MaskVoxels};
pub use options::ReadOptions;
pub(crate) use options::{ByteOrder, Detail};
pub(crate) use part::GreyVolume;
pub(crate) use pieces::cut;
pub(crate) use reading::Scan;
pub(crate) use recipe::{GreyFigures, Recipe};
pub(crate) use rows::GreyRows;
pub(crate) use sections::{Section, SectionCatcher};
pub(crate) use source::{Buffer, Grain, Source};
pub(crate) use survey::Padding;
pub(crate) use threshold::Choice;
pub use threshold::Threshold;
pub use values::{Dtype, Number};
pub(crate) use values::{GreyTally, Sample, with_sample};
pub(crate) use voxel_box::VoxelBox;
