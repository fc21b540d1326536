//! A histogram that needs no range in advance, and Otsu's threshold.
//!
//! Bin `i` holds the values in `((i − 1)·2ᵏ, i·2ᵏ]`, for the least `k` at which 65,536 bins span
//! the data. Bins of one `k` nest in those of the next, so the counts depend only on the values,
//! not on the order or the pieces in which they came. Integers of up to 16 bits get a bin each.

use super::{Number, Sample};
use crate::simd::vectorised;
use serde::{Deserialize, Serialize};

const MAX_BINS: i128 = 1 << 16;

/// Counts of finite values.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub(super) struct Histogram {
    pub min: Number,
    pub max: Number,
    exponent: i32,
    /// From the bin of `min` to that of `max`.
    counts: Vec<u64>,
}

impl Histogram {
    /// No counts yet, over `min..=max`.
    pub(super) fn new(min: Number, max: Number) -> Self {
        let mut exponent = match min {
            Number::Integer(_) => 0,
            // No finer than the floats themselves, so that bin numbers stay below 2⁵³.
            Number::Real(_) => {
                let largest = min.to_f64().abs().max(max.to_f64().abs());
                ((largest.to_bits() >> 52) as i32 - 1075).max(-1000)
            }
        };
        while bin(max, exponent) - bin(min, exponent) >= MAX_BINS {
            exponent += 1;
        }
        let counts = vec![0; (bin(max, exponent) - bin(min, exponent)) as usize + 1];
        Self { min, max, exponent, counts }
    }

    fn first(&self) -> i128 {
        bin(self.min, self.exponent)
    }

    /// Makes room for `min..=max`.
    pub(super) fn widen(&mut self, min: Number, max: Number) {
        if min < self.min || max > self.max {
            let min = if min < self.min { min } else { self.min };
            let max = if max > self.max { max } else { self.max };
            let narrow = std::mem::replace(self, Self::new(min, max));
            self.merge(&narrow);
        }
    }

    pub(super) fn merge(&mut self, other: &Self) {
        self.widen(other.min, other.max);
        let (first, coarser) = (self.first(), (self.exponent - other.exponent).min(100));
        for (index, count) in (other.first()..).zip(&other.counts) {
            self.counts[(bin(Number::Integer(index), coarser) - first) as usize] += count;
        }
    }

    /// Counts `value`, for which there is room, `count` times.
    pub(super) fn add(&mut self, value: Number, count: u64) {
        let index = bin(value, self.exponent) - self.first();
        self.counts[index as usize] += count;
    }

    /// Counts `values`, for which there is room.
    pub(super) fn add_all<T: Sample>(&mut self, values: &[T]) {
        let (first, exponent, counts) = (self.first(), self.exponent, &mut self.counts[..]);
        if T::IS_FLOAT {
            let (scale, first) = (power_of_two(-exponent), first as f64);
            let mut indices = [0; 256];
            for block in values.chunks(256) {
                vectorised!(_ => {
                    for index in 0..block.len().min(256) {
                        let offset = real_bin(block[index].to_f64(), scale) - first;
                        // Adding 2⁵² leaves a small whole number in the lowest bits.
                        indices[index] = (offset + power_of_two(52)).to_bits() as u32;
                    }
                });
                indices[..block.len()].iter().for_each(|&index| counts[index as usize] += 1);
            }
        } else {
            // A constant zero takes the shift out of the loop for the common types.
            let exponent = if size_of::<T>() <= 2 { 0 } else { exponent };
            for value in values {
                counts[(bin(value.number(), exponent) - first) as usize] += 1;
            }
        }
    }

    pub(super) fn total(&self) -> u64 {
        self.counts.iter().sum()
    }

    /// The sum of the values, if each has a bin of its own.
    pub(super) fn exact_sum(&self) -> Option<i128> {
        let parts =
            (self.first()..).zip(&self.counts).map(|(value, &count)| value * i128::from(count));
        (matches!(self.min, Number::Integer(_)) && self.exponent == 0).then(|| parts.sum())
    }

    /// Whether the bins are fine enough to show that every value is a whole number.
    pub(super) fn shows_whole_numbers(&self) -> bool {
        let mut filled = (0..).zip(&self.counts).filter(|(_, count)| **count > 0);
        match self.min {
            Number::Integer(_) => self.exponent == 0,
            Number::Real(_) => {
                self.exponent < -3
                    && filled.all(|(index, _)| self.upper_edge(index).to_f64().fract() == 0.0)
            }
        }
    }

    pub(super) fn filled_bins(&self) -> usize {
        self.counts.iter().filter(|&&count| count > 0).count()
    }

    /// How many values are not in the two fullest bins.
    pub(super) fn beyond_commonest_two(&self) -> u64 {
        let keep_two =
            |[most, next]: [u64; 2], &count: &u64| [most.max(count), next.max(most.min(count))];
        self.total() - self.counts.iter().fold([0; 2], keep_two).iter().sum::<u64>()
    }

    /// The greatest value that the bin at `index` of `counts` can hold.
    fn upper_edge(&self, index: i128) -> Number {
        let bin = self.first() + index;
        match self.min {
            Number::Integer(_) => Number::Integer(bin << self.exponent),
            Number::Real(_) => Number::Real(bin as f64 * power_of_two(self.exponent)),
        }
    }

    /// The lowest bin edge that gives the two classes the greatest variance between them.
    pub(super) fn otsu(&self) -> Number {
        let moment = |(index, &count): (usize, &u64)| index as i128 * i128::from(count);
        let total = i128::from(self.total());
        let total_moment: i128 = self.counts.iter().enumerate().map(moment).sum();
        let (mut below, mut moment_below, mut best) = (0, 0, (0.0, 0));
        for entry in self.counts[..self.counts.len() - 1].iter().enumerate() {
            below += i128::from(*entry.1);
            moment_below += moment(entry);
            // Counts are below 2⁴⁵ and moments below 2⁶¹.
            let gap = (total_moment * below - moment_below * total) as f64;
            let variance = gap * gap / (below * (total - below)) as f64;
            if variance > best.0 {
                best = (variance, entry.0);
            }
        }
        self.upper_edge(best.1 as i128)
    }
}

/// `⌈value / 2^exponent⌉`.
#[inline(always)]
fn bin(value: Number, exponent: i32) -> i128 {
    match value {
        Number::Integer(value) => -(-value >> exponent),
        Number::Real(value) => real_bin(value, power_of_two(-exponent)) as i128,
    }
}

#[inline(always)]
fn real_bin(value: f64, scale: f64) -> f64 {
    let bin = (value * scale).ceil();
    // The product is exact unless it underflows.
    if bin == 0.0 && value > 0.0 { 1.0 } else { bin }
}

/// For exponents from −1022 to 1023.
#[inline(always)]
fn power_of_two(exponent: i32) -> f64 {
    f64::from_bits(((exponent + 1023) as u64) << 52)
}
