//! The three vectors that span a probe's tetrahedron or parallelepiped.

use super::{Point, Status};
use crate::lattice::vector::{add, cross, dot, scale, sub};

/// No component of an edge is larger, so products of two edges, and sums of a few, fit an `i64`.
pub(super) const MAX_EDGE: i64 = 1 << 28;

/// The paper's m₀, m₁ and m₂, always with determinant 1 and always pointing up.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) struct Edges {
    pub vectors: [Point; 3],
    /// Edges that lie in the surface. They take no part in any step, which gives the 2D variant.
    pub flat: [bool; 3],
}

/// The one update of every algorithm: edge `a` loses edge `b`.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(super) struct Step {
    a: u8,
    b: u8,
}

impl Step {
    /// Opposite steps are neighbours.
    pub const ALL: [Self; 6] = [
        Self::new(0, 1),
        Self::new(1, 0),
        Self::new(1, 2),
        Self::new(2, 1),
        Self::new(2, 0),
        Self::new(0, 2),
    ];

    pub const fn new(a: usize, b: usize) -> Self {
        Self { a: a as u8, b: b as u8 }
    }

    /// The place in [`ALL`](Self::ALL).
    #[inline]
    pub const fn index(self) -> usize {
        if self.b == (self.a + 1) % 3 { 2 * self.a as usize } else { 2 * self.b as usize + 1 }
    }

    /// The edge that changes, the edge that it loses, and the third.
    #[inline]
    pub const fn edges(self) -> [usize; 3] {
        [self.a as usize, self.b as usize, (3 - self.a - self.b) as usize]
    }

    /// The step in which the same edge loses the third.
    #[inline]
    pub const fn other(self) -> Self {
        Self { a: self.a, b: 3 - self.a - self.b }
    }
}

/// The largest component of `vector`, without its sign.
#[inline]
pub(super) fn extent(vector: Point) -> i64 {
    vector[0].abs().max(vector[1].abs()).max(vector[2].abs())
}

impl Edges {
    /// Whether `step` involves no flat edge.
    #[inline]
    pub fn allows(&self, step: Step) -> bool {
        let [a, b, _] = step.edges();
        !self.flat[a] && !self.flat[b]
    }

    /// What `step` would make of its edge.
    #[inline]
    pub fn after(&self, step: Step) -> Point {
        let [a, b, _] = step.edges();
        sub(self.vectors[a], self.vectors[b])
    }

    #[inline]
    pub fn take(&mut self, step: Step) {
        self.vectors[step.edges()[0]] = self.after(step);
    }

    /// The vector over which flat edges have height 0 and the others height 1.
    pub fn normal(&self) -> Point {
        let dual = |k: usize| cross(self.vectors[(k + 1) % 3], self.vectors[(k + 2) % 3]);
        (0..3).filter(|&k| !self.flat[k]).map(dual).fold([0; 3], add)
    }

    /// The status of a probe that has no candidate left.
    pub fn complete(&self) -> Status {
        match self.flat.iter().filter(|&&flat| flat).count() {
            0 => Status::Converged,
            1 => Status::FlatOneAxis,
            _ => Status::FlatTwoAxes,
        }
    }

    /// The two shortest vectors of height 0 among the flat edges and the differences of the others.
    pub fn basis(&self) -> [Point; 2] {
        let flat = (0..3).filter(|&k| self.flat[k]).map(|k| self.vectors[k]);
        let sides = Step::ALL.into_iter().step_by(2).filter(|&step| self.allows(step));
        let mut level = [None; 3];
        for (place, vector) in level.iter_mut().zip(flat.chain(sides.map(|s| self.after(s)))) {
            *place = Some(vector);
        }
        level.sort_by_key(|vector| vector.map_or(i64::MAX, |v| dot(v, v)));
        [level[0], level[1]].map(Option::unwrap_or_default)
    }
}

/// Gauss's reduction: the two shortest independent vectors of the lattice that `basis` spans.
pub(super) fn reduce([mut short, mut long]: [Point; 2]) -> [Point; 2] {
    loop {
        let size = dot(short, short);
        let shorter = sub(long, scale(short, (2 * dot(short, long) + size).div_euclid(2 * size)));
        if dot(shorter, shorter) < dot(long, long) {
            long = shorter;
        }
        if dot(long, long) >= size {
            return [short, long];
        }
        (short, long) = (long, short);
    }
}
