//! Blurred pieces of planes.

mod euclidean;
mod growing;
mod simplex;

pub(crate) use euclidean::EuclideanWidth;
pub(crate) use growing::{GrowingPiece, axes_from};
pub(crate) use simplex::{Goal, Simplex};
