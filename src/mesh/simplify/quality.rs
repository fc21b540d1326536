//! How well triangles are shaped and turned, eight at a time.
//!
//! *Roundness* is the square of the mean ratio, `48 · area² / (Σ side²)²`. It is 1 for an
//! equilateral triangle, and is made negative for one that is turned over.
//!
//! A planar triangle is exact whatever its shape, so it is *good* as soon as it is thick enough for
//! rounding not to turn it. A free one must be round and look the way that the surface does.

use crate::lattice::vector::{add, cross, dot, sub};
use crate::mesh::context::MeshingContext;
use crate::mesh::half_edge::VertexLanes;
use crate::simd::*;

/// The least height of a good planar triangle, in voxels. With less, rounding far from the origin
/// tilts slivers; with more, narrow flat faces keep extra vertices.
const LEAST_HEIGHT: f32 = 0.05;

/// The least roundness of a good free triangle, that of one about eight times as long as high. Less
/// lets in slivers with wild normals; more forbids the long triangles that suit a strut.
const LEAST_ROUNDNESS: f32 = 0.08;

/// A free triangle's roundness is scaled by its squared cosine to the surface, squared so many times
/// more, which halves it at 24°. Fewer let triangles stand on edge; more refuse those of tight curves.
const TILT_SQUARINGS: usize = 2;

/// Keeps that power from becoming a subnormal number, which some processors are slow with.
const LEAST_TILT: f32 = 1e-5;

/// A triangle below this share of a good one's grade is *unfit*. At 0 those without area would pass
/// as sound; with more, mere slivers would excuse the rough steps of a repair.
const UNFIT_GRADE: f32 = 0.01;

/// Twice an area, in square voxels, that counts as none. With less, rounding decides whether a
/// fold has grown; with more, folds can grow step by step.
pub(crate) const NEGLIGIBLE_AREA: f32 = 1e-3;

/// How far one end of a free edge may be from the tangent plane at the other, in voxels. Its middle
/// is then a quarter of that from the surface. More shows facets; less keeps more triangles.
const MOST_BEND: f32 = 0.5;

/// These only keep a triangle without size from dividing by zero.
const TINY_SIDES: f32 = 1e-9;
const TINY_PRODUCT: f32 = 1e-20;

/// Of triangles seen from the side that they should face.
#[derive(Clone, Copy)]
pub(super) struct TriangleQuality<S: Simd> {
    /// Twice its area if it is planar and turned over, and else 0.
    inverted_area: Floats<S>,
    pub roundness: Floats<S>,
    /// At least 1 for a good triangle, and negative for one that is turned over.
    grade: Floats<S>,
}

/// A triangle in each of the `present` lanes.
pub(super) struct TriangleLanes<S: Simd> {
    pub present: Flags<S>,
    /// What the offsets of the corners are from.
    pub origin: [f32; 3],
    pub corners: [VertexLanes<S>; 3],
    /// The normal of each one's plane, which is zero for a free one, unless all are free.
    pub planes: Option<[Floats<S>; 3]>,
    /// The way that a free one should face on a sharp edge, at any length.
    pub former: [Floats<S>; 3],
}

impl<S: Simd> TriangleLanes<S> {
    /// A triangle should face as its plane does, else as its vertices do.
    #[inline(always)]
    pub(super) fn quality(&self, simd: S, context: &MeshingContext) -> TriangleQuality<S> {
        let ([a, b, c], zero) = (self.corners, splat(simd, 0.0));
        let (u, v, w) = (sub(b.offset, a.offset), sub(c.offset, a.offset), sub(c.offset, b.offset));
        let inverse = (dot(u, u) + dot(v, v) + dot(w, w) + TINY_SIDES).recip();
        let across = cross(u, v);

        let is_sharp = a.is_sharp() | b.is_sharp() | c.is_sharp();
        let facing = select3(is_sharp, self.former, add(add(a.normal, b.normal), c.normal));
        let (size, rise) = (dot(across, across), dot(across, facing));
        let mut tilt =
            larger(rise * rise / (size * dot(facing, facing) + TINY_PRODUCT), LEAST_TILT);
        for _ in 0..TILT_SQUARINGS {
            tilt *= tilt;
        }
        let mut roundness = (size * inverse * inverse * tilt * 12.0).copysign(rise);
        let (mut grade, mut inverted_area) = (roundness * LEAST_ROUNDNESS.recip(), zero);
        if let Some(normal) = self.planes {
            let (is_planar, area) = (dot(normal, normal).simd_gt(zero), dot(across, normal));
            // Half the sum of the squared sides is about the square of a thin triangle's base.
            let height_squared = area * area.abs() * inverse * 2.0;
            inverted_area = larger(-area, zero);
            roundness = is_planar.select(height_squared * inverse * 6.0, roundness);
            grade = is_planar.select(height_squared * (LEAST_HEIGHT * LEAST_HEIGHT).recip(), grade);
        }
        let mut without_area = (self.present & size.simd_eq(zero)).to_bitmask();
        while without_area != 0 {
            let lane = without_area.trailing_zeros() as usize;
            without_area &= without_area - 1;
            let is_held = |corner: &VertexLanes<S>| {
                let [x, y, z] = &corner.offset;
                context.confines.is_on_border_edge(add(self.origin, [x[lane], y[lane], z[lane]]))
            };
            // Its vertices cannot leave the border, so nothing could open it up again.
            if self.corners.iter().all(is_held) {
                let is_stuck = Flags::from_bitmask(simd, 1 << lane);
                inverted_area = is_stuck.select(splat(simd, f32::INFINITY), inverted_area);
                roundness = is_stuck.select(splat(simd, -1.0), roundness);
                grade = is_stuck.select(splat(simd, -1.0), grade);
            }
        }
        TriangleQuality { inverted_area, roundness, grade }
    }
}

/// Whether the planar triangle with sides `u` and `v` is good, without a division.
#[inline]
pub(super) fn is_thick_enough(u: [f32; 3], v: [f32; 3], normal: [f32; 3]) -> bool {
    let area = dot(cross(u, v), normal);
    area * area.abs() > LEAST_HEIGHT * LEAST_HEIGHT * (dot(u, u) + dot(v, v) - dot(u, v))
}

/// Of several triangles.
#[derive(Clone, Copy)]
pub(super) struct WorstQuality {
    grade: f32,
    /// How many are turned over or have next to no area.
    pub unfit: u32,
    inverted_area: f32,
}

impl WorstQuality {
    pub(super) const OF_NONE: Self = Self { grade: f32::INFINITY, unfit: 0, inverted_area: 0.0 };

    /// With the triangles in these `lanes` too.
    #[inline(always)]
    pub(super) fn and<S: Simd>(self, more: &TriangleQuality<S>, lanes: Flags<S>) -> Self {
        let simd = more.grade.simd;
        let grades = lanes.select(smaller(more.grade, self.grade), splat(simd, self.grade));
        let inverted_area = lanes.select(more.inverted_area, splat(simd, 0.0)).reduce_sum();
        Self {
            grade: grades.reduce_min(),
            unfit: self.unfit + count(lanes & more.grade.simd_lt(UNFIT_GRADE)),
            inverted_area: self.inverted_area + inverted_area,
        }
    }

    #[inline]
    pub(super) fn is_good(self) -> bool {
        self.grade >= 1.0
    }

    /// Whether these triangles may replace the `old`: they are good, or at least no worse. Grades
    /// say little among unfit triangles, so there their number and area must not grow.
    #[inline]
    pub(super) fn may_replace(self, old: Self) -> bool {
        if old.unfit > 0 {
            self.unfit <= old.unfit && self.inverted_area <= old.inverted_area + NEGLIGIBLE_AREA
        } else {
            self.grade >= old.grade.min(1.0)
        }
    }
}

/// Whether a free edge between these vertices leaves the smooth surface.
#[inline(always)]
pub(super) fn cuts_bend<S: Simd>(a: &VertexLanes<S>, b: &VertexLanes<S>) -> Flags<S> {
    let along = sub(b.offset, a.offset);
    larger(dot(a.normal, along).abs(), dot(b.normal, along).abs()).simd_gt(MOST_BEND)
}
