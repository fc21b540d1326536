//! Blurred pieces of planes: Provot, Buzer and Debled-Rennesson, "Recognition of blurred pieces of
//! discrete planes" (2006).
//!
//! Both widths are exact minima over all normals: the paper's linear program covers one dominant
//! axis, and all three are solved here. Every point counts, so one outlier widens the piece.

mod euclidean;
mod general;
mod growing;
mod piece;
mod simplex;

pub(crate) use euclidean::EuclideanWidth;
pub(super) use general::Hyperslab;
pub(crate) use growing::GrowingPiece;
pub use piece::{Blurred, BlurredPiece, Norm, blurred};
pub(super) use simplex::{Goal, Simplex, axes_from};
