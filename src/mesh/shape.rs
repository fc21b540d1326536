//! How well a triangle is shaped and turned.

use super::guide::Guide;
use super::piece::Vertex;
use super::umbrella::narrow;
use crate::lattice::vector::{add, cross, dot, sub};

/// The least height of a good triangle on a plane, in voxels.
pub(super) const THINNEST: f32 = 0.05;

/// The least roundness of a good free triangle.
const ROUNDNESS: f32 = 0.08;

/// How far one end of an edge may be from the tangent plane at the other, in voxels.
/// The middle of the edge is then a quarter of that from the surface.
const BEND: f32 = 0.8;

/// Two triangles whose normals have a smaller cosine (150°) are folded onto each other.
const FOLD: f32 = -0.866;

/// A triangle seen from the side that it should face.
#[derive(Clone, Copy)]
pub(super) struct Shape {
    /// Twice its area if it lies on a plane and is turned over, and else 0.
    folded_area: f32,
    /// 1 for an equilateral triangle that faces the right way; negative when it is turned over.
    pub roundness: f32,
    /// At least 1 for a good triangle.
    grade: f32,
}

impl Shape {
    /// A triangle should face as the plane of `flat` does, else as its vertices do, and on a
    /// sharp edge as `former` does, which may have any length.
    #[inline]
    pub(super) fn of(guide: &Guide, flat: u32, [a, b, c]: [&Vertex; 3], former: [f32; 3]) -> Self {
        let (u, v, w) = (sub(b.at, a.at), sub(c.at, a.at), sub(c.at, b.at));
        let inverse = (dot(u, u) + dot(v, v) + dot(w, w) + 1e-9).recip();
        let across = cross(u, v);
        if dot(across, across) == 0.0 && [a, b, c].iter().all(|v| guide.is_on_rim(v.at)) {
            // Its vertices cannot leave the border, so nothing could open it up again.
            return Self { folded_area: f32::INFINITY, roundness: -1.0, grade: -1.0 };
        }
        if let Some(plane) = guide.plane(flat) {
            let area = dot(across, narrow(plane.normal));
            let height_squared = 2.0 * area * area.abs() * inverse;
            let grade = height_squared * (THINNEST * THINNEST).recip();
            return Self {
                folded_area: (-area).max(0.0),
                roundness: 6.0 * height_squared * inverse,
                grade,
            };
        }
        let is_sharp = a.is_sharp() | b.is_sharp() | c.is_sharp();
        let facing = if is_sharp { former } else { add(add(a.normal, b.normal), c.normal) };
        let (size, rise) = (dot(across, across), dot(across, facing));
        let cosine_squared = rise * rise / (size * dot(facing, facing) + 1e-20);
        let roundness = (12.0 * size * inverse * inverse * cosine_squared.powi(4)).copysign(rise);
        Self { folded_area: 0.0, roundness, grade: roundness * ROUNDNESS.recip() }
    }
}

/// The worst of some triangles.
#[derive(Clone, Copy)]
pub(super) struct Worst {
    grade: f32,
    /// How many are turned over or have next to no area.
    pub unfit: u32,
    folded_area: f32,
}

impl Worst {
    pub(super) const OF_NONE: Self = Self { grade: f32::INFINITY, unfit: 0, folded_area: 0.0 };

    #[inline]
    pub(super) fn and(self, shape: Shape) -> Self {
        Self {
            grade: if shape.grade < self.grade { shape.grade } else { self.grade },
            unfit: self.unfit + u32::from(shape.grade < 0.01),
            folded_area: self.folded_area + shape.folded_area,
        }
    }

    #[inline]
    pub(super) fn is_good(self) -> bool {
        self.grade >= 1.0
    }

    /// Whether these triangles may replace the `old`: they are good, or at least no worse.
    #[inline]
    pub(super) fn may_replace(self, old: Self) -> bool {
        if old.unfit > 0 {
            self.unfit <= old.unfit && self.folded_area <= old.folded_area + 1e-3
        } else {
            self.grade >= old.grade.min(1.0)
        }
    }
}

/// Whether an edge of a free triangle between these vertices stays close to the smooth surface.
#[inline]
pub(super) fn follows_surface(a: &Vertex, b: &Vertex) -> bool {
    let along = sub(b.at, a.at);
    (dot(a.normal, along).abs() <= BEND) & (dot(b.normal, along).abs() <= BEND)
}

/// Whether two triangles with these area vectors lie back to back.
#[inline]
pub(super) fn is_fold(a: [f32; 3], b: [f32; 3]) -> bool {
    let product = dot(a, b);
    product * product.abs() < -FOLD * FOLD * dot(a, a) * dot(b, b)
}
