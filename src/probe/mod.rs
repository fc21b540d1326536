//! Plane probing, after Lachaud, Meyron and Roussillon, "An Optimized Framework for Plane-Probing
//! Algorithms" (2020).
//!
//! A probe finds the normal `N` of the digital plane `0 ≤ N·x − μ < ‖N‖₁` by asking whether a few
//! points near its start belong to it. [`Probe::parallelepiped`] is exact from any point of the
//! plane, and [`Probe::tetrahedron`] from its lowest points. On any other surface a probe still
//! ends: its normal is then an estimate, and its [`Status`] says what stopped it.
//!
//! ```
//! use voxplane::probe::{Probe, Status};
//!
//! let in_plane = |[x, y, z]: [i64; 3]| (0..25).contains(&(3 * x - 7 * y + 15 * z));
//! let found = Probe::new([2, -1, 0], [true, false, true]).parallelepiped(in_plane, &mut ())?;
//! assert_eq!(found.normal, [3, -7, 15]);
//! assert_eq!(found.status, Status::Converged);
//! # Ok::<(), voxplane::Error>(())
//! ```

mod candidate;
mod choose;
mod corners;
mod edges;
mod estimate;
mod observer;
mod parallelepiped;
mod start;
mod status;
#[cfg(test)]
mod tests;
mod tetrahedron;
mod voxels;

pub use estimate::{Estimate, Parallelepiped};
pub use observer::{Counts, Observer};
pub use start::Probe;
pub use status::Status;
pub(crate) use voxels::REACH;
pub(crate) use voxels::{Polygon, Polygons, Probed, Prober};

/// A point or vector of the lattice, as x, y, z.
pub type Point = [i64; 3];

/// Where a probe looks for its next vertex. On a tetrahedron these are the paper's R¹, H and R.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Algorithm {
    /// A hexagon and part of one ray: the choices of [`Pr`](Self::Pr) with fewer probes.
    #[default]
    Pr1,
    /// A hexagon: the simplest. Its basis is nearly always reduced.
    Ph,
    /// A hexagon and six rays.
    Pr,
}

impl Algorithm {
    /// Every algorithm, the default first.
    pub const ALL: &[Self] = &[Self::Pr1, Self::Ph, Self::Pr];

    /// The name on the command line.
    pub const fn name(self) -> &'static str {
        match self {
            Self::Pr1 => "pr1",
            Self::Ph => "ph",
            Self::Pr => "pr",
        }
    }
}

impl crate::named::Named for Algorithm {
    const VALUES: &[Self] = Self::ALL;

    fn name(self) -> &'static str {
        Self::name(self)
    }
}
