//! From grey values to bits, a piece at a time: the grey volume is never held.

mod array;
mod binarise;
mod dtype;
mod histogram;
mod kernels;
mod number;
mod options;
mod pieces;
mod sample;
mod scan;
mod sections;
mod smooth;
mod source;
mod tally;
#[cfg(test)]
pub(crate) mod tests;
mod threshold;

pub(crate) use array::ArraySource;
pub use array::Voxel;
pub use dtype::Dtype;
pub use number::Number;
pub use options::ReadOptions;
pub(crate) use pieces::{cut, lock};
pub(crate) use sample::{Sample, with_sample};
pub(crate) use scan::{Input, Scan};
pub(crate) use sections::Section;
pub(crate) use source::{Buffer, Grain, Region, Source};
pub(crate) use tally::Tally;
pub(crate) use threshold::Choice;
pub use threshold::Threshold;
