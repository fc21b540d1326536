//! A blurred piece that takes points only while its axis width stays within a tolerance: the
//! incremental recognition of Provot et al., with the axis width.
//!
//! 1. If the witness slab can stretch to a new point within the tolerance, take the point.
//! 2. Else resume each axis's [`Simplex`] with the point. The first slab within the tolerance becomes
//!    the witness.
//! 3. If no axis has one, refuse the point, and forget the pivots that it caused.
//!
//! After each, the witness holds every point taken, and each program bounds their width from below.

use super::simplex::{Goal, Simplex, axes_from};
use crate::fit::Width;
use crate::lattice::slab::{GridPoint, Slab, dominant_axis, round_direction};

/// How finely a hint is rounded.
const HINT_SIZE: i64 = 1 << 16;

/// Older support points are forgotten past this many.
const MAX_SUPPORT: usize = 32;

/// The piece that a region grows as. Call [`reset`](Self::reset) before the first point.
#[derive(Clone, Debug, Default)]
pub(crate) struct GrowingPiece {
    tolerance: Width,
    points: Vec<GridPoint>,
    /// Points that were extreme in some direction: they settle most refusals without a scan.
    support: Vec<GridPoint>,
    /// A slab within the tolerance that holds every point.
    witness: Slab,
    /// The largest range that the witness may reach.
    reach: i64,
    /// By axis; `None` once the points are too wide along it.
    programs: [Option<Simplex>; 3],
    /// How much of `support` each program has seen.
    seen: [usize; 3],
}

impl GrowingPiece {
    /// Empties the piece. `hint` is the expected normal, and affects only the speed.
    pub(crate) fn reset(&mut self, tolerance: Width, hint: [f64; 3]) {
        self.tolerance = tolerance;
        self.points.clear();
        self.support.clear();
        let normal = round_direction(hint, HINT_SIZE);
        self.witness = Slab { normal, lower: i64::MAX, upper: i64::MIN };
        self.reach = tolerance.times(HINT_SIZE);
        self.programs = std::array::from_fn(|axis| Some(Simplex::new(axis)));
        self.seen = [0; 3];
    }

    /// Adds `point` exactly when the least axis width stays within the tolerance.
    #[inline]
    pub(crate) fn try_add(&mut self, point: GridPoint) -> bool {
        let height = self.witness.height(point);
        let (lower, upper) = (self.witness.lower.min(height), self.witness.upper.max(height));
        if upper - lower > self.reach {
            return self.try_tilting(point);
        }
        (self.witness.lower, self.witness.upper) = (lower, upper);
        self.points.push(point);
        true
    }

    fn try_tilting(&mut self, point: GridPoint) -> bool {
        let goal = Goal::AnyWithin(self.tolerance);
        if self.support.is_empty() {
            self.support.extend(Slab::around(&self.points, self.witness.normal).1);
        } else if self.support.len() > MAX_SUPPORT {
            self.support.drain(..MAX_SUPPORT / 2);
            self.seen = [0; 3];
        }
        self.points.push(point);
        for axis in axes_from(dominant_axis(self.witness.normal)) {
            let Some(program) = &mut self.programs[axis] else { continue };
            let known = self.support.len();
            // An axis that fails without the new point can never serve again.
            if self.seen[axis] != known && !program.satisfy(&self.support, goal) {
                self.programs[axis] = None;
                continue;
            }
            self.seen[axis] = known;
            let mut trial = *program;
            self.support.push(point);
            if let Some(slab) = trial.solve(&mut self.support, &self.points, goal) {
                *program = trial;
                self.witness = slab;
                self.reach = self.tolerance.times(slab.scale());
                return true;
            }
            self.support.remove(known);
        }
        self.points.pop();
        false
    }
}
