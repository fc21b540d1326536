//! The passes of a scan for one box of it at a time, as a run in blocks makes them.

use super::binarise::PassPlan;
use super::sections::SectionCatcher;
use super::survey::{Hide, Padding, Sampler, Survey};
use super::{Choice, Detail, GreyRows, GreyTally, Mask, ReadOptions, Recipe, Source, VoxelBox};
use crate::error::Result;
use crate::progress::{Progress, Stage};
use crate::volume::BitVolume;

/// The cropped grey values. Boxes are in the indices of the crop.
pub(crate) struct GreyVolume<'a> {
    pub source: &'a dyn Source,
    pub crop: &'a VoxelBox,
    pub progress: &'a dyn Progress,
}

impl GreyVolume<'_> {
    /// Calls `work` with the values of `part` after the filters of `options`. With a `mask` over it, a
    /// blur is that of the whole only [`ReadOptions::blur_radius`] in from the part's cut sides.
    pub(crate) fn with_rows<R>(
        &self,
        part: &VoxelBox,
        options: &ReadOptions,
        mask: Option<&BitVolume>,
        work: impl FnOnce(&GreyRows) -> Result<R>,
    ) -> Result<R> {
        let region = part.placed_in(self.crop);
        let stored = GreyRows::new(self.source, &region, self.progress).part_of(self.crop);
        work(&stored.filtered(options, mask))
    }

    fn with_stored<R>(
        &self,
        part: &VoxelBox,
        work: impl FnOnce(&GreyRows) -> Result<R>,
    ) -> Result<R> {
        self.with_rows(part, &ReadOptions::default(), None, work)
    }

    /// `None` unless `options` ask for padding to be found, and there is some.
    pub(crate) fn padding(
        &self,
        tally: &GreyTally,
        options: &ReadOptions,
    ) -> Result<Option<Padding>> {
        if !matches!(options.mask, Mask::Auto | Mask::Sample) {
            return Ok(None);
        }
        let stored = GreyRows::new(self.source, self.crop, self.progress);
        Padding::find(&stored, &Sampler::fetch(self.source, self.crop)?, tally, options.threshold)
    }

    /// As [`Padding::mask`].
    pub(crate) fn unpadded(&self, part: &VoxelBox, padding: &Padding) -> Result<(BitVolume, u64)> {
        self.with_stored(part, |rows| padding.mask(rows))
    }

    /// `padding` is the note on it, if there is any, and `hide` applies the mask, if there is one.
    pub(crate) fn survey(
        &self,
        tally: &GreyTally,
        options: &ReadOptions,
        padding: Option<String>,
        hide: Option<&Hide>,
    ) -> Result<Recipe> {
        let stored = GreyRows::new(self.source, self.crop, self.progress);
        let (sample, detail) = (Sampler::fetch(self.source, self.crop)?, Detail::Full);
        let (is_masked, hide) = (hide.is_some(), hide.unwrap_or(&|_, _| ()));
        let survey = Survey::new(&stored, sample, tally, options, padding, hide, detail)?;
        Ok(Recipe::new(survey, tally, is_masked, detail))
    }
}

impl GreyRows<'_> {
    /// The statistics of the voxels of `within`, by default all.
    pub(crate) fn tally(&self, within: Option<&BitVolume>) -> Result<GreyTally> {
        PassPlan { counts_values: true, within, ..PassPlan::default() }.run(self, Stage::Read, None)
    }

    /// The voxels that `choice` takes. `sections` get their share of the values.
    pub(crate) fn threshold(
        &self,
        choice: Choice,
        sections: Option<&SectionCatcher>,
    ) -> Result<BitVolume> {
        let mut bits = BitVolume::new(self.shape())?;
        let watch = |at, bytes: &[u8]| sections.iter().for_each(|each| each.catch(at, bytes));
        let choice = Some(if self.is_filtered() { choice.after_filters() } else { choice });
        let plan = PassPlan { choice, watch: Some(&watch), ..PassPlan::default() };
        plan.run(self, Stage::Threshold, Some(&mut bits)).map(|_| bits)
    }
}
