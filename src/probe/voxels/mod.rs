//! Plane probing on the surface of a bit volume.
//!
//! A lattice corner is under the surface of an orthant σ when the voxel at −σ/2 from it is inside,
//! so probes work on voxels, and only their polygons are moved to the corners. The steps are those
//! of [`Probe::parallelepiped`](super::Probe::parallelepiped), with these departures:
//!
//! - `NotAbove` shoots a bundle of 27 rays from the probe's start ([`field`], [`sight`]). On a plane
//!   it is never wrong; on a rough surface it is wrong far less often than one ray.
//! - It is asked only about the candidate that would win, and only when earlier answers leave that
//!   open ([`knowledge`]). All probes then walk one graph of questions, built once ([`graph`]).
//! - A planarity defect close to the start rules out one candidate and does not end the probe.
//! - Where the parallelepiped cannot be placed, as at an open border, its edges go on without it.

mod field;
mod graph;
mod knowledge;
mod orthant;
mod polygon;
mod sight;
mod starts;
#[cfg(test)]
mod tests;
mod tile;
mod vertices;
mod wave;
#[cfg(target_arch = "x86_64")]
mod wave_avx512;

pub(crate) use polygon::{Polygon, Polygons};
pub(crate) use tile::{Probed, Prober};

/// How far a ray goes along any axis, and so the longest edge.
const SIGHT: i64 = 15;

/// A tile's results depend only on the voxels within this distance of it, along each axis.
#[cfg(any(test, feature = "python"))]
pub(crate) const REACH: usize = field::MARGIN + 2;

/// An array too large for the stack, whose pages cost nothing until they are written.
fn zeroed<T: bytemuck::Zeroable, const N: usize>() -> Box<[T; N]> {
    let slice = bytemuck::zeroed_slice_box(N);
    slice.try_into().unwrap_or_else(|_| unreachable!("the slice has N elements"))
}
