//! Branch and bound on the slopes, in any dimension. The problem is that of Zrour et al.; the method
//! is not theirs. For each dominant axis:
//!
//! 1. Start from the box of all slopes within ±1, with the window of all offsets ([`chart`]).
//! 2. Over a box, each point can be an inlier only on one interval of offsets. So the deepest overlap
//!    of those intervals bounds every plane of the box. Intervals are only ever rounded outwards.
//! 3. Quarter the box, depth first ([`node`]). A quarter keeps only the offsets whose bound passes
//!    the best count, and only the points that are undecided there. Any better plane is still in
//!    an open node.
//! 4. Where the bound stalls, or few points are undecided, offer sets of points to a [`SlabOracle`]
//!    ([`finish`]). Only a set that it has found a slab around becomes the best.
//!
//! A node left open for lack of work or precision passes its bound on to the result, so the bound
//! that is returned always holds.

mod chart;
mod finish;
mod lanes;
mod node;

use crate::fit::Width;
use crate::progress::Progress;
use chart::Chart;
use node::{NodeStack, SlopeNode};

/// What a node costs beside its points.
const NODE_OVERHEAD: u64 = 64;

/// How much work passes between two looks at whether to stop.
const POLL_INTERVAL: u64 = 1 << 22;

/// Decides exactly whether one slab holds the points with these indices, and keeps it if so.
/// The first argument is the likely dominant axis.
pub(super) type SlabOracle<'a> = &'a mut dyn FnMut(usize, &[u32]) -> bool;

pub(super) struct SlopeProblem<'a> {
    /// `dimension` numbers a point, in `0..=MAX_EXTENT`. No slab holds all the points.
    pub coordinates: &'a [i32],
    pub dimension: usize,
    pub width: Width,
    /// The dominant axis of the known plane, if that is likely to be near the optimum.
    pub likely_axis: Option<usize>,
    pub work_limit: u64,
    pub progress: &'a dyn Progress,
}

/// Memory that searches reuse. What it held has no effect.
#[derive(Debug, Default)]
pub(super) struct SearchMemory {
    chart: Chart,
    stack: NodeStack,
    members: Vec<u32>,
}

struct SlopeSearch<'a> {
    problem: SlopeProblem<'a>,
    scratch: &'a mut SearchMemory,
    oracle: SlabOracle<'a>,
    best: usize,
    /// This round looks only for counts above this.
    aspiration: usize,
    /// The highest bound that this round has left open for lack of work or precision.
    unresolved: usize,
    /// The depth from which this round last dived.
    deepest: usize,
    work: u64,
    next_poll: u64,
    /// The work at which to give up halving, and enumerate some node above the current one.
    deadline: u64,
}

/// Offers `oracle` sets of more than `known` points, and returns a bound on the size of any that it would take.
pub(super) fn search<'a>(
    problem: SlopeProblem<'a>,
    known: usize,
    scratch: &'a mut SearchMemory,
    oracle: SlabOracle<'a>,
) -> usize {
    scratch.chart.reset(problem.coordinates, problem.dimension, problem.width);
    let (mut upper, work_limit, guessed) =
        (scratch.chart.count - 1, problem.work_limit, problem.likely_axis.is_some());
    let mut search = SlopeSearch {
        problem,
        scratch,
        oracle,
        best: known,
        aspiration: 0,
        unresolved: 0,
        deepest: 0,
        work: 0,
        next_poll: POLL_INTERVAL,
        deadline: u64::MAX,
    };
    if guessed {
        // A round that is cut short bounds little, so some work is kept for rounds that aim higher.
        search.problem.work_limit -= work_limit / 4;
        upper = search.round(0, upper);
        search.problem.work_limit = work_limit.max(search.work + work_limit / 4);
        search.unresolved = 0;
    }
    // Depth first with a poor best would prove each lesser plane in turn. So the first rounds
    // aim high: they are cheap, each lowers the bound, and they find better planes on the way.
    while search.best < upper && search.unresolved == 0 {
        let aim = upper * 5 / 8;
        let aspiration = match guessed {
            true => aim.max(upper.midpoint(search.best)),
            false if aim - aim / 5 > search.best => aim,
            false => 0,
        };
        upper = search.round(aspiration, upper);
    }
    upper.max(search.best)
}

impl SlopeSearch<'_> {
    /// Looks on every axis for counts above `aspiration`, and returns what is left of the bound `upper`.
    fn round(&mut self, aspiration: usize, upper: usize) -> usize {
        (self.aspiration, self.deepest) = (aspiration, 0);
        let (first, dimension) = (self.problem.likely_axis.unwrap_or(0), self.problem.dimension);
        for turn in 0..dimension {
            if self.best < upper {
                self.scratch.chart.turn_to((first + turn) % dimension);
                let root = self.scratch.stack.root(&self.scratch.chart, upper);
                self.explore(root);
            }
        }
        aspiration.max(self.unresolved)
    }

    fn is_exhausted(&mut self) -> bool {
        if self.work >= self.next_poll {
            self.next_poll = self.work + POLL_INTERVAL;
            if self.problem.progress.interrupted() {
                self.problem.work_limit = 0;
            }
        }
        self.work >= self.problem.work_limit
    }

    /// Halves `node` until that has cost as much as enumerating it would, and then enumerates.
    fn explore(&mut self, node: SlopeNode) {
        if self.work >= self.deadline {
            return;
        }
        if self.is_exhausted() {
            if self.unresolved == 0 {
                self.split(node, true);
            }
            self.unresolved = self.unresolved.max(node.bound);
            return;
        }
        let own =
            self.enumeration_cost(&node).map_or(u64::MAX, |cost| self.work.saturating_add(cost));
        if own >= self.deadline.min(self.problem.work_limit) {
            return self.split(node, false);
        }
        let (deadline, unresolved) = (self.deadline, self.unresolved);
        self.deadline = own;
        self.split(node, false);
        if self.work >= own || self.unresolved > unresolved {
            // Enumeration settles the whole node, and so also what halving left open under it.
            let finished = self.enumerate(node.window);
            self.unresolved = if finished { unresolved } else { unresolved.max(node.bound) };
        }
        self.deadline = deadline;
    }

    /// Explores the branches of `node`. A dive follows only the best, to find a good plane quickly.
    fn split(&mut self, mut node: SlopeNode, diving: bool) {
        let SearchMemory { chart, stack, .. } = &mut *self.scratch;
        let Some(level) =
            chart.level(node.depth).filter(|level| stack.sharpen(&mut node, level, chart))
        else {
            if !diving {
                self.unresolved = self.unresolved.max(node.bound);
            }
            return;
        };
        self.work += node.list.len as u64 + NODE_OVERHEAD;
        let first = stack.branches.len();
        stack.branch(
            &node,
            &level,
            if diving { self.best } else { self.best.max(self.aspiration) },
        );
        // Nothing here reaches the aspiration, but a lesser plane may still raise the best.
        if stack.branches.len() == first
            && !diving
            && self.aspiration > self.best
            && node.depth > self.deepest
        {
            self.deepest = node.depth;
            return self.split(node, true);
        }
        let past = if diving { stack.branches.len().min(first + 1) } else { stack.branches.len() };
        let outer = level.slopes.map(|slope| chart.middle[slope]);
        // Settling costs a pass over all points, so it waits longer where few are undecided.
        let patience = (chart.count / node.list.len.max(1)).ilog2() / 2 + chart.slopes() as u32 / 2;
        let is_fine = level.blur < chart.width.max(1 << chart.places);
        for index in first..past {
            let branch = self.scratch.stack.branches[index];
            if branch.bound <= self.best {
                break;
            }
            self.scratch.chart.enter(&level, branch.quarter);
            let settling = is_fine && branch.bound == node.bound && node.stalled >= patience;
            if settling {
                self.settle(branch.peak);
            }
            if branch.bound > self.best {
                let mut child =
                    self.scratch.stack.descend(&node, &level, &branch, index + 1 == past);
                child.stalled *= u32::from(!settling);
                if diving { self.split(child, true) } else { self.explore(child) }
            }
            for (slope, middle) in level.slopes.into_iter().zip(outer) {
                self.scratch.chart.middle[slope] = middle;
            }
        }
        self.scratch.stack.branches.truncate(first);
    }
}
