//! The passes that turn grey values into bits, and what comes of them.

use super::binarise::PassPlan;
use super::survey::{Sampler, Survey};
use super::{Choice, Detail, Dtype, Envelope, GreyFigures, GreyRows, Mask, Padding, ReadOptions};
use super::{Recipe, Removed, Section, SectionCatcher, VoxelBox};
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
    pub grey: Option<GreyFigures>,
    /// Across x, y and z.
    pub sections: Option<[Section; 3]>,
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
        let whole = VoxelBox::whole(bits.shape());
        notes
            .extend(Removed::clean(bits, mask.as_ref(), applied, &whole, progress)?.notes(applied));
        if detail == Detail::Full || applied.mask == Mask::Sample {
            self.envelope = Envelope::find(bits, mask.as_ref(), progress)?;
        }
        match (&applied.mask, &self.envelope) {
            (Mask::Sample, Some(envelope)) => bits.intersect(&envelope.core),
            (Mask::Sample, None) => notes.push(Envelope::MISSING.into()),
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
    let (mut bits, mut mask) = (BitVolume::new(shape)?, given_mask()?);
    let given = Choice::given(options.threshold, inverted);

    let sampler = Sampler::spread(shape, stored.dtype());
    let catcher = |dtype| SectionCatcher::new(shape, VoxelBox::whole(shape), dtype);
    let mut sections = is_full.then(|| catcher(stored.dtype()));
    let watch = |at, bytes: &[u8]| {
        sampler.catch(at, bytes);
        sections.iter().for_each(|sections| sections.catch(at, bytes));
    };
    let counts_values = Recipe::counts_values(options, detail);
    let first =
        PassPlan { choice: given, inverted, counts_values, watch: Some(&watch), within: None };
    let tally = first.run(stored, Stage::Read, (!asked.is_filtered()).then_some(&mut bits))?;

    let (sample, mut note) = (sampler.finish(), None);
    if matches!(options.mask, Mask::Auto | Mask::Sample)
        && let Some(padding) = Padding::find(stored, &sample, &tally, options.threshold)?
    {
        let (unpadded, padded) = padding.mask(stored)?;
        (mask, note) = (Some(unpadded), Some(padding.note(padded, bits.voxel_count())));
    }
    let hide = |run: &mut [f32], at| mask.iter().for_each(|mask| Mask::hide(mask, run, at));
    let survey = Survey::new(stored, sample, &tally, options, note, &hide, detail)?;
    let mut recipe = Recipe::new(survey, &tally, mask.is_some(), detail);
    let rows = stored.filtered(&recipe.applied(options), mask.as_ref());
    require_memory(&rows, &recipe.applied(options))?;
    let choice = match recipe.choice {
        Some(choice) => choice,
        None => *recipe.choice.insert(Choice::of_tally(&rows.tally(mask.as_ref())?, inverted)),
    };
    if rows.is_filtered() || given.is_none() && !recipe.is_binary {
        let refill = (is_full && rows.is_filtered()).then(|| catcher(rows.dtype()));
        let watch = |at, bytes: &[u8]| refill.iter().for_each(|sections| sections.catch(at, bytes));
        let (choice, counts_values) =
            (Some(choice.after_filters()), is_full && asked.is_filtered());
        let second = PassPlan { choice, counts_values, watch: Some(&watch), ..PassPlan::default() };
        let filtered = second.run(&rows, Stage::Threshold, Some(&mut bits))?;
        if counts_values {
            (recipe.grey.range, recipe.grey.mean) = (filtered.range(), filtered.mean());
        }
        sections = refill.or(sections);
    }
    recipe.check_labels(bits.count_inside(), bits.voxel_count());

    let applied = recipe.applied(options);
    let Recipe { is_segmented, nan, grey, warnings, notes, .. } = recipe;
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
        grey: is_full.then_some(grey),
        sections: sections.map(SectionCatcher::finish),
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
