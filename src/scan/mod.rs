//! From grey values to bits, a piece at a time: the grey volume is never held.

mod array;
mod binarise;
mod dtype;
mod histogram;
mod input;
mod kernels;
mod number;
mod options;
mod pieces;
mod sample;
mod sections;
mod smooth;
mod source;
mod specks;
mod tally;
#[cfg(test)]
pub(crate) mod tests;
mod threshold;

pub(crate) use array::ArraySource;
pub use array::Voxel;
pub use dtype::Dtype;
pub(crate) use input::{Input, Scan};
pub use number::Number;
pub(crate) use options::ByteOrder;
pub use options::ReadOptions;
pub(crate) use pieces::cut;
pub(crate) use sample::{Sample, with_sample};
pub(crate) use sections::Section;
pub(crate) use source::{Buffer, Grain, Source, VoxelBox};
pub(crate) use tally::GreyTally;
pub(crate) use threshold::Choice;
pub use threshold::Threshold;
