//! The best estimate of the true surface at each surfel: its point, normal and curvatures.
//!
//! Quadrics are fitted to the crossings in overlapping discs and blended, as in a partition of unity
//! (Ohtake, Belyaev, Alexa, Turk and Seidel, "Multi-level Partition of Unity Implicits", 2003). That
//! paper splits cells until an error bound holds. Here the discs widen until the residual grows by
//! more than the noise explains, so that no bound has to be given.
//!
//! | step | module | afterwards |
//! |---|---|---|
//! | 1. Copy a tile and its margin | [`extent`], [`gather`], [`sheet`] | points are in physical space, and each has its probed normal |
//! | 2. Cover it with discs | [`nodes`], [`sites`], [`discs`] | a disc is connected along the surface, so it holds one side of a wall |
//! | 3. Fit and blend | [`quadric`], [`blend`] | each surfel has a candidate, mostly from the discs that fit best |
//! | 4. Accept it or not, and widen | [`scales`], [`accept`], [`creases`] | each surfel has the normal and point of the widest radius that suits it |
//! | 5. Differentiate the normals | [`curvature`] | each surfel has its principal curvatures |
//! | 6. Put back the planes | [`field`] | a flat face has its plane, except where it runs into a curve |
//!
//! All of it is an estimate. A tile's result depends only on the surfels within its margin, and on
//! their regions. The arithmetic is IEEE's four operations and the square root in a fixed order, so
//! its bytes are the same on every processor.

mod accept;
mod blend;
mod creases;
mod curvature;
mod discs;
mod extent;
mod field;
mod gather;
mod nodes;
mod quadric;
mod scales;
mod scene;
mod sheet;
mod sites;
mod symmetric;
#[cfg(test)]
mod tests;

pub(crate) use field::{NormalField, PackedEstimate};
pub(crate) use scene::Scene;
