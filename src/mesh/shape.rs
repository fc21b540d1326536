//! How well a triangle is shaped and turned.

use super::guide::Guide;
use super::piece::{Facet, Vertex};
use super::umbrella::narrow;
use crate::lattice::vector::{add, cross, dot, sub, unit};

/// The least height of a good triangle on a plane, in voxels.
const THINNEST: f32 = 0.05;

/// The least roundness of a good free triangle; an equilateral one has 1.
const ROUNDNESS: f32 = 0.3;

/// How far one end of an edge may be from the tangent plane at the other, in voxels.
/// The middle of the edge is then a quarter of that from the surface.
const BEND: f32 = 0.7;

/// A triangle seen from the side that it should face.
#[derive(Clone, Copy)]
pub(super) struct Shape {
    /// Twice its area; negative when it is folded over.
    pub area: f32,
    /// 1 for an equilateral triangle that faces the right way, and falling with either.
    pub roundness: f32,
    /// At least 1 for a good triangle.
    pub grade: f32,
}

impl Shape {
    #[inline]
    pub(super) fn of(guide: &Guide, facet: &Facet, corners: [&Vertex; 3]) -> Self {
        let [a, b, c] = corners.map(|vertex| vertex.at);
        let sides = [sub(b, a), sub(c, a), sub(c, b)];
        let squares = sides.iter().map(|&side| dot(side, side)).sum::<f32>() + 1e-12;
        let across = cross(sides[0], sides[1]);
        let round = |area: f32| 12f32.sqrt() * area / squares;
        if let Some(plane) = guide.plane(facet.flat) {
            let area = dot(across, narrow(plane.normal));
            let grade = area * area.abs() / (THINNEST * THINNEST / 2.0 * squares);
            return Self { area, roundness: round(area), grade };
        }
        let mut facing = corners.map(|vertex| vertex.normal).into_iter().fold([0.0; 3], add);
        if corners.iter().any(|vertex| vertex.is_sharp()) {
            facing = add(facing, guide.normal(facet.face, guide.region(facet.face)));
        }
        let area = dot(across, unit(facing).unwrap_or_default());
        let cosine_squared = area * area / (dot(across, across) + 1e-12);
        let roundness = round(area) * if area > 0.0 { cosine_squared.powi(2) } else { 1.0 };
        Self { area, roundness, grade: roundness / ROUNDNESS }
    }
}

/// The worst of some triangles.
#[derive(Clone, Copy)]
pub(super) struct Worst {
    grade: f32,
    /// How many are folded or have next to no area.
    unfit: u32,
    folded_area: f32,
}

impl Worst {
    #[inline]
    pub(super) fn of(shapes: impl Iterator<Item = Shape>) -> Self {
        let start = Self { grade: f32::INFINITY, unfit: 0, folded_area: 0.0 };
        shapes.fold(start, Self::and)
    }

    #[inline]
    pub(super) fn and(self, shape: Shape) -> Self {
        Self {
            grade: self.grade.min(shape.grade),
            unfit: self.unfit + u32::from(shape.grade < 0.02),
            folded_area: self.folded_area - shape.area.min(0.0),
        }
    }

    #[inline]
    pub(super) fn is_good(self) -> bool {
        self.grade >= 1.0
    }

    #[inline]
    pub(super) fn is_unfit(self) -> bool {
        self.unfit > 0
    }

    /// Whether these triangles may replace the `old`: they are good, or at least no worse.
    #[inline]
    pub(super) fn may_replace(self, old: Self) -> bool {
        if old.is_unfit() {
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
    dot(a.normal, along).abs().max(dot(b.normal, along).abs()) <= BEND
}
