//! H, R and R¹: a triangle in the plane rises under a fixed point above it.

use super::start::Run;
use super::{Estimate, Observer, Point, Probe, Status, choose};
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
        let mut run = Run::new(in_plane, observer);
        let top = cell.top;
        edges.flat = edges.vectors.map(|edge| !run.in_plane(sub(top, edge)));
        if edges.flat == [true; 3] || run.in_plane(top) {
            return Err(self.bad_start("is not under a corner of the surface"));
        }
        let mut updates = 0;
        let status = loop {
            run.cut_short = false;
            let next = choose::next(&edges, self.algorithm, |candidate| {
                let edge = candidate.edge(&edges);
                run.admits(edge) && run.in_plane(sub(top, edge))
            });
            let candidate = match next {
                Ok(candidate) if candidate.along < self.thickness - updates => candidate,
                Err(status) if !run.cut_short => break status,
                _ => break Status::Limit,
            };
            updates += candidate.along + 1;
            edges.vectors[candidate.step.edges()[0]] = candidate.edge(&edges);
            cell.edges = edges.vectors;
            run.observer.step(&cell);
        };
        Ok(Estimate::new(&edges, cell, status))
    }
}
