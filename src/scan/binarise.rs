//! The passes over the grey values.
//!
//! A given threshold takes one pass. So does `auto` on two values: while it gathers statistics,
//! each band of rows with at most two values writes the bits that would be right if the whole
//! volume had no others. Only a third value calls for Otsu's threshold and a second pass.

use super::pieces::Visit;
use super::tally::Band;
use super::threshold::ThresholdMethod;
use super::{Choice, Dtype, GreyTally, Number, Sample, Section, kernels, with_sample};
use crate::error::Result;
use crate::parallel::lock;
use crate::progress::Stage;
use crate::volume::BitVolume;
use std::ops::Range;
use std::sync::Mutex;

/// Grey values that can be gone through more than once.
pub(super) struct GreyRows<'a> {
    pub shape: [usize; 3],
    pub dtype: Dtype,
    pub visit: &'a dyn Fn(Stage, &Visit) -> Result<()>,
}

/// What a pass does with each band of rows.
#[derive(Default)]
struct Pass<'a> {
    width: usize,
    /// The words of each slice; none if only statistics are wanted.
    slices: Vec<Mutex<&'a mut [u64]>>,
    /// Without one, bits are guessed.
    choice: Option<Choice>,
    inverted: bool,
    counts_values: bool,
    /// A thread takes one, or starts one, for each band.
    tallies: Mutex<Vec<GreyTally>>,
    guesses: Mutex<Vec<Guess>>,
    sections: Option<&'a Mutex<[Section; 3]>>,
}

/// A band whose bits are either `set` where it has `value`, or clear though it has nothing else.
struct Guess {
    z: usize,
    words: Range<usize>,
    value: Number,
    set: bool,
}

impl Pass<'_> {
    fn run(&self, rows: &GreyRows, stage: Stage) -> Result<GreyTally> {
        let dtype = rows.dtype;
        (rows.visit)(stage, &|at, bytes| {
            with_sample!(dtype, T => self.take::<T>(at, bytemuck::cast_slice(bytes)));
        })?;
        let mut total = GreyTally::default();
        lock(&self.tallies).iter().for_each(|part| total.merge(part));
        Ok(total)
    }

    fn take<T: Sample>(&self, [y, z]: [usize; 2], values: &[T]) {
        let mut tally = lock(&self.tallies).pop().unwrap_or_default();
        let band = if self.counts_values {
            tally.add(values, self.width)
        } else {
            tally.nan += kernels::count_nan(values);
            Band::Other
        };
        lock(&self.tallies).push(tally);
        if let Some(sections) = self.sections {
            lock(sections).iter_mut().for_each(|section| section.catch([y, z], values, self.width));
        }

        let Some(slice) = self.slices.get(z) else { return };
        let row_words = self.width.div_ceil(64);
        let words = y * row_words..(y + values.len() / self.width) * row_words;
        let (value, set) = match (self.choice, band) {
            (Some(choice), _) => return choice.apply(values, self.width, &mut lock(slice)[words]),
            (None, Band::Other) => return,
            (None, Band::Constant(value)) => (value.number(), false),
            (None, Band::Pair([low, high])) => {
                let value = if self.inverted { low } else { high }.number();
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

/// The statistics alone.
#[cfg(any(test, feature = "python"))]
pub(super) fn survey(rows: &GreyRows) -> Result<GreyTally> {
    Pass { width: rows.shape[0], counts_values: true, ..Pass::default() }.run(rows, Stage::Read)
}

/// Fills `bits`, which are clear, by the `given` rule or else by `auto`, and fills `sections`.
/// With a rule and no sections, the tally counts only NaN.
pub(super) fn binarise(
    rows: &GreyRows,
    given: Option<Choice>,
    inverted: bool,
    sections: Option<&Mutex<[Section; 3]>>,
    bits: &mut BitVolume,
) -> Result<(Choice, GreyTally)> {
    let [width, height, _] = rows.shape;
    let slices = bits.words_mut().chunks_mut(width.div_ceil(64) * height).map(Mutex::new).collect();
    let counts_values = given.is_none() || sections.is_some();
    let first =
        Pass { width, slices, choice: given, inverted, counts_values, sections, ..Pass::default() };
    let tally = first.run(rows, Stage::Read)?;
    let choice = given.unwrap_or_else(|| tally.choose(inverted));
    if choice.method == ThresholdMethod::Otsu {
        let second = Pass { width, slices: first.slices, choice: Some(choice), ..Pass::default() };
        second.run(rows, Stage::Threshold)?;
    } else {
        first.settle(&choice);
    }
    Ok((choice, tally))
}
