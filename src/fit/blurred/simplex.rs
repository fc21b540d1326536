//! The least width along one axis, by the dual simplex (Provot et al.'s linear program).
//!
//! The unknowns are the width `e` and the slopes `α, β ∈ [−1, 1]`. The paper's fourth unknown, the
//! offset, is eliminated: each difference `(x, y, z)` of two points asks `e ≥ αx + βy + z`.
//!
//! 1. Hold three constraints and their optimum. Its `e` is never above the least width.
//! 2. Find a constraint that it breaks: a slope limit, or else the difference of the highest and the
//!    lowest point. If there is none, it is the optimum of all.
//! 3. Exchange one of the three for it, and repeat. On lattice points that need not raise `e`, so
//!    `(e, α, β)` is minimised in lexicographic order: it rises at each pivot, and cannot cycle.

use crate::fit::Width;
use crate::lattice::slab::{GridPoint, Slab, widen};
use crate::lattice::vector::{add, cross, dot, scale, sub};

/// `row · (e, α, β) ≥ bound`.
#[derive(Clone, Copy, Debug)]
struct Constraint {
    row: [i64; 3],
    bound: i64,
}

/// When a solver may stop short of the least width.
#[derive(Clone, Copy)]
pub(crate) enum Goal {
    /// Never.
    Least,
    /// Once the least width is known to be above this.
    LeastWithin(Width),
    /// Also once any slab is within this.
    AnyWithin(Width),
}

/// Three constraints and their optimum, which bounds the width of any superset of their points.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Simplex {
    axis: usize,
    basis: [Constraint; 3],
    /// Where the optimum can move when each constraint is released; all lexicographically positive.
    edges: [[i64; 3]; 3],
    /// `(e, α, β) · determinant`.
    optimum: [i64; 3],
    determinant: i64,
}

impl Simplex {
    /// The optimum of `e ≥ 0`, `α ≥ −1` and `β ≥ −1`.
    pub(crate) fn new(axis: usize) -> Self {
        let edges = [[1, 0, 0], [0, 1, 0], [0, 0, 1]];
        let optimum = [0, -1, -1];
        let basis = std::array::from_fn(|k| Constraint { row: edges[k], bound: optimum[k] });
        Self { axis, basis, edges, optimum, determinant: 1 }
    }

    /// A slab around `points`, or `None` when the goal's width is too little.
    ///
    /// Pivots look only at `support`, a few of the points and at least one. The rest are scanned
    /// when those are satisfied, and their extremes join them.
    pub(crate) fn solve(
        &mut self,
        support: &mut Vec<GridPoint>,
        points: &[GridPoint],
        goal: Goal,
    ) -> Option<Slab> {
        loop {
            if !self.satisfy(support, goal) {
                return None;
            }
            let (slab, extremes) = Slab::around(points, self.normal());
            let enough = matches!(goal, Goal::AnyWithin(w) if w.covers(slab.range(), slab.scale()));
            if enough || slab.range() <= self.optimum[0] {
                return Some(slab);
            }
            for extreme in extremes {
                if !support.contains(&extreme) {
                    support.push(extreme);
                }
            }
        }
    }

    /// Pivots until the optimum holds `points`. False when it passes the goal's width first.
    pub(super) fn satisfy(&mut self, points: &[GridPoint], goal: Goal) -> bool {
        loop {
            let [width, alpha, beta] = self.optimum;
            if let Goal::LeastWithin(limit) | Goal::AnyWithin(limit) = goal
                && !limit.covers(width, self.determinant)
            {
                return false;
            }
            let violated = if alpha.abs() > self.determinant {
                Constraint { row: [0, -alpha.signum(), 0], bound: -1 }
            } else if beta.abs() > self.determinant {
                Constraint { row: [0, 0, -beta.signum()], bound: -1 }
            } else {
                let (slab, [lowest, highest]) = Slab::around(points, self.normal());
                if slab.range() <= width {
                    return true;
                }
                let difference = widen(sub(highest, lowest));
                let along = |turn: usize| difference[(self.axis + turn) % 3];
                Constraint { row: [1, -along(1), -along(2)], bound: along(0) }
            };
            self.pivot(violated);
        }
    }

    #[inline]
    fn normal(&self) -> [i64; 3] {
        let (alpha, beta, one) = (self.optimum[1], self.optimum[2], self.determinant);
        match self.axis {
            0 => [one, alpha, beta],
            1 => [beta, one, alpha],
            _ => [alpha, beta, one],
        }
    }

    /// Moves along the edge that meets `entering` lowest. One does, as a large `e` satisfies all.
    fn pivot(&mut self, entering: Constraint) {
        let rates = self.edges.map(|edge| dot(entering.row, edge));
        // Edge k meets the constraint after a move in proportion to `edges[k] / rates[k]`; these are
        // compared by cross-multiplying.
        let step = |k: usize, other: usize| {
            self.edges[k].map(|component| i128::from(component) * i128::from(rates[other]))
        };
        let mut leaving = 0;
        for k in 1..3 {
            if rates[k] > 0 && (rates[leaving] <= 0 || step(k, leaving) < step(leaving, k)) {
                leaving = k;
            }
        }
        self.basis[leaving] = entering;
        let [a, b, c] = self.basis;
        self.edges = [cross(b.row, c.row), cross(c.row, a.row), cross(a.row, b.row)];
        self.determinant = rates[leaving];
        let part = |k: usize| scale(self.edges[k], self.basis[k].bound);
        self.optimum = add(add(part(0), part(1)), part(2));
    }
}

/// The three axes, `first` first.
pub(crate) fn axes_from(first: usize) -> impl Iterator<Item = usize> {
    (first..first + 3).map(|axis| axis % 3)
}
