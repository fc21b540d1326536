//! The optimal plane of points in three dimensions, with cheap first tries for nearly flat sets.

use super::search::{self, Problem};
use crate::Progress;
use crate::fit::Width;
use crate::fit::blurred::{Goal, Simplex, axes_from};
use crate::lattice::slab::{Point, Slab, dominant_axis, round_direction};
use crate::lattice::vector::dot;

/// A plane with its proof: exactly `inliers` points have `lower ≤ normal · point ≤ upper`, and no
/// plane of the width asked holds more than `upper_bound`.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(crate) struct RegionPlane {
    pub normal: [i64; 3],
    pub lower: i64,
    pub upper: i64,
    pub inliers: usize,
    pub upper_bound: usize,
}

/// Fits planes, and keeps its memory from one set of points to the next.
#[derive(Debug, Default)]
pub(crate) struct RegionFitter {
    search: search::Scratch,
    support: Vec<Point>,
    members: Vec<Point>,
    tally: Vec<u32>,
}

impl RegionFitter {
    /// A work limit that regions of `points` points seldom reach.
    pub(crate) fn usual_work(points: usize) -> u64 {
        2_000_000 + 4_000 * points as u64
    }

    /// The plane of axis width `width` that holds the most of `points`, which must not be empty.
    /// Its normal points to the side of `hint`.
    pub(crate) fn fit(
        &mut self,
        points: &[Point],
        width: Width,
        hint: [f64; 3],
        work_limit: u64,
    ) -> RegionPlane {
        self.fit_watched(points, width, hint, work_limit, &())
    }

    pub(in crate::fit) fn fit_watched(
        &mut self,
        points: &[Point],
        width: Width,
        hint: [f64; 3],
        work_limit: u64,
        progress: &dyn Progress,
    ) -> RegionPlane {
        let first_axis = dominant_axis(hint);
        let (hinted, extremes) = Slab::around(points, round_direction(hint, 256));
        self.support.clear();
        self.support.extend(extremes);
        let (mut slab, inliers, upper_bound) =
            match thinnest(points, &mut self.support, first_axis, width) {
                Some(slab) => {
                    // Points on a line leave the plane free to turn, so the hint decides.
                    let free = slab.range() == 0
                        && width.covers(hinted.range(), 256)
                        && is_collinear(points);
                    (if free { hinted } else { slab }, points.len(), points.len())
                }
                None => {
                    let (mut slab, known) = self.first_guess(points, width, hint);
                    let Self { search, support, members, .. } = self;
                    let coordinates = points.as_flattened();
                    let problem = Problem {
                        coordinates,
                        dimension: 3,
                        width,
                        first_axis,
                        work_limit,
                        progress,
                    };
                    let upper_bound =
                        search::search(problem, known, search, &mut |axis, indices| {
                            members.clear();
                            members.extend(indices.iter().map(|&index| points[index as usize]));
                            support.clear();
                            support.push(members[0]);
                            thinnest(members, support, axis, width)
                                .map(|found| slab = found)
                                .is_some()
                        });
                    (
                        slab,
                        points.iter().filter(|&&point| slab.contains(point)).count(),
                        upper_bound,
                    )
                }
            };
        if dot(slab.normal.map(|component| component as f64), hint) < 0.0 {
            slab = slab.flipped();
        }
        let Slab { normal, lower, upper } = slab.reduced();
        RegionPlane { normal, lower, upper, inliers, upper_bound }
    }

    /// The best of a few normals near the hint. Both faces of a slab count, so simple normals,
    /// which put many lattice points on them, are often optimal.
    fn first_guess(&mut self, points: &[Point], width: Width, hint: [f64; 3]) -> (Slab, usize) {
        let mut best = (Slab::around(&points[..1], [0, 0, 1]).0, 1);
        for size in [1, 2, 3, 4, 5, 6, 32] {
            let (all, _) = Slab::around(points, round_direction(hint, size));
            if all.range() > 4 * points.len() as i64 + 256 {
                continue;
            }
            self.tally.clear();
            self.tally.resize(all.range() as usize + 1, 0);
            for &point in points {
                self.tally[(all.height(point) - all.lower) as usize] += 1;
            }
            let reach = width.times(size).min(all.range()) as usize;
            let mut inside: u32 = self.tally[..reach].iter().sum();
            for (first, last) in (reach..self.tally.len()).enumerate() {
                inside += self.tally[last];
                if inside as usize > best.1 {
                    let lower = all.lower + first as i64;
                    best = (Slab { lower, upper: lower + reach as i64, ..all }, inside as usize);
                }
                inside -= self.tally[first];
            }
        }
        best
    }
}

/// The thinnest slab around `points` along the first axis on which it is within `width`.
fn thinnest(
    points: &[Point],
    support: &mut Vec<Point>,
    first_axis: usize,
    width: Width,
) -> Option<Slab> {
    axes_from(first_axis)
        .find_map(|axis| Simplex::new(axis).solve(support, points, Goal::LeastWithin(width)))
}

fn is_collinear(points: &[Point]) -> bool {
    use crate::lattice::slab::widen;
    use crate::lattice::vector::{cross, sub};
    let mut steps = points.iter().map(|&point| widen(sub(point, points[0])));
    let direction = steps.find(|&step| step != [0; 3]).unwrap_or_default();
    steps.all(|step| cross(step, direction) == [0; 3])
}
