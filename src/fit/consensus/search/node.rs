//! A box of slopes with a window of offsets, and the points that are still undecided in it.

use super::chart::{Chart, SplitLevel};
use super::lanes::{BLUR, BUCKETS, FIRST, INDEX, LAST, LEVERS, List, Split, Tally, narrow, tally};
use crate::simd::{Vectors, vectorised};

/// Lengths in a list are below this power of two, which leaves room for sums of three.
const LIST_BITS: u32 = 28;

/// The box itself is the chart's.
#[derive(Clone, Copy, Debug)]
pub(super) struct SlopeNode {
    pub depth: usize,
    /// The offsets from the first up to the second.
    pub window: [i64; 2],
    /// How many points are inliers throughout.
    pub sure: usize,
    /// No plane here holds more.
    pub bound: usize,
    /// For how many levels the bound has not fallen.
    pub stalled: u32,
    pub list: List,
    /// The list has the chart's numbers rounded down by this many bits.
    shift: u32,
}

/// A quarter of a node's box, with a part of its window.
#[derive(Clone, Copy, Debug)]
pub(super) struct SlopeBranch {
    pub quarter: usize,
    pub window: [i64; 2],
    pub bound: usize,
    /// The offsets where the bound is reached.
    pub peak: [i64; 2],
}

/// The lists of the nodes from the root to the current one, and their branches.
#[derive(Debug, Default)]
pub(super) struct NodeStack {
    pub branches: Vec<SlopeBranch>,
    arena: Vec<i32>,
    tally: Tally,
    vectors: Vectors,
}

fn shift_for(length: i64) -> u32 {
    (length.max(1).ilog2() + 1).saturating_sub(LIST_BITS)
}

impl NodeStack {
    /// The node of all slopes and offsets.
    pub(super) fn root(&mut self, chart: &Chart, bound: usize) -> SlopeNode {
        let list = List {
            len: chart.count,
            ..List::first(&mut self.arena, LEVERS + chart.slopes(), chart.count)
        };
        let shift = shift_for(2 * chart.reach);
        let scale = chart.places - shift;
        let (fixed, levers) = self.arena.split_at_mut(list.column(LEVERS).start);
        let columns =
            fixed.get_disjoint_mut([FIRST, LAST, BLUR, INDEX].map(|column| list.column(column)));
        let [firsts, lasts, blurs, indices] = columns.expect("columns do not overlap");
        blurs.fill(0);
        for (slope, column) in levers.chunks_exact_mut(list.stride).take(chart.slopes()).enumerate()
        {
            column[..list.len].copy_from_slice(chart.levers(slope));
            blurs
                .iter_mut()
                .zip(chart.levers(slope))
                .for_each(|(blur, lever)| *blur += lever.abs() << (scale + 1));
        }
        let (above, below) =
            ((chart.reach >> shift) as i32, ((chart.reach - chart.width) >> shift) as i32);
        for (((first, last), blur), height) in
            firsts.iter_mut().zip(lasts).zip(&*blurs).zip(chart.heights())
        {
            *first = (height << scale) - (blur >> 1) + below;
            *last = (height << scale) + (blur >> 1) + above;
        }
        indices.iter_mut().zip(0..).for_each(|(slot, index)| *slot = index);
        SlopeNode {
            depth: 0,
            window: [-chart.reach, chart.reach],
            sure: 0,
            bound,
            stalled: 0,
            list,
            shift,
        }
    }

    /// Makes the list of `node` fine enough to be split at `level`. False when 32 bits cannot be.
    #[inline]
    pub(super) fn sharpen(
        &mut self,
        node: &mut SlopeNode,
        level: &SplitLevel,
        chart: &Chart,
    ) -> bool {
        let finest = level.exponents[0].min(level.exponents[1]);
        if node.shift <= finest {
            return true;
        }
        let [start, end] = node.window;
        let shift = shift_for((end - start).max(level.widest));
        if shift > finest {
            return false;
        }
        node.shift = shift;
        let at = |column: usize, k: usize| node.list.column(column).start + k;
        // An end that is further out than the blur can never reach the window, wherever it is.
        let far = 1 << LIST_BITS;
        for k in 0..node.list.len {
            let [low, high] = chart.interval(self.arena[at(INDEX, k)] as usize);
            self.arena[at(FIRST, k)] = ((low - chart.width - start) >> shift).max(-far) as i32;
            self.arena[at(LAST, k)] = ((high - start) >> shift).min(2 * far) as i32;
            self.arena[at(BLUR, k)] = ((high - low) >> shift) as i32;
        }
        true
    }

    /// Pushes the branches of `node` that may hold more than `floor` points, the most promising first.
    #[inline]
    pub(super) fn branch(&mut self, node: &SlopeNode, level: &SplitLevel, floor: usize) {
        let [start, end] = node.window;
        let shift = ((end - start - 1) / BUCKETS as i64 * 2).max(1).ilog2().max(node.shift);
        let needed = (floor + 1).saturating_sub(node.sure) as u32;
        let (split, steps) = (&node.split(level), shift - node.shift);
        vectorised!(self.vectors, simd => {
            tally(simd, &self.arena, &node.list, split, steps, needed, &mut self.tally)
        });
        let in_window = u32::MAX >> (BUCKETS as i64 - 1 - ((end - start - 1) >> shift));
        // Longer windows would have buckets that blur more than the slopes do.
        let longest = (level.blur >> shift.saturating_sub(2)).clamp(1, BUCKETS as i64) as u32;
        let offset = |bucket: u32| end.min(start + (i64::from(bucket) << shift));
        let older = self.branches.len();
        for (quarter, counts) in self.tally.counts.iter().enumerate() {
            let mut live = u64::from(self.tally.live[quarter] & in_window);
            while live != 0 {
                let first = live.trailing_zeros();
                // A run ends where eight dead buckets follow one another.
                let gaps =
                    [1, 2, 4].iter().fold(!(live >> first & ((1 << longest) - 1)), |dead, span| {
                        dead & dead >> span
                    });
                let past = first + gaps.trailing_zeros();
                live = live >> past << past;
                // The count above its bucket, so that one maximum finds the bound and its peak.
                let keys = (first..past).map(|bucket| {
                    u64::from(counts[bucket as usize % BUCKETS]) << 32 | u64::from(bucket)
                });
                let key = keys.fold(0, u64::max);
                let (bound, peak) = (node.bound.min(node.sure + (key >> 32) as usize), key as u32);
                self.branches.push(SlopeBranch {
                    quarter,
                    window: [offset(first), offset(past)],
                    bound,
                    peak: [offset(peak), offset(peak + 1)],
                });
            }
        }
        self.branches[older..].sort_by_key(|branch| std::cmp::Reverse(branch.bound));
    }

    /// The node of `branch`. The list of `node` is overwritten if this is its `last` branch.
    #[inline]
    pub(super) fn descend(
        &mut self,
        node: &SlopeNode,
        level: &SplitLevel,
        branch: &SlopeBranch,
        last: bool,
    ) -> SlopeNode {
        let from = &node.list;
        let mut list = if last {
            *from
        } else {
            List::reserve(&mut self.arena, from.end(), from.columns, from.len)
        };
        let window = branch.window.map(|offset| ((offset - node.window[0]) >> node.shift) as i32);
        let split = &node.split(level);
        let settled = vectorised!(self.vectors, simd => {
            narrow(simd, &mut self.arena, from, &mut list, split, branch.quarter, window)
        });
        let sure = node.sure + settled;
        let stalled = if branch.bound < node.bound { 0 } else { node.stalled + 1 };
        SlopeNode {
            depth: node.depth + 1,
            window: branch.window,
            sure,
            bound: branch.bound,
            stalled,
            list,
            shift: node.shift,
        }
    }
}

impl SlopeNode {
    fn split(&self, level: &SplitLevel) -> Split {
        Split {
            slopes: level.slopes,
            shifts: level.exponents.map(|exponent| exponent - self.shift),
        }
    }
}
