//! Figures in physical units, from the regions and the best normals.

mod cells;
mod census;
mod contact;
mod fabric;
mod figures;
mod local_thickness;
mod region;
mod summary;
#[cfg(test)]
mod tests;
mod thickness;
mod wall;

pub use cells::{CellContact, CellFigures, CellRow};
pub(crate) use cells::{CellSums, CellTables, MeasuredCells};
pub use census::ProfileRow;
pub(crate) use census::{Census, SliceCensus};
pub(crate) use contact::contacts;
pub(crate) use fabric::AreaTally;
pub use figures::{Contact, Fabric, Orientations, RegionRow};
pub use local_thickness::ThicknessFigures;
pub(crate) use region::region_rows;
pub(crate) use summary::{FORMAT_VERSION, VolumeFacts, explain_empty};
pub use summary::{SampleFigures, Summary};
pub(crate) use {contact::contact, region::RegionMeter, region::meets_cap, wall::WallFinder};
