//! The passes that turn grey values into bits, and what comes of them.

use super::Detail;
use super::binarise::PassPlan;
use super::envelope::Envelope;
use super::filter::specks;
use super::sections::SectionCatcher;
use super::survey::{Bins, Sampler, Survey};
use super::threshold::ThresholdMethod;
use super::{Choice, Dtype, GreyRows, GreyTally, Mask, Number, ReadOptions, Section, Threshold};
use crate::error::Result;
use crate::memory;
use crate::progress::{Progress, Stage};
use crate::volume::{BitVolume, Border, Domain, Frame};

/// A thresholded volume.
#[derive(Clone, Debug)]
pub(crate) struct Scan {
    pub bits: BitVolume,
    /// The voxels that are not padding, or that the user's mask holds.
    pub mask: Option<BitVolume>,
    pub envelope: Option<Envelope>,
    pub frame: Frame,
    /// The name of the file's format.
    pub format: &'static str,
    pub dtype: Dtype,
    pub choice: Choice,
    /// The options that give the same voxels, with all that was automatic filled in.
    pub applied: ReadOptions,
    /// Whether the values are binary or labels, and so say nothing of where the surface lies.
    pub is_segmented: bool,
    /// How many voxels are NaN.
    pub nan: u64,
    /// Reasons to doubt the figures.
    pub warnings: Vec<String>,
    /// What was done, assumed or ignored.
    pub notes: Vec<String>,
    pub grey: Option<Grey>,
}

/// What is shown of the grey values.
#[derive(Clone, Debug)]
pub(crate) struct Grey {
    /// The least and greatest finite value, after the crop and the user's filters.
    pub range: Option<[Number; 2]>,
    pub mean: Option<f64>,
    /// Of the darker phase and the brighter one.
    pub levels: Option<[f64; 2]>,
    /// The standard deviation within a phase, as a share of the contrast, before any blur.
    pub noise: Option<f64>,
    /// Of the survey's sample, as it met the threshold.
    pub histogram: Bins,
    /// Across x, y and z.
    pub sections: [Section; 3],
}

impl Scan {
    /// The voxels that are measured, unless all are.
    pub(crate) fn measured(&self) -> Option<&BitVolume> {
        let sample = self.envelope.as_ref().filter(|_| self.applied.mask == Mask::Sample);
        sample.map(|envelope| &envelope.core).or(self.mask.as_ref())
    }

    pub(crate) fn measured_count(&self) -> u64 {
        self.measured().map_or(self.bits.voxel_count(), BitVolume::count_inside)
    }

    pub(crate) fn domain(&self, border: Border) -> Domain<'_> {
        Domain::new(&self.bits, border).masked(self.measured())
    }

    /// Drops specks, fills pores, and clears what is not measured.
    fn clean(&mut self, detail: Detail, progress: &dyn Progress) -> Result<()> {
        let Self { bits, mask, applied, notes, .. } = self;
        mask.iter().for_each(|mask| bits.intersect(mask));
        notes.extend(specks::drop_specks(bits, applied.min_speck, progress)?);
        notes.extend(specks::fill_pores(bits, applied.min_pore, progress)?);
        mask.iter().filter(|_| applied.min_pore > 1).for_each(|mask| bits.intersect(mask));
        if detail == Detail::Full || applied.mask == Mask::Sample {
            self.envelope = Envelope::find(bits, mask.as_ref(), progress)?;
        }
        match (&applied.mask, &self.envelope) {
            (Mask::Sample, Some(envelope)) => bits.intersect(&envelope.core),
            (Mask::Sample, None) => notes.push(
                "no air surrounds the material, so --mask sample measures all but padding".into(),
            ),
            _ => {}
        }
        Ok(())
    }
}

/// A scan without its calibration and format.
pub(super) fn read_voxels(
    stored: &GreyRows,
    options: &ReadOptions,
    given_mask: impl FnOnce() -> Result<Option<BitVolume>>,
    detail: Detail,
) -> Result<Scan> {
    let (shape, inverted, is_full) = (stored.shape(), options.invert, detail == Detail::Full);
    let asked = stored.filtered(options, None);
    require_memory(&asked, options)?;
    let (mut bits, mask) = (BitVolume::new(shape)?, given_mask()?);
    let given = Choice::given(options.threshold, inverted);

    let sampler = Sampler::spread(shape, stored.dtype());
    let mut sections = is_full.then(|| SectionCatcher::new(shape, stored.dtype()));
    let watch = |at, bytes: &[u8]| {
        sampler.catch(at, bytes);
        sections.iter().for_each(|sections| sections.catch(at, bytes));
    };
    let counts_values = given.is_none() || is_full;
    let first =
        PassPlan { choice: given, inverted, counts_values, watch: Some(&watch), within: None };
    let mut tally = first.run(stored, Stage::Read, (!asked.is_filtered()).then_some(&mut bits))?;
    let (nan, is_binary) = (tally.nan, counts_values && tally.few().is_some());
    let labels = tally.labels();

    let survey = Survey::new(stored, sampler.finish(), &tally, options, mask, detail)?;
    let (mut applied, mask) = (survey.applied, survey.mask);
    let rows = stored.filtered(&applied, mask.as_ref());
    require_memory(&rows, &applied)?;
    let choice = match given.or(survey.choice) {
        Some(choice) => choice,
        None if rows.is_filtered() || mask.is_some() && !is_binary => {
            let plan =
                PassPlan { counts_values: true, within: mask.as_ref(), ..PassPlan::default() };
            Choice::of_tally(&plan.run(&rows, Stage::Read, None)?, inverted)
        }
        None => Choice::of_tally(&tally, inverted),
    };
    if rows.is_filtered() || given.is_none() && !is_binary {
        let refill =
            (is_full && rows.is_filtered()).then(|| SectionCatcher::new(shape, rows.dtype()));
        let watch = |at, bytes: &[u8]| refill.iter().for_each(|sections| sections.catch(at, bytes));
        // A label is smoothed as 1 among zeros.
        let rule = match options.threshold {
            Threshold::Label(_) => Choice::given(Threshold::Above(0.5.into()), inverted),
            _ => Some(choice),
        };
        let counts_values = is_full && asked.is_filtered();
        let second =
            PassPlan { choice: rule, counts_values, watch: Some(&watch), ..PassPlan::default() };
        let filtered = second.run(&rows, Stage::Threshold, Some(&mut bits))?;
        (tally, sections) = (if counts_values { filtered } else { tally }, refill.or(sections));
    }
    applied.threshold = choice.fixed();

    let (mut warnings, mut notes) = (survey.warnings, survey.notes);
    if nan > 0 {
        let fate = if survey.masks_nan { "are not measured" } else { "count as outside" };
        notes.push(format!("{nan} voxels are NaN, and {fate}"));
    }
    warnings.extend(label_warning(&choice, labels.filter(|_| mask.is_none()), nan, &bits));
    let grey = sections.map(|sections| Grey {
        range: GreyTally::range(&tally),
        mean: tally.mean(),
        levels: survey.levels,
        noise: survey.noise,
        histogram: survey.histogram,
        sections: sections.finish(),
    });
    let is_segmented = is_binary
        || survey.is_binary
        || labels.is_some()
        || choice.method == ThresholdMethod::Label;
    let (frame, format, dtype, envelope) = (Frame::default(), "", stored.dtype(), None);
    let mut scan = Scan {
        bits,
        mask,
        envelope,
        frame,
        format,
        dtype,
        choice,
        applied,
        is_segmented,
        nan,
        warnings,
        notes,
        grey,
    };
    scan.clean(detail, stored.progress)?;
    Ok(scan)
}

/// The bits, as many again to find specks and for a mask, and the slices that a blur looks across.
fn require_memory(rows: &GreyRows, options: &ReadOptions) -> Result<()> {
    let [x, y, z] = rows.shape();
    let is_masked = !matches!(options.mask, Mask::Auto | Mask::None);
    let copies =
        1 + usize::from(options.min_speck.max(options.min_pore) > 1) + usize::from(is_masked);
    let bytes = copies * x.div_ceil(64) * 8 * y * z + rows.bytes();
    memory::require(bytes as u64, || format!("{x} × {y} × {z} voxels"))
}

/// `labels` is how many values there are, if they look like labels.
fn label_warning(
    choice: &Choice,
    labels: Option<usize>,
    nan: u64,
    bits: &BitVolume,
) -> Option<String> {
    if choice.method == ThresholdMethod::Label {
        let unmatched = if choice.inverted { bits.voxel_count() - nan } else { 0 };
        return (bits.count_inside() == unmatched)
            .then(|| format!("no voxel has the label {}; check --label", choice.value));
    }
    let takes_all = choice.method == ThresholdMethod::Given && choice.value == 0.into();
    labels.filter(|_| !takes_all).map(|count| {
        format!(
            "this looks like a label image with {count} values, and inside is {choice}: \
             --label N takes one label, and --threshold 0 all but the background"
        )
    })
}
