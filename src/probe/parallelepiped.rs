//! PH, PR and PR¹ (Algorithm 2 of Lachaud, Meyron and Roussillon): a parallelepiped across the
//! plane's upper side flattens against it.
//!
//! 1. Start from the unit cube, and set aside the edges that lie in the plane. The others point up.
//! 2. `NotAbove` says which candidates leave an edge that points up (Proposition 1), and
//!    [`choose`](super::choose) takes one. Edges still point up (Lemma 1), their determinant is
//!    still 1 (Lemma 4), and the sum of their heights has fallen (Theorem 1).
//! 3. Colour the new vertices. With fewer than four inside, go to the reverse state. The bottom
//!    vertex is still in the plane and the top one above it (Lemma 2); where no plane separates the
//!    colours, which the paper's planes never cause, stop before the step.
//! 4. Repeat from 2 until no candidate is left, within ‖N‖₁ steps (Corollary 1). Each edge that is
//!    not flat then has height 1 (Theorem 3), which gives the normal.

use super::corners::Corners;
use super::edges::{Edges, Step};
use super::start::Oracle;
use super::{Estimate, Observer, Parallelepiped, Point, Probe, Status};
use crate::error::Result;
use crate::lattice::vector::{add, scale, sub};

impl Probe {
    /// Runs PH, PR or PR¹ (Algorithm 2 of the paper). The normal is exact from any point of a plane
    /// no thicker than [`max_thickness`](Self::max_thickness), zero components included.
    ///
    /// `in_plane` is asked about points up to twice that many edges away, so it should work out
    /// heights in `i128` when the thickness is above 2²⁰.
    ///
    /// # Errors
    /// If a setting is out of range, or no plane of the orthant separates the unit cube above the
    /// start with the start inside.
    pub fn parallelepiped(
        &self,
        in_plane: impl FnMut(Point) -> bool,
        observer: &mut impl Observer,
    ) -> Result<Estimate> {
        let (cell, mut edges) = self.unit_cube()?;
        let mut oracle = Oracle::new(in_plane, observer);
        let corners = cell.corners(|point| oracle.in_plane(point));
        // An edge along which the cube leaves the plane rises; for the others a ray decides.
        edges.flat = [0, 1, 2].map(|k| {
            let leaves = |vertex: usize| corners.has(vertex) && !corners.has(vertex | 1 << k);
            !(0..8).any(leaves) && !self.rises(&mut oracle, cell.top, edges.vectors[k])
        });
        if !corners.is_separable() {
            return Err(self.bad_start("is not under a cube that a plane of its orthant separates"));
        }
        let mut state = ProbedCell { cell, edges, corners };
        let mut updates = 0;
        let status = loop {
            let rises = |edge| self.rises(&mut oracle, state.cell.top, edge);
            let candidate = match self.next_candidate(&state.edges, &mut updates, rises) {
                Ok(candidate) => candidate,
                Err(status) => break status,
            };
            if !candidate.steps().all(|step| state.take(step, &mut oracle)) {
                break Status::NonSeparable;
            }
            oracle.observer.step(&state.cell);
        };
        Ok(Estimate::new(&state.edges, state.cell, status))
    }

    /// `NotAbove` (Algorithm 1) for the point `top − edge`: whether `edge` points up.
    ///
    /// The paper turns the parallelepiped over in the reverse state, and its rays with it. Both
    /// states come to this one question about an edge. Its last stride must reach the thickness,
    /// where the paper's loop stops short.
    fn rises(
        &self,
        oracle: &mut Oracle<impl FnMut(Point) -> bool, impl Observer>,
        top: Point,
        edge: Point,
    ) -> bool {
        oracle.observer.not_above();
        let mut strides = 1;
        while strides < 2 * self.thickness {
            if oracle.in_plane(sub(top, scale(edge, strides))) {
                return true;
            }
            if oracle.in_plane(add(top, scale(edge, strides))) {
                return false;
            }
            strides *= 2;
        }
        false
    }
}

struct ProbedCell {
    cell: Parallelepiped,
    edges: Edges,
    corners: Corners,
}

impl ProbedCell {
    /// Takes `step`, unless the parallelepiped would not be separable after it.
    fn take(
        &mut self,
        step: Step,
        oracle: &mut Oracle<impl FnMut(Point) -> bool, impl Observer>,
    ) -> bool {
        let (mut edges, mut top) = (self.edges, self.cell.top);
        edges.take(step);
        if self.corners.reversed {
            top = sub(top, edges.vectors[step.edges()[1]]);
        }
        let cell = Parallelepiped { top, edges: edges.vectors };
        let new = self.corners.new_vertices(step).map(|index| oracle.in_plane(cell.vertex(index)));
        let corners = self.corners.after(step, new);
        if !corners.is_separable() {
            return false;
        }
        if corners.reversed != self.corners.reversed {
            oracle.observer.inversion();
        }
        *self = Self { cell, edges, corners };
        true
    }
}
