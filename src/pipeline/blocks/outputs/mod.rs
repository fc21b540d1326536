//! What a run leaves in its folder.

mod finish;
mod folder;
mod measures;
mod pieces;
mod report;
mod rows;
mod surfels;
mod volumes;

pub(super) use volumes::ZarrVolume;
