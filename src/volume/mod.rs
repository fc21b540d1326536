//! The bit volume, what is known round it, its tiles and its calibration.

mod bits;
mod domain;
mod frame;
mod tile;

pub(crate) use bits::{BitVolume, MAX_SIDE, flip_run};
pub use domain::Border;
pub(crate) use domain::{Domain, Occupancy};
pub(crate) use frame::{Frame, IndexToWorld, combine};
pub(crate) use tile::{TILE, Tile, Tiling};
