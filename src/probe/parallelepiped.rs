//! PH, PR and PR¹: a parallelepiped across the plane's upper side flattens against it.

use super::corners::Corners;
use super::edges::{Edges, Step};
use super::start::Run;
use super::{Estimate, Observer, Parallelepiped, Point, Probe, Status, choose};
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
        let mut run = Run::new(in_plane, observer);
        let corners = cell.corners(|point| run.in_plane(point));
        // An edge along which the cube leaves the plane rises; for the others a ray decides.
        edges.flat = [0, 1, 2].map(|k| {
            let leaves = |vertex: usize| corners.has(vertex) && !corners.has(vertex | 1 << k);
            !(0..8).any(leaves) && !self.rises(&mut run, cell.top, edges.vectors[k])
        });
        if !corners.is_separable() {
            return Err(self.bad_start("is not under a cube that a plane of its orthant separates"));
        }
        let mut state = State { cell, edges, corners };
        let mut updates = 0;
        let status = loop {
            run.cut_short = false;
            let next = choose::next(&state.edges, self.algorithm, |candidate| {
                let edge = candidate.edge(&state.edges);
                run.admits(edge) && self.rises(&mut run, state.cell.top, edge)
            });
            let candidate = match next {
                Ok(candidate) if candidate.along < self.thickness - updates => candidate,
                Err(status) if !run.cut_short => break status,
                _ => break Status::Limit,
            };
            updates += candidate.along + 1;
            if !candidate.steps().all(|step| state.take(step, &mut run)) {
                break Status::NonSeparable;
            }
            run.observer.step(&state.cell);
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
        run: &mut Run<impl FnMut(Point) -> bool, impl Observer>,
        top: Point,
        edge: Point,
    ) -> bool {
        run.observer.not_above();
        let mut strides = 1;
        while strides < 2 * self.thickness {
            if run.in_plane(sub(top, scale(edge, strides))) {
                return true;
            }
            if run.in_plane(add(top, scale(edge, strides))) {
                return false;
            }
            strides *= 2;
        }
        false
    }
}

struct State {
    cell: Parallelepiped,
    edges: Edges,
    corners: Corners,
}

impl State {
    /// Takes `step`, unless the parallelepiped would not be separable after it.
    fn take(
        &mut self,
        step: Step,
        run: &mut Run<impl FnMut(Point) -> bool, impl Observer>,
    ) -> bool {
        let (mut edges, mut top) = (self.edges, self.cell.top);
        edges.take(step);
        if self.corners.reversed {
            top = sub(top, edges.vectors[step.edges()[1]]);
        }
        let cell = Parallelepiped { top, edges: edges.vectors };
        let new = self.corners.new_vertices(step).map(|index| run.in_plane(cell.vertex(index)));
        let corners = self.corners.after(step, new);
        if !corners.is_separable() {
            return false;
        }
        if corners.reversed != self.corners.reversed {
            run.observer.inversion();
        }
        *self = Self { cell, edges, corners };
        true
    }
}
