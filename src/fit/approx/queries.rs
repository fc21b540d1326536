//! The search of a grid of slopes for the query slab that holds the most points.
//!
//! 1. Merge the points into weighted cells. A cell's height is within `snap` of its points'.
//! 2. Count a block of slopes at its middle, in a slab widened by the block's drift. That count
//!    bounds every true shape in the block.
//! 3. Halve the block with the highest count, until that block is a single slope. Its count is then
//!    at least that of every true shape.

use crate::error::{Error, Result};
use crate::progress::Progress;
use std::collections::{BinaryHeap, HashMap};

/// Consecutive integer slopes along each axis. It stands for all real slopes within ½ of them.
#[derive(Clone, PartialEq, Eq, PartialOrd, Ord)]
pub(super) struct SlopeBlock(pub Vec<[i64; 2]>);

impl SlopeBlock {
    pub(super) fn middle(&self) -> impl Iterator<Item = i64> + '_ {
        self.0.iter().map(|[first, last]| first + (last - first) / 2)
    }

    /// Twice the distance from the middle to the farthest real slope, along each axis.
    pub(super) fn diameters(&self) -> impl Iterator<Item = i64> + '_ {
        self.0.iter().map(|[first, last]| (last - first + 1) | 1)
    }
}

/// Given a block, its drift and a height: the greatest height of an inlier of any true shape in the
/// block whose lowest inlier is no higher than that. Heights are taken at the block's middle, and
/// the drift bounds how much the difference of two of them changes within the block.
pub(super) type Ceiling<'a> = &'a dyn Fn(&SlopeBlock, i64, i64) -> i64;

/// Points whose heights at the integer slopes `s` are `Σ s[j] · row[j] + row[last]`, below 2⁶¹.
pub(super) struct Queries {
    /// Each point's row, rounded down to its cell.
    rows: Vec<i64>,
    columns: usize,
    /// The distinct rows, and how many points each has.
    cells: Vec<i64>,
    weights: Vec<u32>,
    /// A height is at most this far from that of its cell.
    snap: i64,
    /// The step between the offsets of queries.
    bin: i64,
    spans: Vec<i64>,
    all: SlopeBlock,
}

/// The best query of a block: `count` points have cells with heights in `first..=last`.
#[derive(PartialEq, Eq, PartialOrd, Ord)]
struct Answer {
    count: u32,
    depth: u32,
    /// Which set of queries it is from.
    set: usize,
    block: SlopeBlock,
    first: i64,
    last: i64,
}

impl Queries {
    /// The heights of a query's points pass what [`Ceiling`] allows by at most `error` at each end.
    pub(super) fn new(mut rows: Vec<i64>, all: SlopeBlock, error: i64) -> Self {
        let columns = all.0.len() + 1;
        let steepest =
            all.0.iter().map(|[first, last]| first.abs().max(last.abs()).max(1)).chain([1]);
        let sides: Vec<i64> =
            steepest.clone().map(|slope| error / 4 / columns as i64 / slope + 1).collect();
        let snap = sides.iter().zip(steepest).map(|(side, slope)| (side - 1) * slope).sum();
        let span = |j: usize| {
            let levers = rows.chunks_exact(columns).map(|row| row[j]);
            levers.clone().max().unwrap_or(0) - levers.min().unwrap_or(0)
        };
        let spans = (0..columns - 1).map(span).collect();
        rows.iter_mut()
            .zip(sides.iter().cycle())
            .for_each(|(value, side)| *value -= value.rem_euclid(*side));
        let (mut places, mut cells, mut weights) = (HashMap::new(), Vec::new(), Vec::new());
        for row in rows.chunks_exact(columns) {
            let place = *places.entry(row).or_insert_with(|| {
                cells.extend(row);
                weights.push(0);
                weights.len() - 1
            });
            weights[place] += 1;
        }
        Self { rows, columns, cells, weights, snap, bin: error / 2 + 1, spans, all }
    }

    fn drift(&self, block: &SlopeBlock) -> i64 {
        (block.diameters().zip(&self.spans).map(|(diameter, span)| diameter * span).sum::<i64>()
            + 1)
            / 2
    }

    /// The slopes and the points of the best query in any of `sets`, which must not be empty.
    pub(super) fn best(
        sets: &[Self],
        ceiling: Ceiling,
        work_limit: u64,
        progress: &dyn Progress,
    ) -> Result<(Vec<i64>, Vec<u32>)> {
        let whole = |(set, queries): (usize, &Self)| Answer {
            set,
            ..queries.answer(queries.all.clone(), ceiling)
        };
        let mut open: BinaryHeap<_> = sets.iter().enumerate().map(whole).collect();
        let mut top = open.pop().expect("there is a set of queries");
        let mut work = 0;
        // A block's count bounds every true shape in it, so the first single slope on top will do.
        while let Some(axis) = sets[top.set].axis_to_split(&top.block) {
            let [first, last] = top.block.0[axis];
            let middle = first + (last - first) / 2;
            for half in [[first, middle], [middle + 1, last]] {
                let mut block = top.block.clone();
                block.0[axis] = half;
                open.push(Answer {
                    set: top.set,
                    depth: top.depth + 1,
                    ..sets[top.set].answer(block, ceiling)
                });
            }
            work += 2 * sets[top.set].weights.len() as u64 + 512;
            top = open.pop().unwrap_or(top);
            if work > work_limit {
                return Err(Error::TooLarge(
                    "the approximate fit reached its work limit: raise --epsilon or --work-limit"
                        .into(),
                ));
            }
            progress.step(0)?;
        }
        let slopes: Vec<i64> = top.block.middle().collect();
        let inside = |row: &[i64]| (top.first..=top.last).contains(&height(row, &slopes));
        let members = (0..)
            .zip(sets[top.set].rows.chunks_exact(slopes.len() + 1))
            .filter(|(_, row)| inside(row));
        let members = members.map(|(index, _)| index).collect();
        Ok((slopes, members))
    }

    fn axis_to_split(&self, block: &SlopeBlock) -> Option<usize> {
        let effect = |axis: usize| (block.0[axis][1] - block.0[axis][0]) * self.spans[axis];
        (0..self.spans.len()).max_by_key(|&axis| effect(axis)).filter(|&axis| effect(axis) > 0)
    }

    fn answer(&self, block: SlopeBlock, ceiling: Ceiling) -> Answer {
        let drift = self.drift(&block);
        let bin =
            if self.axis_to_split(&block).is_some() { self.bin.max(drift / 8) } else { self.bin };
        let shift = bin.ilog2();
        let bins = self.histogram(&block, shift);
        let mut best = Answer { count: 0, depth: 0, set: 0, block, first: 0, last: 0 };
        let (mut end, mut count) = (0, 0);
        for &(number, weight) in &bins {
            let highest =
                ceiling(&best.block, drift, ((number + 1) << shift) - 1 + self.snap) + self.snap;
            while let Some((_, more)) = bins.get(end).filter(|(next, _)| next << shift <= highest) {
                (end, count) = (end + 1, count + more);
            }
            if count > best.count {
                (best.count, best.first, best.last) =
                    (count, number << shift, ((bins[end - 1].0 + 1) << shift) - 1);
            }
            count -= weight;
        }
        best
    }

    /// The bins of size `2^shift` that hold points, rising, with their counts.
    fn histogram(&self, block: &SlopeBlock, shift: u32) -> Vec<(i64, u32)> {
        let slopes: Vec<i64> = block.middle().collect();
        let heights =
            self.cells.chunks_exact(self.columns).map(|cell| height(cell, &slopes) >> shift);
        let mut bins: Vec<_> = heights.zip(self.weights.iter().copied()).collect();
        let (least, most) =
            bins.iter().fold((i64::MAX, i64::MIN), |(a, b), &(bin, _)| (a.min(bin), b.max(bin)));
        if most - least > 8 * bins.len() as i64 {
            bins.sort_unstable_by_key(|&(bin, _)| bin);
            return bins;
        }
        let mut counts = vec![0; (most - least) as usize + 1];
        for (bin, weight) in bins {
            counts[(bin - least) as usize] += weight;
        }
        (least..).zip(counts).filter(|&(_, count)| count > 0).collect()
    }
}

#[inline]
fn height(row: &[i64], slopes: &[i64]) -> i64 {
    row.iter().zip(slopes).map(|(lever, slope)| lever * slope).sum::<i64>() + row[slopes.len()]
}
