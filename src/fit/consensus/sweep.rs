//! Algorithm 1 of Zrour et al., in O(N³ log N).
//!
//! 1. Take each pair of points, and each face of the slab. The planes with both points on that face
//!    are a pencil, which is a line in the dual space. Some optimal plane is in one of the pencils.
//! 2. Each point is an inlier on one interval of the pencil, or none. Its ends are exact fractions.
//! 3. Sweep the sorted ends. The count at each is that of the intervals which hold it, so the
//!    deepest overlap is the pencil's largest consensus set.
//!
//! Unlike the paper, this runs every axis and keeps the slopes within ±1. An optimum can then rest
//! on a slope limit, so the pencils of one point and one limit are swept too.

use crate::error::{Error, Result};
use crate::fit::Width;
use crate::fit::cloud::Cloud;
use crate::lattice::vector::sub;
use crate::progress::{Progress, Stage};
use std::cmp::Ordering;
use std::collections::BTreeSet;

/// Points in general position have a tie for every triple, which no memory would hold.
const MAX_TIES: usize = 100_000;

/// A slope times the width's denominator, as a fraction: below 2⁸² over a positive 2⁴⁰.
#[derive(Clone, Copy)]
struct Moment(i128, i64);

impl Moment {
    #[inline]
    fn compare(&self, other: &Self) -> Ordering {
        (self.0 * i128::from(other.1)).cmp(&(other.0 * i128::from(self.1)))
    }
}

/// The planes that contain `direction` and have `anchor` on one face. The slope of axis `free`
/// is the parameter, and that of the other minor axis follows from it.
struct Pencil {
    anchor: [i64; 3],
    direction: [i64; 3],
    free: usize,
    upper_face: bool,
    width: Width,
    /// Where both slopes are within ±1.
    range: [Moment; 2],
}

impl Pencil {
    /// `None` when no plane within the slope limits contains `direction`.
    fn new(anchor: [i64; 3], direction: [i64; 3], upper_face: bool, width: Width) -> Option<Self> {
        let free = usize::from(direction[0].abs() > direction[1].abs());
        let direction = direction.map(|component| component * direction[1 - free].signum());
        let unit = i128::from(width.denominator());
        let limit = i128::from(direction[1 - free]) * unit;
        let mut pencil = Self {
            anchor,
            direction,
            free,
            upper_face,
            width,
            range: [Moment(-unit, 1), Moment(unit, 1)],
        };
        pencil.range =
            pencil.clip(direction[free], direction[2], -limit, limit).filter(|_| limit > 0)?;
        Some(pencil)
    }

    /// The part of the range where `low ≤ (rate · slope + start) · denominator ≤ high`.
    #[inline]
    fn clip(&self, rate: i64, start: i64, low: i128, high: i128) -> Option<[Moment; 2]> {
        let start = i128::from(start) * i128::from(self.width.denominator());
        let [enter, leave] = match rate.cmp(&0) {
            // The paper's first two degenerate cases: an inlier everywhere or nowhere.
            Ordering::Equal => return (low..=high).contains(&start).then_some(self.range),
            Ordering::Greater => [Moment(low - start, rate), Moment(high - start, rate)],
            Ordering::Less => [Moment(start - high, -rate), Moment(start - low, -rate)],
        };
        let enter = std::cmp::max_by(enter, self.range[0], Moment::compare);
        let leave = std::cmp::min_by(leave, self.range[1], Moment::compare);
        enter.compare(&leave).is_le().then_some([enter, leave])
    }

    /// Where `point` is an inlier.
    #[inline]
    fn interval(&self, point: [i64; 3]) -> Option<[Moment; 2]> {
        let (offset, tied) = (sub(point, self.anchor), 1 - self.free);
        let minor =
            |axis: usize| offset[axis] * self.direction[tied] - offset[tied] * self.direction[axis];
        let thickness = i128::from(self.width.numerator()) * i128::from(self.direction[tied]);
        let low = if self.upper_face { -thickness } else { 0 };
        self.clip(minor(self.free), minor(2), low, low + thickness)
    }
}

/// The largest consensus sets that have been met.
struct Sweep {
    keep_ties: bool,
    best: usize,
    sets: BTreeSet<Vec<u32>>,
    enters: Vec<Moment>,
    leaves: Vec<Moment>,
}

impl Sweep {
    fn along(&mut self, pencil: &Pencil, points: &[[i64; 3]]) {
        self.enters.clear();
        self.leaves.clear();
        for [enter, leave] in points.iter().filter_map(|&point| pencil.interval(point)) {
            self.enters.push(enter);
            self.leaves.push(leave);
        }
        self.enters.sort_unstable_by(Moment::compare);
        self.leaves.sort_unstable_by(Moment::compare);
        let mut left = 0;
        for (index, now) in self.enters.iter().enumerate() {
            // The third degenerate case: at one moment, all points enter before any leaves.
            if self.enters.get(index + 1).is_some_and(|next| next.compare(now).is_eq()) {
                continue;
            }
            while self.leaves[left].compare(now).is_lt() {
                left += 1;
            }
            let inside = index + 1 - left;
            if inside > self.best {
                self.best = inside;
                self.sets.clear();
            }
            if inside == self.best && self.sets.len() <= if self.keep_ties { MAX_TIES } else { 0 } {
                let holds = |[enter, leave]: [Moment; 2]| {
                    enter.compare(now).is_le() && now.compare(&leave).is_le()
                };
                let inliers = (0..)
                    .zip(points)
                    .filter(|(_, point)| pencil.interval(**point).is_some_and(holds));
                self.sets.insert(inliers.map(|(index, _)| index).collect());
            }
        }
    }
}

/// One largest consensus set, or with `all` every one, in lexicographic order.
pub(in crate::fit) fn sweep(
    cloud: &Cloud,
    width: Width,
    all: bool,
    progress: &dyn Progress,
) -> Result<Vec<Vec<u32>>> {
    let dimension = cloud.dimension;
    if dimension > 3 {
        return Err(Error::Invalid(format!(
            "the sweep works in 2 and 3 dimensions, not {dimension}: use --method exact or exhaustive"
        )));
    }
    let mut sweep = Sweep {
        keep_ties: all,
        best: 0,
        sets: BTreeSet::new(),
        enters: Vec::new(),
        leaves: Vec::new(),
    };
    progress.start(Stage::Sweep, (dimension * cloud.len()) as u64);
    for axis in 0..dimension {
        // Heights come last. A line in 2D is a plane that contains the direction (0, 1, 0).
        let turn = |point: &[i32]| {
            let second = if dimension == 3 { point[(axis + 2) % 3] } else { 0 };
            [point[(axis + 1) % dimension], second, point[axis]].map(i64::from)
        };
        let points: Vec<_> = cloud.points().map(turn).collect();
        for (index, &anchor) in points.iter().enumerate() {
            let mut directions = vec![[0, 1, 0]];
            if dimension == 3 {
                directions = vec![[1, 0, 1], [1, 0, -1], [0, 1, 1], [0, 1, -1]];
                directions.extend(points[index + 1..].iter().map(|&other| sub(other, anchor)));
            }
            for direction in directions {
                for pencil in [false, true]
                    .into_iter()
                    .filter_map(|face| Pencil::new(anchor, direction, face, width))
                {
                    sweep.along(&pencil, &points);
                }
                progress.step(0)?;
            }
            progress.step(1)?;
        }
    }
    if sweep.sets.len() > MAX_TIES {
        let best = sweep.best;
        return Err(Error::TooLarge(format!(
            "more than {MAX_TIES} sets of {best} points are optimal: too many to list"
        )));
    }
    Ok(sweep.sets.into_iter().collect())
}
