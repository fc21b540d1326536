//! A piece of surface in the form that the fits work on: eight points to a block, one in each lane.
//!
//! Its space is the physical one, scaled so that a voxel is about one unit long, with the origin in
//! the middle of the tile.

use crate::lattice::vector::{add, dot, scale};
use crate::segment::{OrientedPlane, RegionId};
use crate::simd::*;

pub(super) type Vector = [f32; 3];

/// What is known of eight surfels, and what has been made of them so far. Flags are 0 or 1.
#[derive(Clone, Copy, Debug, Default)]
#[repr(align(32))]
pub(super) struct PointBlock {
    /// Where the surface was seen to pass between the two voxels.
    pub crossing: [Lane8; 3],
    /// From the inside voxel to the outside one.
    pub step: [Lane8; 3],
    /// Whether it needs an estimate. The others only lend their crossings.
    pub is_wanted: Lane8,
    /// Whether it may gain from a wider disc.
    pub is_widening: Lane8,
    /// How much of its last candidate it took.
    pub share: Lane8,
    pub estimate: TangentPlanes,
}

/// The estimated tangent planes at eight crossings.
#[derive(Clone, Copy, Debug, Default)]
#[repr(align(32))]
pub(super) struct TangentPlanes {
    /// A unit vector.
    pub normal: [Lane8; 3],
    /// How far along the normal the plane lies from the crossing.
    pub offset: Lane8,
    /// How badly the crossing disagrees with the plane: its squared offset, or for a midpoint how far
    /// one of its voxels is on the wrong side. The mean of either grows with the square of a
    /// surface's error.
    pub residual: Lane8,
    /// The misfit of the quadrics over their squared radius: a scale for the normal's squared error.
    pub doubt: Lane8,
}

impl PointBlock {
    /// The points of the estimated surface.
    #[inline(always)]
    pub(super) fn positions<S: Simd>(&self, simd: S) -> [Floats<S>; 3] {
        let rise = scale(load3(simd, &self.estimate.normal), load(simd, &self.estimate.offset));
        add(load3(simd, &self.crossing), rise)
    }

    /// How far along `normal` the true surface may be from a midpoint. It is negative if the normal
    /// points into the material.
    #[inline(always)]
    pub(super) fn slack<S: Simd>(&self, simd: S, normal: [Floats<S>; 3]) -> Floats<S> {
        dot(normal, load3(simd, &self.step)) * 0.5
    }
}

/// One lane of a block.
#[derive(Clone, Copy)]
pub(super) struct SheetPoint {
    pub crossing: Vector,
    pub normal: Vector,
    pub offset: f32,
    pub doubt: f32,
    pub is_wanted: bool,
}

impl SheetPoint {
    #[inline(always)]
    pub(super) fn position(&self) -> Vector {
        add(self.crossing, scale(self.normal, self.offset))
    }
}

/// A region as the fits see it. The default stands for none.
#[derive(Clone, Copy, Default)]
pub(super) struct SheetRegion {
    pub normal: Vector,
    pub is_flat: bool,
    /// In index space.
    pub plane: OrientedPlane,
}

/// Surfels with their adjacency. Their number is a multiple of [`LANES`].
#[derive(Default)]
pub(super) struct SurfaceSheet<'a> {
    pub blocks: Vec<PointBlock>,
    /// The four neighbours of each point. It is its own where the sheet ends, and at a crease.
    pub links: Vec<[u32; 4]>,
    pub labels: Vec<RegionId>,
    /// Those of the whole surface.
    pub regions: &'a [SheetRegion],
    /// The links that creases have cut, from a point to its neighbour.
    pub creases: Vec<[usize; 2]>,
    /// Whether the crossings are mere midpoints, for want of grey values.
    pub is_binary: bool,
}

impl SurfaceSheet<'_> {
    #[inline(always)]
    pub(super) fn point(&self, point: usize) -> SheetPoint {
        let (block, lane) = (&self.blocks[point / LANES], point % LANES);
        SheetPoint {
            crossing: vector_in(&block.crossing, lane),
            normal: vector_in(&block.estimate.normal, lane),
            offset: block.estimate.offset[lane],
            doubt: block.estimate.doubt[lane],
            is_wanted: block.is_wanted[lane] > 0.0,
        }
    }

    #[inline(always)]
    pub(super) fn region(&self, point: usize) -> SheetRegion {
        self.regions.get(self.labels[point].index()).copied().unwrap_or_default()
    }
}

#[inline(always)]
pub(super) fn vector_in([x, y, z]: &[Lane8; 3], lane: usize) -> Vector {
    [x[lane], y[lane], z[lane]]
}

#[inline(always)]
pub(super) fn put_vector([x, y, z]: &mut [Lane8; 3], lane: usize, vector: Vector) {
    [x[lane], y[lane], z[lane]] = vector;
}

/// Each at length 1, or zero if it has none.
#[inline(always)]
pub(super) fn normalised<S: Simd>(vector: [Floats<S>; 3]) -> [Floats<S>; 3] {
    scale(vector, larger(dot(vector, vector), f32::MIN_POSITIVE).sqrt().recip())
}

/// The median of an even choice among the values that `value` has below `count`, or zero.
pub(super) fn median(count: usize, value: impl Fn(usize) -> Option<f32>) -> f32 {
    /// With fewer, chance moves the median by more than a twentieth.
    const ENOUGH: usize = 512;
    // An odd stride does not keep step with rows, and few values get a closer search.
    let mut stride = (count / (2 * ENOUGH)) | 1;
    loop {
        let mut values: Vec<f32> = (0..count).step_by(stride).filter_map(&value).collect();
        match values.len() {
            ..ENOUGH if stride > 1 => stride = (stride / 3) | 1,
            0 => return 0.0,
            found => return *values.select_nth_unstable_by(found / 2, f32::total_cmp).1,
        }
    }
}

/// Two unit vectors that make a right-handed frame with the unit vector `normal` (Duff and others,
/// "Building an Orthonormal Basis, Revisited", 2017).
#[inline(always)]
pub(super) fn tangents<S: Simd>([x, y, z]: [Floats<S>; 3]) -> [[Floats<S>; 3]; 2] {
    let sign = splat(z.simd, 1.0).copysign(z);
    let a = -(sign + z).recip();
    let b = x * y * a;
    [[sign * x * x * a + 1.0, sign * b, -sign * x], [b, sign + y * y * a, -y]]
}
