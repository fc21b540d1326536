//! The surface of each block, and regions that run across the seams between blocks.
//!
//! | step | module | afterwards |
//! |---|---|---|
//! | 1. Probe the block's own tiles | [`probes`] | each surfel has the probe and the crossing of one process |
//! | 2. Segment it with a margin | [`view`], [`segment`] | its *parts* are its shares of the regions that it sees |
//! | 3. Match parts across the seams | [`seams`] | it is known where two blocks take their parts for one region |
//! | 4. Join them | [`join`] | each region has a *home*, the block of its largest part |
//! | 5. Fit those that no block saw as they are, and number all | [`refit`] | every region fits the tolerance and has its proof |
//! | 6. Estimate the normals | [`normals`] | any window can be loaded as a [`scene`] |

mod join;
mod normals;
mod probes;
mod refit;
mod scene;
mod seams;
mod segment;
mod surface;
mod view;

pub(super) use normals::{SHARED, SHARED_RUNS, SharedSurfel};
pub(super) use probes::{POLYGONS, STRAY_POLYGONS};
pub(super) use refit::surfel_order;
pub(super) use scene::SceneWindow;
