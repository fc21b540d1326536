//! Why a probe ended.

/// Why a probe ended. The numbers are stored in files and never change.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, bytemuck::Zeroable)]
#[non_exhaustive]
#[repr(u8)]
pub enum Status {
    /// No candidate was left. On a digital plane the normal is exact.
    Converged = 0,
    /// The same, with the surface flat along one axis: one component of the normal is zero.
    FlatOneAxis = 1,
    /// The surface is flat along two axes, so the normal is the third.
    FlatTwoAxes = 2,
    /// The surface bends or is rough: no plane explains what the probe saw next.
    PlanarityDefect = 3,
    /// No plane would have separated the vertices of the next parallelepiped, or of the first.
    NonSeparable = 4,
    /// The normal is as fine as the probe may make it, or the next edge would be too long.
    Limit = 5,
    /// No candidate was left, but an open border or a mask's edge is too near to be sure of that.
    Border = 6,
    /// The probe found no plane, and the normal is the surfel's own.
    Fallback = 7,
}

impl Status {
    /// Every status, in the order of their numbers.
    pub const ALL: &[Self] = &[
        Self::Converged,
        Self::FlatOneAxis,
        Self::FlatTwoAxes,
        Self::PlanarityDefect,
        Self::NonSeparable,
        Self::Limit,
        Self::Border,
        Self::Fallback,
    ];

    /// The key in `summary.json`.
    pub const fn name(self) -> &'static str {
        match self {
            Self::Converged => "converged",
            Self::FlatOneAxis => "flat_one_axis",
            Self::FlatTwoAxes => "flat_two_axes",
            Self::PlanarityDefect => "planarity_defect",
            Self::NonSeparable => "non_separable",
            Self::Limit => "limit",
            Self::Border => "border",
            Self::Fallback => "fallback",
        }
    }

    /// Whether the probe ran to its end, so that on a digital plane its normal is exact.
    pub const fn is_complete(self) -> bool {
        matches!(self, Self::Converged | Self::FlatOneAxis | Self::FlatTwoAxes)
    }
}
