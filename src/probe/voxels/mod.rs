//! Plane probing on the surface of a bit volume: Algorithm 2 of Lachaud, Meyron and Roussillon.
//!
//! A lattice corner is under the surface of an orthant σ when the voxel at −σ/2 from it is inside,
//! so probes work on voxels, and only their polygons are moved to the corners.
//!
//! ```text
//!  domain, one tile                  the tile's surfels
//!         │ 1                               │ 2
//!         ▼              orthant,           ▼
//!  ┌─────────────┐      first cube   ┌─────────────┐
//!  │    field    │──────────────────▶│   starts    │ one for each outside voxel
//!  │ a byte for  │                   └──────┬──────┘
//!  │ each voxel  │                          │ 3  fill free lanes
//!  │             │  two new vertices ┌──────▼──────┐  4  node: a step, a ray  ┌─────────┐
//!  │             │──────────────────▶│    wave     │◀─────────────────────────│  graph  │
//!  └─────────────┘  two ends of a ray│  64 probes  │─────────────────────────▶│         │
//!                                    └──────┬──────┘  slope: which link       └────▲────┘
//!                                           │ 5  end                               │ a missing link
//!                                           ▼                                 ┌────┴────┐
//!                                normal, status, polygon                      │  state  │
//!                                                                             └─────────┘
//! ```
//!
//! 1. [`field`] reads the tile and its margin. From here on nothing reads the volume, and all that
//!    is beyond the margin, an open border or the mask's edge is unknown.
//! 2. [`starts`] finds each probe's [`orthant`] and first cube. Along the orthant's axes every edge
//!    points up, so all probes begin in one of six states.
//! 3. [`tile`] keeps a [`wave`] full of probes. Lanes never affect one another.
//! 4. In [`advance`] each probe takes the step of its node, colours the two new [`vertices`], and shoots the node's
//!    ray ([`not_above`]). The slope picks the next node of the [`graph`]. A node that is not there
//!    yet is worked out from its [`state`], which depends only on the slopes so far: so the graph
//!    is a cache, and changes no result. The edges keep determinant 1, so the normal stays coprime.
//! 5. A probe ends when no step is left or allowed. Its normal is turned back from the orthant to
//!    x, y and z, and faces the way of its surfel. Its last separable cell gives its [`polygon`].
//!
//! The steps are those of [`Probe::parallelepiped`](super::Probe::parallelepiped), with these departures:
//!
//! - `NotAbove` shoots a bundle of 27 rays from the probe's start. On a plane it is never wrong; on
//!   a rough surface one stray voxel does not decide it.
//! - It is asked only about the candidate that would win, and only when earlier answers leave that open.
//! - A planarity defect close to the start rules out one candidate and does not end the probe.
//! - Where the parallelepiped cannot be placed, as at an open border, its edges go on without it.

mod advance;
mod counts;
mod field;
mod graph;
mod mask_edge;
mod not_above;
mod orthant;
mod polygon;
mod starts;
mod state;
#[cfg(test)]
mod tests;
mod tile;
mod vertices;
mod wave;
mod window;

pub(crate) use polygon::{Polygon, Polygons};
pub(crate) use tile::{Probed, Prober};

/// How far a ray goes along any axis, in voxels, and so the longest edge. Shorter rays miss slight
/// slopes; longer ones need a wider margin round each tile, and meet other surfaces more often.
const MAX_RAY: i64 = 15;

/// A tile's results depend only on the voxels within this distance of it, along each axis.
pub(crate) const REACH: usize = window::MARGIN + 2;

/// An array too large for the stack, whose pages cost nothing until they are written.
fn zeroed<T: bytemuck::Zeroable, const N: usize>() -> Box<[T; N]> {
    let slice = bytemuck::zeroed_slice_box(N);
    slice.try_into().unwrap_or_else(|_| unreachable!("the slice has N elements"))
}
