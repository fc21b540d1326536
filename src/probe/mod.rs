//! Plane probing.

mod polygon;
mod status;
mod tile;

pub(crate) use polygon::{Polygon, Polygons};
pub use status::Status;
pub(crate) use tile::{Probed, Prober, REACH};

/// Where a probe looks for its next vertex.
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
