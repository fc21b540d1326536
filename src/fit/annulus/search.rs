//! Branch and bound on the centre, at the true width.
//!
//! The square with the highest bound is quartered first. Annuli are tried at the simplest centre of
//! each square, and counted exactly. An optimum that only irrational annuli reach is never found,
//! and then shows as a bound above the count.

use super::bound::{Family, Square};
use super::ring::{Centre, Ring};
use crate::error::Result;
use crate::fit::Width;
use crate::fit::cloud::Cloud;
use crate::progress::Progress;
use std::collections::BTreeMap;
use std::rc::Rc;

/// No square is smaller than this in half its side.
const FINEST: i64 = 1 << 24;

/// What a square costs beside its points. It also bounds the memory for open squares.
const OVERHEAD: u64 = 512;

/// A part of a family that may beat the best annulus.
struct Branch {
    parent: Rc<Family>,
    square: Square,
    window: [f64; 2],
    bound: usize,
    depth: u32,
}

struct Search<'a> {
    cloud: &'a Cloud,
    width: Width,
    /// The width, rounded up.
    reach: f64,
    range: [[i64; 2]; 2],
    best: (Ring, usize),
    /// By bound, then depth, then age.
    open: BTreeMap<(usize, u32, u64), Branch>,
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
    let best = Ring::fullest(cloud, middle, width);
    let mut search =
        Search { cloud, width, reach, range, best, open: BTreeMap::new(), unresolved: 0, work: 0 };
    search.plant(progress)?;
    let mut expanded = 0u64;
    while let Some((_, mut branch)) = search.open.pop_last() {
        if branch.bound <= search.best.1 {
            break;
        }
        // A good annulus found early narrows every window, so now and then one branch is followed to its end.
        expanded += 1;
        let tired = search.work >= work_limit;
        let diving = expanded.is_power_of_two() || tired;
        loop {
            let mut children = search.expand(&branch);
            children.sort_by_key(|child| child.bound);
            let next = children.pop_if(|child| diving && child.bound > search.best.1);
            children.into_iter().for_each(|child| search.keep(child));
            let Some(next) = next else { break };
            branch = next;
        }
        progress.step(0)?;
        if tired {
            break;
        }
    }
    let bound = search.bound();
    Ok((search.best.0, bound))
}

impl Search<'_> {
    fn bound(&self) -> usize {
        let open = self.open.last_key_value().map_or(0, |(key, _)| key.0);
        open.max(self.unresolved).max(self.best.1)
    }

    fn keep(&mut self, branch: Branch) {
        self.work += OVERHEAD;
        self.open.insert((branch.bound, branch.depth, self.work), branch);
    }

    /// Covers the range with squares, each with a gauge of its own.
    fn plant(&mut self, progress: &dyn Progress) -> Result<()> {
        let [[left, right], [bottom, top]] = self.range;
        let side = (((right - left).max(top - bottom) as u64).div_ceil(12)).next_power_of_two();
        let everything = Family { window: [0.0; 2], sure: 0, undecided: self.cloud.find(|_| true) };
        let everything = Rc::new(everything);
        for y in (bottom..=top).step_by(side as usize) {
            for x in (left..=right).step_by(side as usize) {
                let half = side as f64 / 2.0;
                let square = Square::new(self.cloud, [x as f64 + half, y as f64 + half], half);
                let radii = self.cloud.points().map(|point| square.radii(point));
                let window = radii
                    .fold([f64::MAX, f64::MIN], |[a, b], [c, d]| [a.min(c - self.reach), b.max(d)]);
                self.keep(Branch {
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

    fn expand(&mut self, branch: &Branch) -> Vec<Branch> {
        let (cloud, reach) = (self.cloud, self.reach);
        let family = Rc::new(branch.parent.narrow(cloud, reach, branch.square, branch.window));
        self.work +=
            OVERHEAD + branch.parent.undecided.len() as u64 + 5 * family.undecided.len() as u64;
        self.try_simplest_centre(&family, branch.square);
        let mut children = Vec::new();
        if branch.square.half * FINEST as f64 <= 1.0 {
            self.unresolved = self.unresolved.max(branch.bound);
            return children;
        }
        for square in branch.square.quarters() {
            if (0..2).any(|axis| square.middle[axis] - square.half > self.range[axis][1] as f64) {
                continue;
            }
            for (window, bound) in family.runs(cloud, reach, square, self.best.1) {
                let (parent, bound) = (family.clone(), bound.min(branch.bound));
                children.push(Branch { parent, square, window, bound, depth: branch.depth + 1 });
            }
        }
        children
    }

    /// Optima on lattice points often need a centre with a small denominator, which halving never hits.
    fn try_simplest_centre(&mut self, family: &Family, square: Square) {
        let Square { middle, half, .. } = square;
        let at_scale = |scale: i64| {
            let position = middle.map(|value| (value * scale as f64).round());
            let inside = (0..2)
                .all(|k| (position[k] - middle[k] * scale as f64).abs() <= half * scale as f64);
            inside.then(|| Centre { position: position.map(|value| value as i64), scale })
        };
        let Some(centre) = (1..=64).chain((7..=FINEST.ilog2()).map(|k| 1 << k)).find_map(at_scale)
        else {
            return;
        };
        let middle = centre.position.map(|value| value as f64 / centre.scale as f64);
        let spot = Square { middle, half: 0.0, ..square };
        if !family.runs(self.cloud, self.reach, spot, self.best.1).is_empty() {
            self.work += 16 * self.cloud.len() as u64;
            let found = Ring::fullest(self.cloud, centre, self.width);
            if found.1 > self.best.1 {
                self.best = found;
            }
        }
    }
}
