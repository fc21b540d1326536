//! Exact fitting of planes, hyperplanes and annuli to lattice points.

mod blurred;
mod consensus;
mod subsets;
#[cfg(test)]
mod tests;
mod width;

pub(crate) use blurred::{EuclideanWidth, GrowingPiece};
pub(crate) use consensus::{RegionFitter, RegionPlane};
pub use width::Width;
