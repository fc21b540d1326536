//! The exact ends of a branch, where halving alone would never stop.

use super::SlopeSearch;
use super::node::SlopeNode;
use crate::fit::subsets::any_subset;

/// What one call of the oracle costs beside its points.
const ORACLE_OVERHEAD: u64 = 1000;

impl SlopeSearch<'_> {
    /// Offers the oracle all points that may be inliers at the offsets `peak` in the current box.
    /// Optima often sit on one rational slope, which no box ever shrinks to; this finds them.
    pub(super) fn settle(&mut self, [start, end]: [i64; 2]) {
        let (chart, members) = (&self.scratch.chart, &mut self.scratch.members);
        members.resize(chart.count, 0);
        let mut count = 0;
        for point in 0..chart.count {
            let [low, high] = chart.interval(point);
            members[count] = point as u32;
            count += usize::from((high >= start) & (low - chart.width < end));
        }
        members.truncate(count);
        self.work += self.oracle_cost();
        if count > self.best && (self.oracle)(self.scratch.chart.axis, &self.scratch.members) {
            self.best = count;
        }
    }

    /// The work of [`enumerate`](Self::enumerate) on `node`, unless it is plainly out of reach.
    #[inline]
    pub(super) fn enumeration_cost(&self, node: &SlopeNode) -> Option<u64> {
        let undecided = node.list.len as u64;
        let spare = (node.sure + node.list.len).saturating_sub(self.best + 1) as u64;
        // The best may rise first, and then fewer can be spared.
        let chosen = spare.min(undecided / 2);
        if chosen > 8 || undecided > 64 {
            return None;
        }
        let (above, below) = (0..chosen)
            .fold((1, 1), |(above, below), k| (above * (undecided - k), below * (k + 1)));
        Some((above / below + 2).saturating_mul(self.oracle_cost()))
    }

    /// Offers the oracle every choice of undecided points that would beat the best. Nearly collinear
    /// points make long, thin ridges of near misses, which are far cheaper to rule out like this.
    /// False when interrupted.
    pub(super) fn enumerate(&mut self, [start, end]: [i64; 2]) -> bool {
        let (cost, chart, members) =
            (self.oracle_cost(), &self.scratch.chart, &mut self.scratch.members);
        let mut undecided = Vec::new();
        members.clear();
        for point in 0..chart.count {
            let [low, high] = chart.interval(point);
            if high - chart.width < start && low >= end {
                members.push(point as u32);
            } else if high >= start && low - chart.width < end {
                undecided.push(point as u32);
            }
        }
        let sure = members.len();
        let progress = self.problem.progress;
        while any_subset(undecided.len(), (self.best + 1).saturating_sub(sure), &mut |chosen| {
            members.truncate(sure);
            members.extend(chosen.iter().map(|&index| undecided[index]));
            self.work += cost;
            (self.oracle)(chart.axis, members) || progress.interrupted()
        }) {
            if progress.interrupted() {
                return false;
            }
            self.best = members.len();
        }
        true
    }

    fn oracle_cost(&self) -> u64 {
        8 * self.scratch.chart.count as u64 + ORACLE_OVERHEAD
    }
}
