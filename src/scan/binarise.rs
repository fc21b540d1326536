//! One pass over the grey values, which tallies them, thresholds them, or both.
//!
//! Without a rule it guesses: each band of rows with at most two values writes the bits that would
//! be right if the whole volume had no others. So only a third value calls for a second pass.

use super::pieces::Visit;
use super::threshold::ThresholdMethod;
use super::values::{Band, kernels};
use super::{Choice, GreyRows, GreyTally, Number, Sample, with_sample};
use crate::error::Result;
use crate::parallel::lock;
use crate::progress::Stage;
use crate::volume::BitVolume;
use std::ops::Range;
use std::sync::Mutex;

/// What is asked of a pass.
#[derive(Clone, Copy, Default)]
pub(super) struct PassPlan<'a> {
    /// Without one, bits are guessed, and right only if the tally finds at most two values.
    pub choice: Option<Choice>,
    pub inverted: bool,
    /// Otherwise the tally counts only NaN.
    pub counts_values: bool,
    /// The only voxels to tally. No bits can be guessed then.
    pub within: Option<&'a BitVolume>,
    /// Sees every band too.
    pub watch: Option<&'a Visit<'a>>,
}

struct Pass<'a> {
    plan: PassPlan<'a>,
    width: usize,
    /// The words of each slice; none if only statistics are wanted.
    slices: Vec<Mutex<&'a mut [u64]>>,
    /// A thread takes one, or starts one, for each band.
    tallies: Mutex<Vec<GreyTally>>,
    guesses: Mutex<Vec<Guess>>,
}

/// A band whose bits are either `set` where it has `value`, or clear though it has nothing else.
struct Guess {
    z: usize,
    words: Range<usize>,
    value: Number,
    set: bool,
}

impl PassPlan<'_> {
    /// `bits` must be clear if they are guessed.
    pub(super) fn run(
        self,
        rows: &GreyRows,
        stage: Stage,
        bits: Option<&mut BitVolume>,
    ) -> Result<GreyTally> {
        let ([width, height, _], dtype) = (rows.shape(), rows.dtype());
        let words = bits.map(BitVolume::words_mut).unwrap_or_default();
        let slices = words.chunks_mut(width.div_ceil(64) * height).map(Mutex::new).collect();
        let (tallies, guesses) = Default::default();
        let pass = Pass { plan: self, width, slices, tallies, guesses };
        rows.visit(stage, &|at, bytes| {
            self.watch.iter().for_each(|watch| watch(at, bytes));
            with_sample!(dtype, T => pass.take::<T>(at, bytemuck::cast_slice(bytes)));
        })?;
        let mut total = GreyTally::default();
        lock(&pass.tallies).iter().for_each(|part| total.merge(part));
        if total.few().is_some() {
            pass.settle(&Choice::of_tally(&total, self.inverted));
        }
        Ok(total)
    }
}

impl Pass<'_> {
    fn take<T: Sample>(&self, [y, z]: [usize; 2], values: &[T]) {
        let mut tally = lock(&self.tallies).pop().unwrap_or_default();
        let band = match self.plan.within {
            Some(mask) => {
                for (row, y) in values.chunks(self.width).zip(y..) {
                    let is_known = |x: &usize| mask.row(y, z)[x / 64] >> (x % 64) & 1 == 1;
                    let known: Vec<T> = (0..self.width).filter(is_known).map(|x| row[x]).collect();
                    tally.add(&known, self.width);
                }
                Band::Other
            }
            None if self.plan.counts_values => tally.add(values, self.width),
            None => {
                tally.nan += kernels::count_nan(values);
                Band::Other
            }
        };
        lock(&self.tallies).push(tally);

        let Some(slice) = self.slices.get(z) else { return };
        let row_words = self.width.div_ceil(64);
        let words = y * row_words..(y + values.len() / self.width) * row_words;
        let (value, set) = match (self.plan.choice, band) {
            (Some(choice), _) => return choice.apply(values, self.width, &mut lock(slice)[words]),
            (None, Band::Other) => return,
            (None, Band::Constant(value)) => (value.number(), false),
            (None, Band::Pair([low, high])) => {
                let value = if self.plan.inverted { low } else { high }.number();
                let only = Choice { value, method: ThresholdMethod::Label, inverted: false };
                only.apply(values, self.width, &mut lock(slice)[words.clone()]);
                (value, true)
            }
        };
        lock(&self.guesses).push(Guess { z, words, value, set });
    }

    /// Mends the guesses that `choice`, made for at most two values, proves wrong.
    fn settle(&self, choice: &Choice) {
        let row_words = self.width.div_ceil(64);
        for guess in lock(&self.guesses).iter().filter(|g| choice.holds(g.value) != g.set) {
            let word = if guess.set { 0 } else { u64::MAX };
            for row in lock(&self.slices[guess.z])[guess.words.clone()].chunks_mut(row_words) {
                row.fill(word);
                row[row_words - 1] >>= row_words * 64 - self.width;
            }
        }
    }
}
