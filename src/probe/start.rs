//! Where a probe starts and how far it may go.

use super::candidate::Candidate;
use super::edges::{Edges, MAX_EDGE, extent};
use super::{Algorithm, Observer, Parallelepiped, Point, Status, choose};
use crate::error::{Error, Result};
use crate::lattice::vector::add;

/// The settings of a probe. Run it with [`parallelepiped`](Self::parallelepiped) or
/// [`tetrahedron`](Self::tetrahedron).
#[derive(Clone, Copy, Debug)]
pub struct Probe {
    start: Point,
    positive: [bool; 3],
    algorithm: Algorithm,
    pub(super) thickness: i64,
}

/// Keeps half coordinates of every vertex that a probe on a plane reaches exact in an `f64`.
const MAX_START: i64 = 1 << 40;

impl Probe {
    /// A probe from `start`, a point of the plane with coordinates within ±2⁴⁰. `positive` is the
    /// orthant: which components of the normal are positive. For a zero component either will do.
    pub fn new(start: Point, positive: [bool; 3]) -> Self {
        Self { start, positive, algorithm: Algorithm::default(), thickness: 1 << 12 }
    }

    /// Chooses the candidates. The default is [`Algorithm::Pr1`].
    #[must_use]
    pub fn algorithm(self, algorithm: Algorithm) -> Self {
        Self { algorithm, ..self }
    }

    /// The largest ‖N‖₁ for which the probe is to be exact, from 1 to 2²⁸; 4096 by default.
    /// The probe makes at most that many updates, and its rays are that many strides long.
    #[must_use]
    pub fn max_thickness(self, thickness: i64) -> Self {
        Self { thickness, ..self }
    }

    /// The unit cube above the start, once the settings are checked.
    pub(super) fn unit_cube(&self) -> Result<(Parallelepiped, Edges)> {
        if !(1..=MAX_EDGE).contains(&self.thickness) {
            let thickness = self.thickness;
            return Err(Error::Invalid(format!("a thickness of {thickness} is not in 1 to 2^28")));
        }
        if self.start.iter().any(|c| !(-MAX_START..=MAX_START).contains(c)) {
            return Err(self.bad_start("has a coordinate beyond ±2^40"));
        }
        let [x, y, z] = self.positive.map(|positive| if positive { 1 } else { -1 });
        let mut vectors = [[x, 0, 0], [0, y, 0], [0, 0, z]];
        if x * y * z < 0 {
            vectors.swap(0, 1);
        }
        let cube = Parallelepiped { top: add(self.start, [x, y, z]), edges: vectors };
        Ok((cube, Edges { vectors, flat: [false; 3] }))
    }

    /// The next candidate within the limits, or why the probe ends. `rises` says whether an edge
    /// points up, and `updates` counts the single steps so far.
    #[inline]
    pub(super) fn next_candidate(
        &self,
        edges: &Edges,
        updates: &mut i64,
        mut rises: impl FnMut(Point) -> bool,
    ) -> std::result::Result<Candidate, Status> {
        // An edge too long for exact arithmetic is passed over, and then no end is a true one.
        let mut cut_short = false;
        let next = choose::next(edges, self.algorithm, |candidate| {
            let edge = candidate.edge(edges);
            let fits = extent(edge) <= MAX_EDGE;
            cut_short |= !fits;
            fits && rises(edge)
        });
        match next {
            Ok(candidate) if candidate.along < self.thickness - *updates => {
                *updates += candidate.along + 1;
                Ok(candidate)
            }
            Err(status) if !cut_short => Err(status),
            _ => Err(Status::Limit),
        }
    }

    pub(super) fn bad_start(&self, fault: &str) -> Error {
        Error::Invalid(format!("the probe's start {:?} {fault}", self.start))
    }
}

/// The user's predicate, the paper's `InPlane`, with the observer that is told of each call.
pub(super) struct Oracle<'a, P, O> {
    predicate: P,
    pub observer: &'a mut O,
}

impl<'a, P: FnMut(Point) -> bool, O: Observer> Oracle<'a, P, O> {
    pub fn new(predicate: P, observer: &'a mut O) -> Self {
        Self { predicate, observer }
    }

    #[inline]
    pub fn in_plane(&mut self, point: Point) -> bool {
        self.observer.probe();
        (self.predicate)(point)
    }
}
