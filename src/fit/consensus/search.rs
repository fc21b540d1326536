//! Branch and bound on the slopes, in any dimension.

use super::chart::{Chart, Halving};
use crate::Progress;
use crate::fit::Width;
use std::ops::Range;

/// Decides exactly whether one slab holds the points with these indices, and keeps it if so.
pub(super) type Judge<'a> = &'a mut dyn FnMut(usize, &[u32]) -> bool;

pub(super) struct Problem<'a> {
    pub coordinates: &'a [i32],
    pub dimension: usize,
    pub width: Width,
    pub first_axis: usize,
    pub work_limit: u64,
    pub progress: &'a dyn Progress,
}

#[derive(Clone, Copy, Debug, Default)]
struct Event {
    low: i64,
    high: i64,
    point: u32,
}

#[derive(Clone, Debug)]
struct Node {
    depth: usize,
    window: Range<i64>,
    base: i32,
    enters: Range<usize>,
    leaves: Range<usize>,
    bound: i32,
    stalled: u32,
}

#[derive(Clone, Copy, Debug)]
struct Branch {
    upper_half: bool,
    start: i64,
    end: i64,
    bound: i32,
    peak: i64,
}

#[derive(Debug, Default)]
pub(super) struct Scratch {
    chart: Chart,
    events: Vec<Event>,
    branches: Vec<Branch>,
    histogram: Vec<[i32; 2]>,
    /// By slope, the middle of the box as `numerator / 2^level`.
    middle: Vec<(i64, u32)>,
    members: Vec<u32>,
}

pub(super) struct Search<'a> {
    problem: Problem<'a>,
    scratch: &'a mut Scratch,
    judge: Judge<'a>,
    axis: usize,
    best: i32,
    aspiration: i32,
    ceiling: i32,
    deepest: usize,
    work: u64,
    next_poll: u64,
    deadline: u64,
}

/// Improves on a slab of `known` inliers, and returns the upper bound.
pub(super) fn search<'a>(
    problem: Problem<'a>,
    known: usize,
    scratch: &'a mut Scratch,
    judge: Judge<'a>,
) -> usize {
    let count = (problem.coordinates.len() / problem.dimension) as i32;
    let mut search = Search {
        problem,
        scratch,
        judge,
        axis: 0,
        best: known as i32,
        aspiration: 0,
        ceiling: 0,
        deepest: 0,
        work: 0,
        next_poll: 1 << 22,
        deadline: u64::MAX,
    };
    let mut upper = count - 1;
    while upper > search.best && !search.exhausted() {
        let aspiration = (i64::from(upper) * 5 / 8) as i32;
        let near = aspiration - aspiration / 5 <= search.best;
        (search.aspiration, search.ceiling, search.deepest) =
            (if near { 0 } else { aspiration }, 0, 0);
        for turn in 0..search.problem.dimension {
            if search.best < upper {
                let root = search
                    .root((search.problem.first_axis + turn) % search.problem.dimension, upper);
                search.explore(root, false);
            }
        }
        let stuck = search.ceiling > search.aspiration;
        upper = upper.min(search.ceiling);
        if stuck && near {
            break;
        }
        if stuck && upper > aspiration && search.best < upper {
            break;
        }
    }
    upper.max(search.best) as usize
}

impl Search<'_> {
    fn exhausted(&mut self) -> bool {
        if self.work >= self.next_poll {
            self.next_poll = self.work + (1 << 22);
            if self.problem.progress.interrupted() {
                self.problem.work_limit = 0;
            }
        }
        self.work >= self.problem.work_limit
    }

    fn root(&mut self, axis: usize, bound: i32) -> Node {
        self.axis = axis;
        let Scratch { chart, events, middle, .. } = &mut *self.scratch;
        chart.reset(self.problem.coordinates, self.problem.dimension, axis, self.problem.width);
        let count = chart.heights.len();
        middle.clear();
        middle.resize(chart.slopes(), (0, 0));
        if events.len() < 2 * count {
            events.resize(2 * count, Event::default());
        }
        let (enters, leaves) = events.split_at_mut(count);
        for (point, (leave, &height)) in leaves.iter_mut().zip(&chart.heights).enumerate() {
            *leave = Event { low: height, high: height, point: point as u32 };
        }
        for slope in 0..chart.slopes() {
            for (leave, lever) in leaves.iter_mut().zip(chart.lever(slope)) {
                leave.low -= lever.abs();
                leave.high += lever.abs();
            }
        }
        for (enter, leave) in enters.iter_mut().zip(leaves) {
            *enter =
                Event { low: leave.low - chart.width, high: leave.high - chart.width, ..*leave };
        }
        let window = -chart.reach..chart.reach;
        Node {
            depth: 0,
            window,
            base: 0,
            enters: 0..count,
            leaves: count..2 * count,
            bound,
            stalled: 0,
        }
    }

    fn explore(&mut self, node: Node, diving: bool) {
        let outer = self.deadline;
        if self.work >= outer {
            return;
        }
        let size = (node.enters.len() + node.leaves.len()) as u64;
        let possible = node.base + node.enters.len() as i32;
        let excess = (possible - self.best - 1).max(0) as u64;
        let undecided = size.min(possible as u64);
        if !diving && excess <= 8 && undecided <= 64 {
            let subsets = (0..excess.min(undecided))
                .fold(1, |product, k| product * (undecided - k) / (k + 1));
            let own = self.work.saturating_add(
                subsets.saturating_mul(2 * self.scratch.chart.heights.len() as u64 + 200) + 1000,
            );
            if own < outer.min(self.problem.work_limit) {
                self.deadline = own;
                let ceiling = self.ceiling;
                self.branch(node.clone(), diving);
                self.deadline = outer;
                if self.work >= own || self.ceiling > ceiling.max(self.aspiration) {
                    self.ceiling = ceiling;
                    self.enumerate(&node);
                }
                return;
            }
        }
        self.branch(node, diving);
    }

    fn enumerate(&mut self, node: &Node) {
        self.gather(node.window.clone());
        let Scratch { events, members, chart, .. } = &mut *self.scratch;
        let mut undecided: Vec<u32> =
            events[node.enters.start..node.leaves.end].iter().map(|event| event.point).collect();
        undecided.sort_unstable();
        undecided.dedup();
        members.retain(|point| undecided.binary_search(point).is_err());
        let sure = members.len();
        loop {
            let wanted = (self.best as usize + 1).saturating_sub(sure);
            let found = crate::fit::subsets::any_subset(undecided.len(), wanted, &mut |chosen| {
                members.truncate(sure);
                members.extend(chosen.iter().map(|&index| undecided[index]));
                self.work += chart.heights.len() as u64 + 100;
                (self.judge)(self.axis, members)
            });
            if !found {
                return;
            }
            self.best = members.len() as i32;
        }
    }

    fn branch(&mut self, node: Node, diving: bool) {
        let halving =
            self.scratch.chart.halving(node.depth).filter(|_| diving || !self.exhausted());
        let Some(halving) = halving else {
            if !diving {
                self.ceiling = self.ceiling.max(node.bound);
            }
            return;
        };
        let size = node.enters.len() + node.leaves.len();
        self.work += size as u64 + 32;
        let buckets = (size / 2).clamp(32, 1024);
        let shift = ((node.window.end - node.window.start - 1) / buckets as i64).max(1).ilog2() + 1;
        self.tally(&node, halving, shift);
        let first = self.scratch.branches.len();
        let longest = ((halving.blur >> shift) as usize).saturating_mul(buckets / 2).max(1);
        let record = !diving && self.aspiration > self.best && node.depth > self.deepest;
        self.find_branches(&node, shift, longest, diving);
        if record && self.scratch.branches.len() == first {
            self.deepest = node.depth;
            self.explore(node, true);
            return;
        }
        self.scratch.branches[first..].sort_by_key(|branch| -branch.bound);
        let last = self.scratch.branches.len();
        let outer = self.scratch.middle[halving.slope];
        for index in first..if diving { last.min(first + 1) } else { last } {
            let branch = self.scratch.branches[index];
            if branch.bound <= self.best {
                break;
            }
            self.scratch.middle[halving.slope] =
                (2 * outer.0 + if branch.upper_half { 1 } else { -1 }, outer.1 + 1);
            let mut stalled = if branch.bound < node.bound { 0 } else { node.stalled + 1 };
            let count = self.scratch.chart.heights.len();
            let patience = self.scratch.chart.slopes() as u32 + (count / size.max(1) + 1).ilog2();
            if stalled > patience && halving.blur < self.scratch.chart.width {
                stalled = 0;
                if self.settle(branch.peak..branch.peak + (1 << shift)) && branch.bound <= self.best
                {
                    break;
                }
            }
            let child = self.descend(&node, halving, &branch, stalled);
            self.explore(child, diving);
        }
        self.scratch.middle[halving.slope] = outer;
        self.scratch.branches.truncate(first);
    }

    fn tally(&mut self, node: &Node, halving: Halving, shift: u32) {
        let Scratch { chart, events, histogram, .. } = &mut *self.scratch;
        let lever = chart.lever(halving.slope);
        let buckets = ((node.window.end - node.window.start - 1) >> shift) + 1;
        histogram.clear();
        histogram.resize(buckets as usize + 1, [0; 2]);
        let start = node.window.start;
        let bucket = |offset: i64| ((offset - start) >> shift).clamp(0, buckets) as usize;
        for event in &events[node.enters.clone()] {
            let step = lever[event.point as usize] >> halving.level;
            histogram[bucket(event.low - step.min(0))][0] += 1;
            histogram[bucket(event.low + step.max(0))][1] += 1;
        }
        for event in &events[node.leaves.clone()] {
            let step = lever[event.point as usize] >> halving.level;
            let after = event.high + (1 << shift);
            histogram[bucket(after - step.max(0))][0] -= 1;
            histogram[bucket(after + step.min(0))][1] -= 1;
        }
        histogram.pop();
    }

    fn find_branches(&mut self, node: &Node, shift: u32, longest: usize, diving: bool) {
        let Scratch { histogram, branches, .. } = &mut *self.scratch;
        let floor = if diving { self.best } else { self.best.max(self.aspiration) };
        let offset = |bucket: usize| node.window.start + ((bucket as i64) << shift);
        let gap = histogram.len() / 4;
        for half in 0..2 {
            let mut depth = node.base;
            let mut run: Option<(usize, usize)> = None;
            for (bucket, change) in histogram.iter().enumerate() {
                depth += change[half];
                if depth <= floor {
                    continue;
                }
                let bound = depth.min(node.bound);
                let end = offset(bucket + 1).min(node.window.end);
                match (run, branches.last_mut()) {
                    (Some((first, last)), Some(branch))
                        if bucket - last <= gap && bucket - first < longest =>
                    {
                        run = Some((first, bucket));
                        branch.end = end;
                        if bound > branch.bound {
                            (branch.bound, branch.peak) = (bound, offset(bucket));
                        }
                    }
                    _ => {
                        run = Some((bucket, bucket));
                        let start = offset(bucket);
                        branches.push(Branch {
                            upper_half: half == 1,
                            start,
                            end,
                            bound,
                            peak: start,
                        });
                    }
                }
            }
        }
        if !diving {
            self.ceiling = self.ceiling.max(self.aspiration);
        }
    }

    fn descend(&mut self, node: &Node, halving: Halving, branch: &Branch, stalled: u32) -> Node {
        let Scratch { chart, events, .. } = &mut *self.scratch;
        let top = node.leaves.end;
        let needed = top + node.enters.len() + node.leaves.len();
        if events.len() < needed {
            events.resize(needed, Event::default());
        }
        let (old, new) = events.split_at_mut(top);
        let lever = chart.lever(halving.slope);
        let sign = if branch.upper_half { 1 } else { -1 };
        let mut kept = 0;
        let mut keep = |list: &[Event]| {
            let mut passed = 0;
            for event in list {
                let step = sign * (lever[event.point as usize] >> halving.level);
                let (low, high) = (event.low + step.max(0), event.high + step.min(0));
                new[kept] = Event { low, high, point: event.point };
                passed += i32::from(high < branch.start);
                kept += usize::from((high >= branch.start) & (low < branch.end));
            }
            (passed, top + kept)
        };
        let (entered, middle) = keep(&old[node.enters.clone()]);
        let (left, end) = keep(&old[node.leaves.clone()]);
        Node {
            depth: node.depth + 1,
            window: branch.start..branch.end,
            base: node.base + entered - left,
            enters: top..middle,
            leaves: middle..end,
            bound: branch.bound,
            stalled,
        }
    }

    fn gather(&mut self, window: Range<i64>) {
        let Scratch { chart, middle, members, .. } = &mut *self.scratch;
        members.clear();
        for (point, &height) in chart.heights.iter().enumerate() {
            let (mut centre, mut radius) = (height, 0);
            for (slope, &(numerator, level)) in middle.iter().enumerate() {
                let step = chart.lever(slope)[point] >> level;
                centre += numerator * step;
                radius += step.abs();
            }
            if centre + radius >= window.start && centre - radius - chart.width < window.end {
                members.push(point as u32);
            }
        }
        self.work += 2 * chart.heights.len() as u64;
    }

    fn settle(&mut self, window: Range<i64>) -> bool {
        self.gather(window);
        let members = &self.scratch.members;
        let better = members.len() as i32 > self.best && (self.judge)(self.axis, members);
        if better {
            self.best = members.len() as i32;
        }
        better
    }
}
