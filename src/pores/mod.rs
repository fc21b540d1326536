//! What fills the space between the surfaces: cells, local thickness and connectivity.

mod cells;
mod euler;
mod grid;
mod thickness;

pub(crate) use cells::{
    CellId, CellMap, ChordCounts, FoamScale, Framing, Partition, SharedFace, Watershed,
};
pub(crate) use euler::Topology;
pub(crate) use thickness::ThicknessMap;

/// The most that cells or thickness need for each voxel.
pub(crate) const BYTES_A_VOXEL: u64 = 6;
