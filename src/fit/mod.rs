//! Exact fitting of planes, hyperplanes, blurred pieces and annuli to points on a grid.
//!
//! Planes and annuli are rational, and their counts are exact. Each comes with an upper bound on the
//! count of any other, and is proved optimal when the two are equal.
//!
//! ```
//! use voxplane::fit::{PlaneOptions, Points, planes};
//!
//! // A staircase of slope 1/3, and two outliers.
//! let mut coordinates = vec![2, 2, 40, 7, 1, -30];
//! for (x, y) in (0..10).flat_map(|x| (0..10).map(move |y| (x, y))) {
//!     coordinates.extend([x, y, x / 3]);
//! }
//! let points = Points::from_integers(3, &coordinates, None)?;
//! let plane = &planes(&points, &PlaneOptions::default(), &())?[0];
//! assert_eq!(plane.inliers.len(), 100);
//! assert!(plane.is_optimal());
//! assert_eq!(plane.normal.iter().map(|c| c.to_string()).collect::<Vec<_>>(), ["-1", "0", "3"]);
//! # Ok::<(), voxplane::Error>(())
//! ```

mod annulus;
mod approx;
mod blurred;
mod cloud;
mod consensus;
mod grid;
mod plane;
mod points;
mod preimage;
mod subsets;
#[cfg(test)]
mod tests;
mod width;

pub use annulus::{Annulus, AnnulusMethod, AnnulusOptions, annuli};
pub use blurred::{Blurred, BlurredPiece, Norm, blurred};
pub(crate) use blurred::{EuclideanWidth, GrowingPiece};
pub(crate) use consensus::{RegionFitter, RegionPlane};
pub(crate) use grid::{Grid, Rounded};
pub use plane::{Method, Plane, PlaneOptions, optimal_planes, planes};
pub use points::Points;
pub use preimage::{Preimage, PreimageVertex, preimage};
pub use width::Width;

/// An exact number. It prints as `-12` or `7/3`.
pub type Rational = num_rational::BigRational;

/// About ten seconds of one core.
const DEFAULT_WORK_LIMIT: u64 = 2_000_000_000;
