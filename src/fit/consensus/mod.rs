//! Optimal consensus.

mod chart;
mod region;
mod search;

pub(crate) use region::{RegionFitter, RegionPlane};
