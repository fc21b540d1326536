//! What the first pass and the survey decide, which is all that a later pass needs to know.

use super::survey::{Bins, Survey};
use super::threshold::ThresholdMethod;
use super::{Choice, Detail, Drift, GreyTally, Mask, Number, ReadOptions, Threshold};
use serde::{Deserialize, Serialize};

/// What is known of the grey values.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub(crate) struct GreyFigures {
    /// The least and greatest finite value, after the crop and the user's filters.
    pub range: Option<[Number; 2]>,
    pub mean: Option<f64>,
    /// Of the darker phase and the brighter one.
    pub levels: Option<[f64; 2]>,
    /// The standard deviation within a phase, as a share of the contrast, before any blur.
    pub noise: Option<f64>,
    /// Of the survey's sample, as it met the threshold.
    pub histogram: Bins,
}

#[derive(Clone, Debug, Serialize, Deserialize)]
pub(crate) struct Recipe {
    smooth: f64,
    flatten: Option<[f64; Drift::TERMS]>,
    least_pieces: [u64; 2],
    /// Whether the automatic mask found nothing to leave out.
    is_unpadded: bool,
    pub is_masked: bool,
    /// `None` until the filtered and masked values have been tallied.
    pub choice: Option<Choice>,
    /// Whether there are at most two values.
    pub is_binary: bool,
    /// Whether the values are binary or labels, and so say nothing of where the surface lies.
    pub is_segmented: bool,
    /// How many values there are, if they look like labels.
    labels: Option<usize>,
    pub nan: u64,
    pub grey: GreyFigures,
    pub warnings: Vec<String>,
    pub notes: Vec<String>,
}

impl Recipe {
    /// Whether the first pass must tally more than NaN.
    pub(super) fn counts_values(options: &ReadOptions, detail: Detail) -> bool {
        Choice::given(options.threshold, options.invert).is_none() || detail == Detail::Full
    }

    pub(super) fn new(survey: Survey, tally: &GreyTally, is_masked: bool, detail: Detail) -> Self {
        let Survey { applied, levels, noise, histogram, warnings, mut notes, .. } = survey;
        let is_binary = Self::counts_values(&applied, detail) && tally.few().is_some();
        let is_filtered = applied.smooth > 0.0 || applied.flatten.is_some();
        let is_tallied = !is_filtered && (is_binary || !is_masked);
        let choice = (Choice::given(applied.threshold, applied.invert).or(survey.choice))
            .or_else(|| is_tallied.then(|| Choice::of_tally(tally, applied.invert)));
        if tally.nan > 0 {
            let fate = if survey.masks_nan { "are not measured" } else { "count as outside" };
            notes.push(format!("{} voxels are NaN, and {fate}", tally.nan));
        }
        let is_labelled =
            tally.labels().is_some() || matches!(applied.threshold, Threshold::Label(_));
        Self {
            smooth: applied.smooth,
            flatten: applied.flatten.map(|drift| drift.0),
            least_pieces: [applied.min_speck, applied.min_pore],
            is_unpadded: applied.mask == Mask::None,
            is_masked,
            choice,
            is_binary,
            is_segmented: is_binary || survey.is_binary || is_labelled,
            labels: tally.labels().filter(|_| !is_masked),
            nan: tally.nan,
            grey: GreyFigures {
                range: tally.range(),
                mean: tally.mean(),
                levels,
                noise,
                histogram,
            },
            warnings,
            notes,
        }
    }

    /// The user's `options`, with all that is automatic filled in as far as it is known.
    pub(crate) fn applied(&self, options: &ReadOptions) -> ReadOptions {
        ReadOptions {
            threshold: self.choice.map_or(options.threshold, |choice| choice.fixed()),
            smooth: self.smooth,
            flatten: self.flatten.map(Drift),
            min_speck: self.least_pieces[0],
            min_pore: self.least_pieces[1],
            mask: if self.is_unpadded { Mask::None } else { options.mask.clone() },
            ..options.clone()
        }
    }

    /// Warns if the choice does not suit a label image. Of all `voxels` it took those `inside`.
    pub(crate) fn check_labels(&mut self, inside: u64, voxels: u64) {
        let Some(choice) = self.choice else { return };
        let warning = if choice.method == ThresholdMethod::Label {
            let unmatched = if choice.inverted { voxels - self.nan } else { 0 };
            (inside == unmatched)
                .then(|| format!("no voxel has the label {}; check --label", choice.value))
        } else {
            let takes_all = choice.method == ThresholdMethod::Given && choice.value == 0.into();
            self.labels.filter(|_| !takes_all).map(|count| {
                format!(
                    "this looks like a label image with {count} values, and inside is {choice}: \
                     --label N takes one label, and --threshold 0 all but the background"
                )
            })
        };
        self.warnings.extend(warning);
    }
}
