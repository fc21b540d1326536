//! Optimal consensus: Zrour, Kenmochi, Talbot, Buzer, Hamam, Shimizu and Sugimoto, "Optimal
//! consensus set for digital plane fitting" (2009).
//!
//! Each method finds the most points that one slab of a given axis width holds. Both faces of the
//! slab count as inside.

mod exact;
mod hyperplane;
mod region;
mod search;
mod sweep;

pub(super) use exact::{Consensus, exact};
pub(super) use hyperplane::{delaunay, exhaustive};
pub(crate) use region::{RegionFitter, RegionPlane};
pub(super) use sweep::sweep;
