//! What may be done to the values before the threshold, and to the bits after it.

mod drift;
mod smooth;
pub(crate) mod specks;

pub use drift::Drift;
pub(super) use smooth::Smoothed;
