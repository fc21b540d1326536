//! Figures in physical units, from the regions and the best normals.

mod contact;
mod fabric;
mod figures;
mod region;
mod summary;
#[cfg(test)]
mod tests;
mod thickness;
mod wall;

pub(crate) use contact::contacts;
pub(crate) use fabric::AreaTally;
pub use figures::{Contact, Fabric, Orientations, RegionRow};
pub(crate) use region::region_rows;
pub use summary::Summary;
pub(crate) use summary::{FORMAT_VERSION, VolumeFacts, explain_empty};
#[allow(unused_imports)]
pub(crate) use thickness::wall_thickness;
#[cfg(feature = "python")]
pub(crate) use {contact::contact, region::RegionMeter, wall::WallFinder};
