//! Statistics of grey values that merge exactly, whatever the order of the pieces.

use super::histogram::Histogram;
use super::{Number, Sample, kernels};
use num_bigint::BigInt;
use num_rational::BigRational;
use num_traits::{Float, ToPrimitive};
use serde::{Deserialize, Serialize};
use std::collections::BTreeMap;

/// What is known of some voxels' values. Merging the tallies of the parts of a volume gives the
/// threshold of the whole.
#[derive(Clone, Debug, Default, Serialize, Deserialize)]
pub(crate) struct GreyTally {
    pub nan: u64,
    /// The distinct values in order, unless there are `many`: more than two.
    few: Vec<Number>,
    many: bool,
    finite: Option<Histogram>,
    /// The sum of the finite values, as a multiple of each power of two. It is not kept for
    /// types of up to 16 bits, whose histogram is exact.
    sum: BTreeMap<i16, i128>,
    /// How often a value other than zero differs from the next along x.
    changes: u64,
}

/// What one band of rows turned out to hold.
pub(crate) enum Band<T> {
    /// This value in every voxel.
    Constant(T),
    /// No number but these, which may be equal.
    Pair([T; 2]),
    Other,
}

impl GreyTally {
    /// Counts `values`, which are rows of `width`.
    pub(crate) fn add<T: Sample>(&mut self, values: &[T], width: usize) -> Band<T> {
        let nan = kernels::count_nan(values);
        let numbers = values.len() as u64 - nan;
        self.nan += nan;
        if numbers == 0 {
            return Band::Other;
        }
        let [low, high] =
            if kernels::is_uniform(values) { [values[0]; 2] } else { kernels::extremes(values) };
        if low == high {
            self.add_repeated(low.number(), numbers);
            return if nan == 0 { Band::Constant(low) } else { Band::Pair([low, low]) };
        }
        // The start of a grey band nearly always shows that it is not worth counting.
        if !values.iter().take(width.min(64)).any(|&value| low < value && value < high) {
            let [lows, highs] = kernels::count_each(values, [low, high]);
            if lows + highs == numbers {
                self.add_repeated(low.number(), lows);
                self.add_repeated(high.number(), highs);
                return Band::Pair([low, high]);
            }
        }
        self.changes += kernels::count_changes(values);
        self.many = true;
        let is_finite = |value: &T| value.to_f64().is_finite();
        if nan == 0 && is_finite(&low) && is_finite(&high) {
            self.add_finite(values, width, [low, high]);
        } else {
            let finite: Vec<T> = values.iter().copied().filter(is_finite).collect();
            if !finite.is_empty() {
                self.add_finite(&finite, width, kernels::extremes(&finite));
            }
        }
        Band::Other
    }

    fn add_finite<T: Sample>(&mut self, values: &[T], width: usize, [low, high]: [T; 2]) {
        self.histogram(low.number(), high.number()).add_all(values);
        if size_of::<T>() <= 2 {
            return;
        }
        for row in values.chunks(width) {
            if T::IS_FLOAT {
                // Scaled, because the sum itself could overflow.
                self.add_to_sum(Number::Real(scaled_sum(row)), ROW_SCALE);
            } else {
                let sum = row.iter().map(|value| value.number().floor()).sum();
                self.add_to_sum(Number::Integer(sum), 1);
            }
        }
    }

    fn add_repeated(&mut self, value: Number, count: u64) {
        self.meet(value);
        if value.to_f64().is_finite() {
            self.histogram(value, value).add(value, count);
            self.add_to_sum(value, count);
        }
    }

    fn meet(&mut self, value: Number) {
        if !self.many && !self.few.contains(&value) {
            self.few.insert(self.few.partition_point(|&other| other < value), value);
            self.many = self.few.len() > 2;
        }
    }

    /// The histogram, with room for `low..=high`.
    fn histogram(&mut self, low: Number, high: Number) -> &mut Histogram {
        let histogram = self.finite.get_or_insert_with(|| Histogram::new(low, high));
        histogram.widen(low, high);
        histogram
    }

    /// Mantissas are below 2⁶⁴ and the factors of a volume add up to less than 2⁶⁰.
    fn add_to_sum(&mut self, value: Number, factor: u64) {
        let (exponent, mantissa) = match value {
            Number::Integer(value) => (0, value),
            Number::Real(value) => {
                let (mantissa, exponent, sign) = value.integer_decode();
                (exponent, i128::from(mantissa) * i128::from(sign))
            }
        };
        *self.sum.entry(exponent).or_default() += mantissa * i128::from(factor);
    }

    /// Adds the tally of other voxels of the same volume.
    pub(crate) fn merge(&mut self, other: &Self) {
        self.nan += other.nan;
        self.changes += other.changes;
        self.many |= other.many;
        other.few.iter().for_each(|&value| self.meet(value));
        if let Some(theirs) = &other.finite {
            self.histogram(theirs.min, theirs.max).merge(theirs);
        }
        for (&exponent, part) in &other.sum {
            *self.sum.entry(exponent).or_default() += part;
        }
    }

    /// The distinct values in order, unless there are more than two.
    pub(crate) fn few(&self) -> Option<&[Number]> {
        (!self.many).then_some(&self.few)
    }

    /// Otsu's threshold of the finite values, if there are more than two values.
    pub(crate) fn otsu(&self) -> Option<Number> {
        self.finite.as_ref().filter(|_| self.many).map(Histogram::otsu)
    }

    /// The least and greatest finite value.
    pub(crate) fn range(&self) -> Option<[Number; 2]> {
        self.finite.as_ref().map(|histogram| [histogram.min, histogram.max])
    }

    /// The mean of the finite values.
    pub(crate) fn mean(&self) -> Option<f64> {
        const SHIFT: i16 = 1100;
        let shifted = |(exponent, &part): (&i16, &i128)| BigInt::from(part) << (exponent + SHIFT);
        let histogram = self.finite.as_ref()?;
        let sum = match histogram.exact_sum() {
            Some(sum) => shifted((&0, &sum)),
            None => self.sum.iter().map(shifted).sum(),
        };
        BigRational::new_raw(sum, BigInt::from(histogram.total()) << SHIFT).to_f64()
    }

    /// How many values there are, if they look like labels: whole numbers that are few, or that
    /// come in runs, which the greys of a scan do only at its two levels.
    pub(crate) fn labels(&self) -> Option<usize> {
        let histogram = self.finite.as_ref().filter(|_| self.many)?;
        let whole = |value: Number| value == Number::Integer(value.floor());
        let values = histogram.filled_bins();
        let patchy = values <= 12 && histogram.shows_whole_numbers()
            || histogram.beyond_commonest_two() >= 3 * self.changes;
        (whole(histogram.min) && whole(histogram.max) && patchy).then_some(values)
    }
}

/// A power of two above the length of any row.
const ROW_SCALE: u64 = 1 << 16;

/// The sum of `row` over [`ROW_SCALE`], added in a fixed order.
fn scaled_sum<T: Sample>(row: &[T]) -> f64 {
    let scaled = |value: &T| value.to_f64() / ROW_SCALE as f64;
    let (blocks, rest) = row.as_chunks::<8>();
    let mut lanes = [0.0; 8];
    for block in blocks {
        for lane in 0..8 {
            lanes[lane] += scaled(&block[lane]);
        }
    }
    lanes.into_iter().chain(rest.iter().map(scaled)).sum()
}
