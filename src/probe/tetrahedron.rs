//! H, R and R¹, as Lachaud, Meyron and Roussillon recall them: a triangle in the plane rises under
//! a fixed point `q` above it.
//!
//! 1. `q` is the top of the unit cube, and the triangle's vertices are `q` less each edge. An edge
//!    whose lower end is not in the plane is taken as flat, and takes no part.
//! 2. Of the candidates in the plane, [`choose`](super::choose) takes the one with the tightest
//!    sphere, and it replaces a vertex. The triangle is still in the plane and is higher, and the
//!    edges still point up with determinant 1.
//! 3. The probe ends when no candidate is in the plane. If `q` is one of the lowest points above the
//!    plane, each edge that is not flat then has height 1, which gives the normal.

use super::start::Oracle;
use super::{Estimate, Observer, Point, Probe};
use crate::error::Result;
use crate::lattice::vector::sub;

impl Probe {
    /// Runs H, R or R¹. The normal is exact when the start is one of the plane's lowest points;
    /// from a higher one the probe ends early, on an approximation, and cannot tell.
    ///
    /// # Errors
    /// If a setting is out of range, or the unit cube above the start does not have its top vertex
    /// outside the plane and a neighbour of that vertex inside.
    pub fn tetrahedron(
        &self,
        in_plane: impl FnMut(Point) -> bool,
        observer: &mut impl Observer,
    ) -> Result<Estimate> {
        let (mut cell, mut edges) = self.unit_cube()?;
        let mut oracle = Oracle::new(in_plane, observer);
        let top = cell.top;
        edges.flat = edges.vectors.map(|edge| !oracle.in_plane(sub(top, edge)));
        if edges.flat == [true; 3] || oracle.in_plane(top) {
            return Err(self.bad_start("is not under a corner of the surface"));
        }
        let mut updates = 0;
        let status = loop {
            let rises = |edge| oracle.in_plane(sub(top, edge));
            let candidate = match self.next_candidate(&edges, &mut updates, rises) {
                Ok(candidate) => candidate,
                Err(status) => break status,
            };
            edges.vectors[candidate.step.edges()[0]] = candidate.edge(&edges);
            cell.edges = edges.vectors;
            oracle.observer.step(&cell);
        };
        Ok(Estimate::new(&edges, cell, status))
    }
}
