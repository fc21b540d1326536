//! The shape of a patch: its plane, its bend, and whether it is flat.

mod flatness;
mod moments;
mod quadric;
mod refit;
mod tangent_frame;
#[cfg(test)]
mod tests;

pub(super) use flatness::flat_faces;
pub(super) use moments::{Patch, PointSums};
pub(crate) use quadric::Quadric;
pub(crate) use refit::Bend;
#[cfg(feature = "python")]
pub(crate) use refit::middle_plane;
pub(super) use refit::{Refitter, refit_all};
