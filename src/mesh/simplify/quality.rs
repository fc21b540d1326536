//! How well a triangle is shaped and turned.
//!
//! *Roundness* is the square of the mean ratio, `48 · area² / (Σ side²)²`. It is 1 for an
//! equilateral triangle, and is made negative for one that is turned over.
//!
//! A planar triangle is exact whatever its shape, so it is *good* as soon as it is thick enough for
//! rounding not to turn it. A free one must be round and look the way that the surface does.

use crate::lattice::vector::{add, cross, dot, sub};
use crate::mesh::context::{MeshingContext, SupportId};
use crate::mesh::float::narrow;
use crate::mesh::half_edge::MeshVertex;

/// The least height of a good planar triangle, in voxels. With less, rounding far from the origin
/// tilts slivers; with more, narrow flat faces keep extra vertices.
const LEAST_HEIGHT: f32 = 0.05;

/// The least roundness of a good free triangle, that of one about eight times as long as high. Less
/// lets in slivers with wild normals; more forbids the long triangles that suit a strut.
const LEAST_ROUNDNESS: f32 = 0.08;

/// A free triangle's roundness is scaled by this power of its squared cosine to the surface, which
/// halves it at 24°. Lower lets triangles stand on edge; higher refuses those of tight curves.
const TILT_EXPONENT: i32 = 4;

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

/// Of a triangle seen from the side that it should face.
#[derive(Clone, Copy)]
pub(super) struct TriangleQuality {
    /// Twice its area if it is planar and turned over, and else 0.
    inverted_area: f32,
    pub roundness: f32,
    /// At least 1 for a good triangle, and negative for one that is turned over.
    grade: f32,
}

impl TriangleQuality {
    /// A triangle should face as its `plane` does, else as its vertices do, and on a sharp edge as
    /// `former` does, which may have any length.
    #[inline]
    pub(super) fn of(
        context: &MeshingContext,
        plane: SupportId,
        [a, b, c]: [&MeshVertex; 3],
        former: [f32; 3],
    ) -> Self {
        let (u, v) = (sub(b.position, a.position), sub(c.position, a.position));
        let w = sub(c.position, b.position);
        let inverse = (dot(u, u) + dot(v, v) + dot(w, w) + TINY_SIDES).recip();
        let across = cross(u, v);
        if dot(across, across) == 0.0
            && [a, b, c].iter().all(|vertex| context.confines.is_on_border_edge(vertex.position))
        {
            // Its vertices cannot leave the border, so nothing could open it up again.
            return Self { inverted_area: f32::INFINITY, roundness: -1.0, grade: -1.0 };
        }
        if let Some(plane) = context.supports.plane(plane) {
            let area = dot(across, narrow(plane.normal));
            // Half the sum of the squared sides is about the square of a thin triangle's base.
            let height_squared = 2.0 * area * area.abs() * inverse;
            return Self {
                inverted_area: (-area).max(0.0),
                roundness: 6.0 * height_squared * inverse,
                grade: height_squared * (LEAST_HEIGHT * LEAST_HEIGHT).recip(),
            };
        }
        let is_sharp = a.is_sharp() | b.is_sharp() | c.is_sharp();
        let facing = if is_sharp { former } else { add(add(a.normal, b.normal), c.normal) };
        let (size, rise) = (dot(across, across), dot(across, facing));
        let cosine_squared = rise * rise / (size * dot(facing, facing) + TINY_PRODUCT);
        let roundness =
            (12.0 * size * inverse * inverse * cosine_squared.powi(TILT_EXPONENT)).copysign(rise);
        Self { inverted_area: 0.0, roundness, grade: roundness * LEAST_ROUNDNESS.recip() }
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

    #[inline]
    pub(super) fn and(self, triangle: TriangleQuality) -> Self {
        Self {
            grade: if triangle.grade < self.grade { triangle.grade } else { self.grade },
            unfit: self.unfit + u32::from(triangle.grade < UNFIT_GRADE),
            inverted_area: self.inverted_area + triangle.inverted_area,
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

/// Whether a free edge between these vertices stays close to the smooth surface.
#[inline]
pub(super) fn follows_surface(a: &MeshVertex, b: &MeshVertex) -> bool {
    let along = sub(b.position, a.position);
    (dot(a.normal, along).abs() <= MOST_BEND) & (dot(b.normal, along).abs() <= MOST_BEND)
}
