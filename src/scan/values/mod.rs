//! Grey values of any type: exact comparisons, vector loops and statistics.

mod dtype;
mod histogram;
pub(crate) mod kernels;
mod number;
mod sample;
mod tally;

pub use dtype::Dtype;
pub use number::Number;
pub(crate) use sample::{Sample, with_sample};
pub(super) use tally::Band;
pub(crate) use tally::GreyTally;
