//! The optimal plane of a region's voxels, which lie near one plane whose normal is roughly known.
//!
//! 1. Ask the dual simplex for a slab around all the points. If there is one, it is optimal.
//! 2. Else try a few simple normals near the hint. The fullest of their slabs bounds the count from below.
//! 3. Raise that count by [`search`], which also bounds it from above. The two are equal unless
//!    the search runs out of work or precision.

use super::search::{self, SlopeProblem};
use crate::fit::Width;
use crate::fit::blurred::{Goal, Simplex, axes_from};
use crate::lattice::slab::{GridPoint, Slab, dominant_axis, round_direction, widen};
use crate::lattice::vector::{cross, dot, sub};

/// How finely the hint is rounded.
const HINT_SIZE: i64 = 4096;

/// A plane with its proof: exactly `inliers` of the `points` have `lower ≤ normal · point ≤ upper`,
/// and no plane of the width asked holds more than `upper_bound`.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, serde::Serialize, serde::Deserialize)]
pub(crate) struct RegionPlane {
    pub normal: [i64; 3],
    pub lower: i64,
    pub upper: i64,
    pub points: usize,
    pub inliers: usize,
    pub upper_bound: usize,
}

impl RegionPlane {
    #[inline]
    pub(crate) fn slab(&self) -> Slab {
        Slab { normal: self.normal, lower: self.lower, upper: self.upper }
    }
}

/// A [`RegionPlane`] before it is turned to the hint and reduced.
struct BoundedSlab {
    slab: Slab,
    inliers: usize,
    upper_bound: usize,
}

/// Fits planes, and keeps its memory from one set of points to the next.
#[derive(Debug, Default)]
pub(crate) struct RegionFitter {
    search: search::SearchMemory,
    support: Vec<GridPoint>,
    members: Vec<GridPoint>,
    tally: Vec<u32>,
}

impl RegionFitter {
    /// A work limit that regions of `points` points seldom reach.
    pub(crate) fn usual_work(points: usize) -> u64 {
        2_000_000 + 2_000 * points as u64
    }

    /// The plane of axis width `width` that holds the most of `points`, which must not be empty.
    /// Its normal points to the side of `hint`.
    pub(crate) fn fit(
        &mut self,
        points: &[GridPoint],
        width: Width,
        hint: [f64; 3],
        work_limit: u64,
    ) -> RegionPlane {
        let (hinted, extremes) = Slab::around(points, round_direction(hint, HINT_SIZE));
        self.support.clear();
        self.support.extend(extremes);
        let all = points.len();
        let whole = |slab| BoundedSlab { slab, inliers: all, upper_bound: all };
        let BoundedSlab { slab, inliers, upper_bound } =
            match thinnest(points, &mut self.support, dominant_axis(hint), width) {
                // Points on a line leave the plane free to turn, so the hint decides.
                Some(_) if width.covers(hinted.range(), HINT_SIZE) && is_collinear(points) => {
                    whole(hinted)
                }
                Some(slab) => whole(slab),
                None => self.search(points, width, hint, extremes, work_limit),
            };
        let slab = if dot(slab.normal.map(|component| component as f64), hint) < 0.0 {
            slab.flipped()
        } else {
            slab
        };
        let Slab { normal, lower, upper } = slab.reduced();
        RegionPlane { normal, lower, upper, points: all, inliers, upper_bound }
    }

    /// The thinnest slab round `points` whose normal is largest, and positive, on `axis`, unless it
    /// is wider than `limit`. `hint` only saves time.
    pub(crate) fn thinnest_along(
        &mut self,
        points: &[GridPoint],
        axis: usize,
        limit: Width,
        hint: [f64; 3],
    ) -> Option<Slab> {
        self.support.clear();
        self.support.extend(Slab::around(points, round_direction(hint, HINT_SIZE)).1);
        Simplex::new(axis).solve(&mut self.support, points, Goal::LeastWithin(limit))
    }

    fn search(
        &mut self,
        points: &[GridPoint],
        width: Width,
        hint: [f64; 3],
        extremes: [GridPoint; 2],
        work_limit: u64,
    ) -> BoundedSlab {
        let (mut slab, known) = self.first_guess(points, width, hint, extremes[0]);
        // No slab holds all the points, so all but one is optimal.
        if known + 1 == points.len() {
            return BoundedSlab { slab, inliers: known, upper_bound: known };
        }
        let Self { search, support, members, .. } = self;
        let likely_axis = (2 * known >= points.len()).then(|| dominant_axis(hint));
        let problem = SlopeProblem {
            coordinates: points.as_flattened(),
            dimension: 3,
            width,
            likely_axis,
            work_limit,
            progress: &(),
        };
        let upper_bound = search::search(problem, known, search, &mut |axis, indices| {
            members.clear();
            members.extend(indices.iter().map(|&index| points[index as usize]));
            support.clear();
            support.extend(Slab::around(members, slab.normal).1);
            thinnest(members, support, axis, width).map(|found| slab = found).is_some()
        });
        let inliers = points.iter().filter(|&&point| slab.contains(point)).count();
        BoundedSlab { slab, inliers, upper_bound }
    }

    /// The best of a few normals near the hint. Both faces of a slab count, so simple normals,
    /// which put many lattice points on them, are often optimal.
    fn first_guess(
        &mut self,
        points: &[GridPoint],
        width: Width,
        hint: [f64; 3],
        lowest: GridPoint,
    ) -> (Slab, usize) {
        let mut best = (Slab::around(&points[..1], [0, 0, 1]).0, 1);
        let side = points.len().isqrt() as i64;
        for size in (1..=(side * 2 / 3).clamp(3, 10)).chain((side >= 12).then_some(4 * side)) {
            // Heights are tallied over a few voxels from the lowest point; the last place takes all others.
            let normal = round_direction(hint, size);
            let (first, reach) =
                (dot(normal, widen(lowest)) - 2 * size, width.times(size).min(64 * size) as usize);
            let places = reach + 5 * size as usize;
            self.tally.clear();
            self.tally.resize(places + 1, 0);
            for &point in points {
                self.tally[((dot(normal, widen(point)) - first) as usize).min(places)] += 1;
            }
            let mut inside: u32 = self.tally[..reach].iter().sum();
            let mut fullest = 0;
            for (place, (leaving, entering)) in
                self.tally.iter().zip(&self.tally[reach..places]).enumerate()
            {
                inside += entering;
                // The count above its place, so that one maximum finds both.
                fullest = fullest.max(u64::from(inside) << 32 | place as u64);
                inside -= leaving;
            }
            let (count, lower) = ((fullest >> 32) as usize, first + i64::from(fullest as u32));
            if count > best.1 {
                best = (Slab { normal, lower, upper: lower + reach as i64 }, count);
            }
        }
        best
    }
}

/// The thinnest slab around `points` along the first axis on which it is within `width`.
fn thinnest(
    points: &[GridPoint],
    support: &mut Vec<GridPoint>,
    first_axis: usize,
    width: Width,
) -> Option<Slab> {
    axes_from(first_axis)
        .find_map(|axis| Simplex::new(axis).solve(support, points, Goal::LeastWithin(width)))
}

fn is_collinear(points: &[GridPoint]) -> bool {
    let mut steps = points.iter().map(|&point| widen(sub(point, points[0])));
    let direction = steps.find(|&step| step != [0; 3]).unwrap_or_default();
    steps.all(|step| cross(step, direction) == [0; 3])
}
