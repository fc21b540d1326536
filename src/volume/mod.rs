//! The bit volume, its calibration, thresholds and generated shapes.

mod bits;
mod frame;
pub(crate) mod grey;
mod tile;

pub(crate) use bits::{BitVolume, MAX_SIDE};
pub(crate) use frame::{Frame, combine};
pub(crate) use tile::{TILE, Tile, Tiling};
