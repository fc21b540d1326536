//! The points that may replace a vertex of the base triangle, and their order by circumsphere.

use super::Point;
use super::edges::{Edges, Step};
use crate::lattice::vector::{dot, scale, sub};

/// The point `q − m[a] + m[b] + along · m[c]`: on the hexagon when `along` is 0, else on a ray.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(super) struct Candidate {
    pub along: i64,
    pub step: Step,
}

impl Candidate {
    /// What edge `a` becomes: the way from the candidate to `q`. It points up exactly when the
    /// candidate is below `q`.
    #[inline]
    pub fn edge(self, edges: &Edges) -> Point {
        sub(edges.after(self.step), scale(edges.vectors[self.step.edges()[2]], self.along))
    }

    /// The single steps that lead to the candidate (section 3.5 of the paper).
    pub fn steps(self) -> impl Iterator<Item = Step> {
        std::iter::once(self.step).chain((0..self.along).map(move |_| self.step.other()))
    }

    /// The power of the point with respect to the sphere through `q` and the base triangle.
    /// It fits an `i64` while the edges and the candidate's own edge are within `MAX_EDGE`.
    #[inline]
    fn power(self, edges: &Edges) -> i64 {
        let ([a, b, c], edge) = (self.step.edges(), self.edge(edges));
        let size = |k: usize| dot(edges.vectors[k], edges.vectors[k]);
        dot(edge, edge) - size(a) + size(b) + self.along * size(c)
    }

    #[inline]
    pub fn sphere(self, edges: &Edges) -> Sphere {
        Sphere { power: self.power(edges), candidate: self }
    }

    /// Where on the ray of `step` the sphere is tightest. Spheres tighten all the way there.
    #[inline]
    pub fn tightest_on_ray(edges: &Edges, step: Step) -> i64 {
        // With t = along + 1, power / t is |m[c]|²·t + constant + power(−1) / t, which falls from
        // t to t + 1 exactly when t·(t + 1)·|m[c]|² < power(−1).
        let stride = edges.vectors[step.edges()[2]];
        let (size, excess) = (dot(stride, stride), Self { along: -1, step }.power(edges));
        if excess <= 2 * size {
            return 0;
        }
        let root = (excess / size).isqrt();
        if root * (root + 1) * size < excess { root } else { root - 1 }
    }
}

/// The sphere through the base triangle and a candidate.
#[derive(Clone, Copy, Debug)]
pub(super) struct Sphere {
    power: i64,
    pub candidate: Candidate,
}

impl Sphere {
    /// Whether this candidate is inside the other's sphere. Between cospherical candidates the
    /// order of [`Candidate`] decides, so the choice never depends on the order of the search.
    #[inline]
    pub fn is_tighter_than(self, other: Self) -> bool {
        // Spheres through one triangle are ordered by power over height above that triangle.
        let cross = |p: Self, q: Self| i128::from(p.power) * i128::from(q.candidate.along + 1);
        (cross(self, other), self.candidate) < (cross(other, self), other.candidate)
    }

    #[inline]
    pub fn tighter(self, other: Self) -> Self {
        if other.is_tighter_than(self) { other } else { self }
    }
}
