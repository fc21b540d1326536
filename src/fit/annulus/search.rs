//! Branch and bound on the centre, at the true width. The problem is that of Phan et al.; their
//! method is in [`approx`](crate::fit::approx).
//!
//! 1. Cover the range with squares. Every annulus that may beat the best then belongs to an open
//!    branch: a square of centres with a window of inner radii. Each later step keeps that so.
//! 2. Take the branch with the highest bound, and set aside the points that all of its annuli hold,
//!    or none.
//! 3. Try the simplest rational centre of its square. The best annulus is always counted exactly.
//! 4. Quarter the square, and keep the windows whose [`bound`](super::bound) passes the best count.
//!
//! It ends with a proof when no open bound passes that count. An optimum that only irrational
//! annuli reach is never found, and then shows as a bound above the count.

use super::bound::{AnnulusFamily, LiveWindow, Square};
use super::ring::{Centre, Ring};
use crate::error::Result;
use crate::fit::Width;
use crate::fit::cloud::Cloud;
use crate::progress::Progress;
use std::collections::BTreeMap;
use std::rc::Rc;

/// The largest denominator of a centre. No square has less than its inverse as half its side.
const MAX_CENTRE_SCALE: i64 = 1 << 24;

/// What a square costs beside its points. It also bounds the memory for open squares.
const OVERHEAD: u64 = 512;

/// A part of a family that may beat the best annulus.
struct CentreBranch {
    parent: Rc<AnnulusFamily>,
    square: Square,
    window: [f64; 2],
    bound: usize,
    depth: u32,
}

struct CentreSearch<'a> {
    cloud: &'a Cloud,
    width: Width,
    /// The width, rounded up.
    reach: f64,
    range: [[i64; 2]; 2],
    best: Ring,
    /// How many points `best` holds.
    inliers: usize,
    /// By bound, then depth, then age.
    open: BTreeMap<(usize, u32, u64), CentreBranch>,
    /// The highest bound of a square too small to quarter.
    unresolved: usize,
    work: u64,
}

/// The best annulus found, and a bound on the count of any whose centre is within `range`.
pub(super) fn search(
    cloud: &Cloud,
    width: Width,
    range: [[i64; 2]; 2],
    work_limit: u64,
    progress: &dyn Progress,
) -> Result<(Ring, usize)> {
    let middle = Centre { position: range.map(|[first, last]| first + last), scale: 2 };
    let reach = width.to_f64() * (1.0 + 1e-14);
    let (best, inliers) = Ring::fullest(cloud, middle, width);
    let mut search = CentreSearch {
        cloud,
        width,
        reach,
        range,
        best,
        inliers,
        open: BTreeMap::new(),
        unresolved: 0,
        work: 0,
    };
    search.cover_range(progress)?;
    let mut expanded = 0u64;
    while let Some((_, mut branch)) = search.open.pop_last() {
        if branch.bound <= search.inliers {
            break;
        }
        // A good annulus found early narrows every window, so now and then one branch is followed to its end.
        expanded += 1;
        let is_exhausted = search.work >= work_limit;
        let diving = expanded.is_power_of_two() || is_exhausted;
        loop {
            let mut children = search.expand(&branch);
            children.sort_by_key(|child| child.bound);
            let next = children.pop_if(|child| diving && child.bound > search.inliers);
            children.into_iter().for_each(|child| search.keep(child));
            let Some(next) = next else { break };
            branch = next;
        }
        progress.step(0)?;
        if is_exhausted {
            break;
        }
    }
    let bound = search.bound();
    Ok((search.best, bound))
}

impl CentreSearch<'_> {
    fn bound(&self) -> usize {
        let open = self.open.last_key_value().map_or(0, |(key, _)| key.0);
        open.max(self.unresolved).max(self.inliers)
    }

    fn keep(&mut self, branch: CentreBranch) {
        self.work += OVERHEAD;
        self.open.insert((branch.bound, branch.depth, self.work), branch);
    }

    /// Covers the range with squares, each with a gauge of its own.
    fn cover_range(&mut self, progress: &dyn Progress) -> Result<()> {
        let [[left, right], [bottom, top]] = self.range;
        let side = (((right - left).max(top - bottom) as u64).div_ceil(12)).next_power_of_two();
        let everything =
            AnnulusFamily { window: [0.0; 2], sure: 0, undecided: self.cloud.find(|_| true) };
        let everything = Rc::new(everything);
        for y in (bottom..=top).step_by(side as usize) {
            for x in (left..=right).step_by(side as usize) {
                let half = side as f64 / 2.0;
                let square = Square::new(self.cloud, [x as f64 + half, y as f64 + half], half);
                let radii = self.cloud.points().map(|point| square.radii(point));
                let window = radii
                    .fold([f64::MAX, f64::MIN], |[a, b], [c, d]| [a.min(c - self.reach), b.max(d)]);
                self.keep(CentreBranch {
                    parent: everything.clone(),
                    square,
                    window,
                    bound: self.cloud.len(),
                    depth: 0,
                });
                progress.step(0)?;
            }
        }
        Ok(())
    }

    fn expand(&mut self, branch: &CentreBranch) -> Vec<CentreBranch> {
        let (cloud, reach) = (self.cloud, self.reach);
        let family = Rc::new(branch.parent.narrow(cloud, reach, branch.square, branch.window));
        self.work +=
            OVERHEAD + branch.parent.undecided.len() as u64 + 5 * family.undecided.len() as u64;
        self.try_simplest_centre(&family, branch.square);
        let mut children = Vec::new();
        if branch.square.half * MAX_CENTRE_SCALE as f64 <= 1.0 {
            self.unresolved = self.unresolved.max(branch.bound);
            return children;
        }
        for square in branch.square.quarters() {
            if (0..2).any(|axis| square.middle[axis] - square.half > self.range[axis][1] as f64) {
                continue;
            }
            for LiveWindow { window, bound } in
                family.live_windows(cloud, reach, square, self.inliers)
            {
                let (parent, bound) = (family.clone(), bound.min(branch.bound));
                children.push(CentreBranch {
                    parent,
                    square,
                    window,
                    bound,
                    depth: branch.depth + 1,
                });
            }
        }
        children
    }

    /// Optima on lattice points often need a centre with a small denominator, which halving never hits.
    fn try_simplest_centre(&mut self, family: &AnnulusFamily, square: Square) {
        let Square { middle, half, .. } = square;
        let at_scale = |scale: i64| {
            let position = middle.map(|value| (value * scale as f64).round());
            let inside = (0..2)
                .all(|k| (position[k] - middle[k] * scale as f64).abs() <= half * scale as f64);
            inside.then(|| Centre { position: position.map(|value| value as i64), scale })
        };
        let Some(centre) =
            (1..=64).chain((7..=MAX_CENTRE_SCALE.ilog2()).map(|k| 1 << k)).find_map(at_scale)
        else {
            return;
        };
        let middle = centre.position.map(|value| value as f64 / centre.scale as f64);
        let spot = Square { middle, half: 0.0, ..square };
        if !family.live_windows(self.cloud, self.reach, spot, self.inliers).is_empty() {
            self.work += 16 * self.cloud.len() as u64;
            let (ring, inliers) = Ring::fullest(self.cloud, centre, self.width);
            if inliers > self.inliers {
                (self.best, self.inliers) = (ring, inliers);
            }
        }
    }
}
