//! The bit volume, its calibration, thresholds and generated shapes.

mod bits;
mod frame;
pub(crate) mod grey;
mod phantom;
mod specks;
mod tile;

pub(crate) use bits::{BitVolume, MAX_SIDE};
pub(crate) use frame::{Frame, Physical, combine};
pub(crate) use phantom::Scanner;
pub use phantom::{Phantom, Shape};
pub(crate) use tile::{TILE, Tile, Tiling};
