//! Decides, from a bounded sample of a scan, what to measure and where the threshold lies.
//!
//! | step | module | afterwards |
//! |---|---|---|
//! | 1. Keep bricks spread over the volume | [`sampler`] | at most 512 bricks of 16³ values are held |
//! | 2. Take out padding | [`padding`] | the bricks hold only voxels that are measured |
//! | 3. Find an edge, and the level on each side | [`phases`], [`rare`], [`thin`] | two levels are known, or that there is one phase |
//! | 4. Look for a third phase | [`doubts`] | with one, the levels are the darker two |
//! | 5. Fit a drift | [`flatten`] | the levels hold all over the volume |
//! | 6. Measure the noise | [`denoise`] | the blur is the least that leaves the surface smooth |
//!
//! Every statistic is a median or a quantile, which is why outliers and inclusions move nothing.

mod brick;
mod denoise;
mod doubts;
mod flatten;
mod padding;
mod phases;
mod rare;
mod sampler;
mod statistics;
#[cfg(test)]
mod tests;
mod thin;

pub(crate) use padding::Padding;
pub(super) use rare::Hide;
pub(super) use sampler::Sampler;
pub(crate) use statistics::Bins;

use super::threshold::ThresholdMethod;
use super::{Choice, Detail, Dtype, GreyRows, GreyTally, Mask, Number, ReadOptions, Threshold};
use crate::error::Result;
use brick::Bricks;
use phases::Phases;
use sampler::GreySample;
use statistics::rounded;

/// What the survey has found and decided.
#[derive(Default)]
pub(super) struct Survey {
    pub masks_nan: bool,
    /// The user's options, with the filters that the survey has added.
    pub applied: ReadOptions,
    /// The automatic threshold, if that was asked for and there are two phases.
    pub choice: Option<Choice>,
    pub levels: Option<[f64; 2]>,
    pub noise: Option<f64>,
    /// Whether the measured values are two, but for a few.
    pub is_binary: bool,
    pub histogram: Bins,
    pub warnings: Vec<String>,
    pub notes: Vec<String>,
}

impl Survey {
    /// Steps 3 to 6. `padding` is the note on it, if there is any, and `hide` applies the mask.
    /// `tally` has counted only NaN if the threshold is given and no [`Detail::Full`] is wanted.
    pub(super) fn new(
        rows: &GreyRows,
        sample: GreySample,
        tally: &GreyTally,
        options: &ReadOptions,
        padding: Option<String>,
        hide: &Hide,
        detail: Detail,
    ) -> Result<Self> {
        let mut survey = Self { applied: options.clone(), ..Self::default() };
        let is_grey = tally.few().is_none_or(<[_]>::is_empty);
        if let Some(note) = padding {
            survey.notes.push(note);
            survey.masks_nan = true;
        } else if options.mask == Mask::Auto {
            survey.applied.mask = Mask::None;
        }
        let is_automatic = options.threshold == Threshold::Auto;
        if !is_automatic && detail == Detail::Voxels {
            return Ok(survey);
        }

        let mut bricks = sample.bricks;
        bricks.update_rows(hide);
        options.flatten.iter().for_each(|drift| bricks.subtract(drift));
        if let Some(&[low, high]) = tally.few() {
            survey.levels = Some([low, high].map(Number::to_f64))
                .filter(|ends| ends.iter().all(|end| end.is_finite()));
        } else if is_grey && !matches!(options.threshold, Threshold::Label(_)) {
            survey.is_binary = bricks.is_binary();
            let measured = rows.filtered(&ReadOptions { smooth: 0.0, ..options.clone() }, None);
            let phases = rare::find_phases(&mut bricks, &measured, rare::Sought::Either, hide)?;
            // Labels get a warning of their own.
            let is_doubtful = phases.is_none() && tally.labels().is_none();
            if sample.bytes_look_swapped {
                survey.warnings.push(doubts::SWAPPED_BYTES.into());
            } else if is_doubtful {
                survey.warnings.push(doubts::ONE_PHASE.into());
            }
            if let Some(phases) = phases {
                survey.examine(&mut bricks, phases, is_automatic, tally.labels().is_some());
            }
        }
        let is_filtered = survey.applied.smooth > 0.0 || survey.applied.flatten.is_some();
        if let Some([low, high]) =
            survey.levels.filter(|_| is_automatic && (is_grey || is_filtered))
        {
            let middle = low / 2.0 + high / 2.0;
            let value = match rows.dtype() {
                Dtype::F32 | Dtype::F64 => Number::Real(rounded(middle, high - low)),
                _ if is_filtered => Number::Real(rounded(middle, high - low)),
                _ => Number::Integer(middle.floor() as i128),
            };
            survey.choice =
                Some(Choice { value, method: ThresholdMethod::Midway, inverted: options.invert });
        }
        if detail == Detail::Full {
            bricks.blur(survey.applied.smooth);
            survey.histogram = Bins::of(&bricks, survey.levels);
        }
        Ok(survey)
    }

    /// Steps 4 to 6. Filters are added only if the threshold `is_automatic`.
    fn examine(
        &mut self,
        bricks: &mut Bricks,
        mut phases: Phases,
        is_automatic: bool,
        is_labelled: bool,
    ) {
        let mut three = doubts::three_levels(bricks, &phases);
        let may_filter = is_automatic && !is_labelled && !self.is_binary;
        if may_filter
            && self.applied.flatten.is_none()
            && (three.is_none() || flatten::pores_drift(bricks, &phases))
        {
            self.applied.flatten = flatten::flatten(bricks, &mut phases);
            if self.applied.flatten.is_some() {
                self.notes.push(
                    "the brightness changes slowly across the scan, and was flattened".into(),
                );
                three = doubts::three_levels(bricks, &phases);
            }
        }
        if let Some(levels) = three.filter(|_| is_automatic && !is_labelled) {
            self.levels = Some([levels[0], levels[1]]);
            return self.warnings.push(doubts::third_phase(levels));
        }
        if !is_labelled && !self.is_binary {
            thin::restore_level(bricks, &mut phases);
            self.warnings.extend(doubts::thin_walls(bricks, &phases, self.applied.invert));
        }
        self.levels = Some(phases.levels.map(f64::from));
        self.noise = Some(f64::from(phases.noise / phases.contrast()));
        if may_filter && self.applied.smooth == 0.0 {
            self.notes.extend(denoise::denoise(bricks, &phases, &mut self.applied));
        }
    }
}
