//! `Find` (Algorithm 3 of the paper) and its variants: which candidate H, R and R¹ take next.
//!
//! 1. Ask which of the six points of the hexagon round `q` are below `q`. On a plane two opposite
//!    points never both are.
//! 2. Take the one whose sphere through the base triangle is tightest: no other is inside it. H stops here.
//! 3. R searches the ray from each of those points, and R¹ only the part of a ray that is inside the
//!    best sphere so far. Then no point of a ray that is below `q` is inside the chosen sphere.

use super::candidate::{Candidate, Sphere};
use super::edges::{Edges, Step};
use super::{Algorithm, Status};
use crate::lattice::vector::dot;

/// Which points of the hexagon are below `q`, in the order of [`Step::ALL`].
pub(super) struct Hexagon([bool; 6]);

impl Hexagon {
    #[inline]
    pub fn probe(edges: &Edges, mut is_below: impl FnMut(Candidate) -> bool) -> Self {
        let mut below = [false; 6];
        for (below, step) in below.iter_mut().zip(Step::ALL) {
            *below = edges.allows(step) && is_below(Candidate { along: 0, step });
        }
        Self(below)
    }

    /// Whether two opposite points are both below `q`, which no plane allows.
    #[inline]
    fn has_defect(&self) -> bool {
        self.0.chunks(2).any(|pair| pair[0] && pair[1])
    }

    #[inline]
    fn below(&self) -> impl Iterator<Item = Step> {
        Step::ALL.into_iter().zip(self.0).filter_map(|(step, below)| below.then_some(step))
    }

    /// The candidate below `q` whose sphere holds no other. `is_below` is asked only about points
    /// of rays; it must say no to any whose edge would be longer than `MAX_EDGE`.
    #[inline]
    pub fn choose(
        &self,
        edges: &Edges,
        algorithm: Algorithm,
        mut is_below: impl FnMut(Candidate) -> bool,
    ) -> Option<Candidate> {
        let spheres = self.below().map(|step| Candidate { along: 0, step }.sphere(edges));
        let mut best = spheres.reduce(Sphere::tighter)?;
        if algorithm == Algorithm::Ph {
            return Some(best.candidate);
        }
        for step in self.below().filter(|step| edges.allows(step.other())) {
            let mut ray = Ray { edges, step, is_below: &mut is_below };
            let found = match algorithm {
                Algorithm::Pr => ray.search_all(),
                _ if ray.is_short() && self.below().any(|s| s == step.other()) => {
                    ray.search_within(best)
                }
                _ => None,
            };
            best = found.map_or(best, |found| best.tighter(found));
        }
        Some(best.candidate)
    }
}

/// The next candidate, or the reason that there is none.
#[inline]
pub(super) fn next(
    edges: &Edges,
    algorithm: Algorithm,
    mut is_below: impl FnMut(Candidate) -> bool,
) -> Result<Candidate, Status> {
    let hexagon = Hexagon::probe(edges, &mut is_below);
    if hexagon.has_defect() {
        return Err(Status::PlanarityDefect);
    }
    hexagon.choose(edges, algorithm, is_below).ok_or_else(|| edges.complete())
}

/// The ray that starts at the hexagon point of `step`, which is below `q`. It climbs, so its points
/// are below `q` up to some place and not after it.
struct Ray<'a, F> {
    edges: &'a Edges,
    step: Step,
    is_below: F,
}

impl<F: FnMut(Candidate) -> bool> Ray<'_, F> {
    /// Whether its stride is the shorter of the two that leave the same vertex.
    fn is_short(&self) -> bool {
        let size = |k: usize| (dot(self.edges.vectors[k], self.edges.vectors[k]), k);
        let [_, b, c] = self.step.edges();
        size(c) < size(b)
    }

    fn at(&self, along: i64) -> Candidate {
        Candidate { along, step: self.step }
    }

    /// R: finds where the ray leaves the plane, and takes the best point before that.
    fn search_all(&mut self) -> Option<Sphere> {
        let step = self.step;
        let last = last_true(0, i64::MAX, |along| (self.is_below)(Candidate { along, step }));
        let along = last.min(Candidate::tightest_on_ray(self.edges, step));
        // Both rays of a vertex pass through the same first point, which counts as the short one's.
        (along > i64::from(!self.is_short())).then(|| self.at(along).sphere(self.edges))
    }

    /// R¹: probes only the part of the ray that is inside `best` and still tightening.
    fn search_within(&mut self, best: Sphere) -> Option<Sphere> {
        let (edges, step) = (self.edges, self.step);
        let tightest = Candidate::tightest_on_ray(edges, step);
        let is_outside = |along| !self.at(along).sphere(edges).is_tighter_than(best);
        let before = last_true(0, tightest, is_outside);
        let along = last_true(before, tightest, |along| (self.is_below)(Candidate { along, step }));
        (along > before).then(|| self.at(along).sphere(edges))
    }
}

/// The last number of `start..=end` for which `holds`, by doubling and then halving.
/// It is taken to hold at `start`, and never again once it has failed.
fn last_true(mut start: i64, mut end: i64, mut holds: impl FnMut(i64) -> bool) -> i64 {
    let mut stride = 1;
    while start < end {
        let middle = start + stride.min((end - start - 1) / 2 + 1);
        if holds(middle) {
            (start, stride) = (middle, stride * 2);
        } else {
            end = middle - 1;
        }
    }
    start
}
