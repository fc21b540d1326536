//! The shape of a patch: planes and quadrics fitted to it, in floats.

mod cholesky;
mod heights;
mod moments;
mod refit;
mod tangent_frame;
#[cfg(test)]
mod tests;

pub(super) use heights::{HeightFit, PLANE, QUADRIC, TUKEY_REACH};
pub(super) use moments::{Patch, PointSums};
pub(super) use refit::{Refitter, refit_all};
pub(super) use tangent_frame::{HeightSample, TangentFrame, stride};
