//! What a probe returns.

use super::corners::Corners;
use super::edges::{Edges, reduce};
use super::{Point, Status};
use crate::lattice::vector::{add, sub};

/// The plane that a probe found.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Estimate {
    /// Coprime, and in the orthant that the probe was given.
    pub normal: Point,
    /// The two shortest independent lattice vectors at right angles to the normal, the shorter
    /// first. R and R¹ end on them; the basis that H ends on is reduced here if it needs to be.
    pub basis: [Point; 2],
    /// Where the probe ended.
    pub parallelepiped: Parallelepiped,
    /// Why it ended.
    pub status: Status,
}

impl Estimate {
    pub(super) fn new(edges: &Edges, parallelepiped: Parallelepiped, status: Status) -> Self {
        Self { normal: edges.normal(), basis: reduce(edges.basis()), parallelepiped, status }
    }
}

/// A cell of the lattice. A tetrahedron is its top vertex with the three next to it.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Parallelepiped {
    /// The highest vertex.
    pub top: Point,
    /// They point up, and their determinant is 1.
    pub edges: [Point; 3],
}

impl Parallelepiped {
    /// The vertices from the bottom one to the top one: bit `k` of an index adds edge `k`.
    pub fn vertices(&self) -> [Point; 8] {
        std::array::from_fn(|index| self.vertex(index))
    }

    #[inline]
    pub(super) fn vertex(&self, index: usize) -> Point {
        (0..3).filter(|k| index >> k & 1 == 0).fold(self.top, |point, k| sub(point, self.edges[k]))
    }

    pub(super) fn corners(&self, mut in_plane: impl FnMut(Point) -> bool) -> Corners {
        Corners::new((0..8).map(|index| u8::from(in_plane(self.vertex(index))) << index).sum())
    }

    /// The triangle or quadrilateral that separates the vertices in the plane from those above
    /// it, anticlockwise seen from above; `None` if no plane separates them. The vertices that it
    /// touches are all of one kind. Coordinates are whole or half numbers, and exact.
    pub fn separating_polygon(&self, in_plane: impl FnMut(Point) -> bool) -> Option<Vec<[f64; 3]>> {
        let corners = Some(self.corners(in_plane)).filter(|corners| corners.is_separable())?;
        let place = |halves: &[u8; 3]| {
            let along = |k: usize| self.edges[k].map(|c| c as f64 * f64::from(halves[k]) / 2.0);
            (0..3).map(along).fold(self.vertex(0).map(|c| c as f64), add)
        };
        Some(corners.outline().points().iter().map(place).collect())
    }
}
