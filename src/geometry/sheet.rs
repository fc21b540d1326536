//! A piece of surface in the form that the fits work on.
//!
//! Its space is the physical one, scaled so that a voxel is about one unit long.

use crate::lattice::vector::{add, dot, scale};

pub(super) type Vector = [f32; 3];

/// What is known of one surfel, and what has been made of it so far.
#[derive(Clone, Copy, Debug)]
pub(super) struct SheetPoint {
    /// Where the surface was seen to pass between the two voxels.
    pub crossing: Vector,
    /// From the inside voxel to the outside one.
    pub step: Vector,
    /// The unit normal of its region, or zero.
    pub region_normal: Vector,
    /// Whether that region is flat.
    pub is_flat: bool,
    /// Whether it needs an estimate. The others only lend their crossings.
    pub is_wanted: bool,
    pub estimate: LocalPlane,
}

/// The estimated tangent plane at a crossing.
#[derive(Clone, Copy, Debug, Default)]
pub(super) struct LocalPlane {
    /// A unit vector.
    pub normal: Vector,
    /// How far along the normal the plane lies from the crossing.
    pub offset: f32,
    /// How badly the crossing disagrees with the plane; see [`SurfaceSheet::residual`].
    pub residual: f32,
    /// The misfit of the quadrics over their squared radius: a scale for the normal's squared error.
    pub doubt: f32,
}

impl SheetPoint {
    #[inline(always)]
    pub(super) fn position(&self) -> Vector {
        add(self.crossing, scale(self.estimate.normal, self.estimate.offset))
    }
}

/// Surfels with their adjacency.
#[derive(Default)]
pub(super) struct SurfaceSheet {
    pub points: Vec<SheetPoint>,
    /// The four neighbours of each point. It is its own where the sheet ends, and at a crease.
    pub links: Vec<[u32; 4]>,
    /// The links that creases have cut, from a point to its neighbour.
    pub creases: Vec<[usize; 2]>,
    /// Whether the crossings are mere midpoints, for want of grey values.
    pub is_binary: bool,
}

impl SurfaceSheet {
    /// How far along `normal` the true surface may be from the crossing, but for noise. It is
    /// negative if the normal points into the material.
    #[inline(always)]
    pub(super) fn slack(&self, point: &SheetPoint, normal: Vector) -> f32 {
        if self.is_binary { 0.5 * dot(normal, point.step) } else { 0.0 }
    }

    /// The squared offset of a measured crossing; for a midpoint, how far one of its voxels is on the
    /// wrong side. The mean of either grows with the square of a surface's error.
    #[inline(always)]
    pub(super) fn residual(&self, offset: f32, slack: f32) -> f32 {
        if self.is_binary { (offset.abs() - slack).max(0.0) } else { offset * offset }
    }

    /// What a fit is told of a crossing.
    #[inline(always)]
    pub(super) fn observation(&self, point: &SheetPoint) -> Observation {
        /// In squared voxels, for the error of the normal. With less, a few surfels decide a fit.
        const LEAST_VARIANCE: f32 = 0.025;
        let height = -point.estimate.offset;
        if !self.is_binary {
            return Observation { weight: 1.0, height };
        }
        // A midpoint may be off by its slack, so surfels that graze the surface say the most. And it
        // has little against a surface that parts its voxels, so it pulls only near either of them.
        let slack = self.slack(point, point.estimate.normal);
        let pull = (height * height / (slack * slack + f32::EPSILON)).min(1.0);
        Observation { weight: 1.0 / (LEAST_VARIANCE + slack * slack), height: height * pull }
    }
}

/// A crossing as the data of a fit.
#[derive(Clone, Copy)]
pub(super) struct Observation {
    pub weight: f32,
    /// How far above the present estimate it puts the surface.
    pub height: f32,
}

/// The middle value, or zero if there is none. It reorders them.
pub(super) fn median(values: &mut [f32]) -> f32 {
    match values.len() {
        0 => 0.0,
        count => *values.select_nth_unstable_by(count / 2, f32::total_cmp).1,
    }
}

/// Two unit vectors that make a right-handed frame with the unit vector `normal` (Duff and others,
/// "Building an Orthonormal Basis, Revisited", 2017).
#[inline(always)]
pub(super) fn tangents([x, y, z]: Vector) -> [Vector; 2] {
    let sign = 1f32.copysign(z);
    let a = -1.0 / (sign + z);
    let b = x * y * a;
    [[1.0 + sign * x * x * a, sign * b, -sign * x], [b, sign + y * y * a, -y]]
}

/// A symmetric matrix, as its entries xx, yy, zz, xy, xz and yz.
#[derive(Clone, Copy, Debug, Default)]
pub(super) struct Symmetric(pub [f32; 6]);

impl Symmetric {
    /// `(a bᵀ + b aᵀ) / 2`.
    #[inline(always)]
    pub(super) fn product(a: Vector, b: Vector) -> Self {
        let mixed = |i: usize, j: usize| 0.5 * (a[i] * b[j] + a[j] * b[i]);
        Self([a[0] * b[0], a[1] * b[1], a[2] * b[2], mixed(0, 1), mixed(0, 2), mixed(1, 2)])
    }

    #[inline(always)]
    pub(super) fn plus(self, Self(b): Self) -> Self {
        let a = self.0;
        Self([a[0] + b[0], a[1] + b[1], a[2] + b[2], a[3] + b[3], a[4] + b[4], a[5] + b[5]])
    }

    #[inline(always)]
    pub(super) fn times(&self, vector: Vector) -> Vector {
        let [xx, yy, zz, xy, xz, yz] = self.0;
        [dot([xx, xy, xz], vector), dot([xy, yy, yz], vector), dot([xz, yz, zz], vector)]
    }

    /// Its entries uu, uv and vv in a plane.
    #[inline(always)]
    pub(super) fn within(&self, [u, v]: [Vector; 2]) -> [f32; 3] {
        let along_u = self.times(u);
        [dot(u, along_u), dot(v, along_u), dot(v, self.times(v))]
    }
}
