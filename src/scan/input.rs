//! An opened volume, and the bits and facts that come of reading it.

use super::binarise::{GreyRows, binarise};
use super::histogram::Bins;
use super::pieces::{Visit, visit_rows};
use super::smooth::Smoothed;
use super::threshold::ThresholdMethod;
use super::{
    ArraySource, Choice, Dtype, GreyTally, Number, ReadOptions, Section, Source, Threshold, Voxel,
    specks,
};
use crate::error::Result;
use crate::memory;
use crate::progress::Progress;
use crate::volume::{BitVolume, Frame};
use ndarray::ArrayView3;
use std::sync::Mutex;

/// A volume whose shape, type and calibration are known, and whose voxels are not yet read.
pub(crate) struct Input<'a> {
    pub source: Box<dyn Source + 'a>,
    /// The stored type. The source gives another if the file scales its values.
    pub dtype: Dtype,
    /// As the file has it; see [`Self::frame`].
    pub calibration: Frame,
    pub format: &'static str,
    pub notes: Vec<String>,
}

/// A thresholded volume.
#[derive(Clone, Debug)]
pub(crate) struct Scan {
    pub bits: BitVolume,
    pub frame: Frame,
    /// The name of the file's format.
    pub format: &'static str,
    pub dtype: Dtype,
    pub choice: Choice,
    /// How many voxels are NaN, and so outside.
    pub nan: u64,
    /// Warnings, and files that were ignored.
    pub notes: Vec<String>,
    pub grey: Option<Grey>,
}

/// The values that met the threshold: after cropping and smoothing.
#[derive(Clone, Debug)]
pub(crate) struct Grey {
    /// The least and greatest finite value, if there is one.
    pub range: Option<[Number; 2]>,
    pub mean: Option<f64>,
    pub histogram: Bins,
    /// Across x, y and z.
    pub sections: [Section; 3],
}

impl<'a> Input<'a> {
    pub(crate) fn new(format: &'static str, source: impl Source + 'a) -> Self {
        let dtype = source.dtype();
        Self {
            source: Box::new(source),
            dtype,
            calibration: Frame::default(),
            format,
            notes: Vec::new(),
        }
    }

    /// An array indexed `[z, y, x]`.
    pub(crate) fn from_array<T: Voxel>(array: ArrayView3<'a, T>) -> Self {
        Self::new("array", ArraySource(array))
    }

    /// The frame of the cropped volume, with the spacing and unit of `options`.
    pub(crate) fn frame(&self, options: &ReadOptions) -> Result<Frame> {
        let mut frame = self.calibration.clone();
        frame.spacing = options.spacing.unwrap_or(frame.spacing);
        frame.unit = options.unit.clone().or(frame.unit);
        let start = options.region(self.source.shape())?.start();
        frame.origin = frame.point(start.map(|index| index as f64));
        Ok(frame)
    }

    /// The statistics of the cropped and smoothed values.
    #[cfg(any(test, feature = "python"))]
    pub(crate) fn survey(
        &self,
        options: &ReadOptions,
        progress: &dyn Progress,
    ) -> Result<GreyTally> {
        self.with_rows(options, progress, super::binarise::survey)
    }

    /// Reads and thresholds the voxels, and gathers [`Grey`] if `grey` is set.
    pub(crate) fn scan(
        &self,
        options: &ReadOptions,
        grey: bool,
        progress: &dyn Progress,
    ) -> Result<Scan> {
        let frame = self.frame(options)?;
        let given = Choice::given(options.threshold, options.invert);
        // A label is smoothed as 1 among zeros.
        let applied = match options.threshold {
            Threshold::Label(_) if options.smooth > 0.0 => {
                Choice::given(Threshold::Above(0.5.into()), options.invert)
            }
            _ => given,
        };
        let (mut bits, choice, tally, sections) = self.with_rows(options, progress, |rows| {
            let mut bits = BitVolume::new(rows.shape)?;
            let central = || Mutex::new([0, 1, 2].map(|axis| Section::central(rows.shape, axis)));
            let sections = grey.then(central);
            let (choice, tally) =
                binarise(rows, applied, options.invert, sections.as_ref(), &mut bits)?;
            Ok((bits, given.unwrap_or(choice), tally, sections))
        })?;

        let mut notes = self.notes.clone();
        notes.extend(warnings(&choice, &tally, &bits));
        if let Some(unit) =
            frame.unit.as_ref().filter(|_| options.spacing.is_some() && options.unit.is_none())
        {
            notes.push(format!(
                "the spacing is taken to be in {unit}, as the file's is; --unit sets another"
            ));
        }
        notes.extend(specks::drop_specks(&mut bits, options.min_speck, progress)?);
        notes.extend(specks::fill_pores(&mut bits, options.min_pore, progress)?);
        let grey = sections.and_then(|sections| sections.into_inner().ok()).map(|sections| Grey {
            range: tally.range(),
            mean: tally.mean(),
            histogram: tally.bins(),
            sections,
        });
        let (format, dtype, nan) = (self.format, self.dtype, tally.nan);
        Ok(Scan { bits, frame, format, dtype, choice, nan, notes, grey })
    }

    fn with_rows<R>(
        &self,
        options: &ReadOptions,
        progress: &dyn Progress,
        work: impl FnOnce(&GreyRows) -> Result<R>,
    ) -> Result<R> {
        options.validate()?;
        let (source, region) = (&*self.source, options.region(self.source.shape())?);
        let shape = region.shape();
        BitVolume::check_shape(shape)?;
        let smoothed = (options.smooth > 0.0).then(|| Smoothed::new(source, &region, options));
        // The bits, as many again to find specks, and the slices that smoothing looks across.
        let copies = if options.min_speck.max(options.min_pore) > 1 { 2 } else { 1 };
        let bytes = copies * shape[0].div_ceil(64) * 8 * shape[1] * shape[2]
            + smoothed.as_ref().map_or(0, Smoothed::bytes);
        let [x, y, z] = shape;
        memory::require(bytes as u64, || format!("{x} × {y} × {z} voxels"))?;

        let visit = |stage, visit: &Visit| {
            progress.start(stage, (y * z) as u64);
            match &smoothed {
                Some(smoothed) => smoothed.visit_rows(progress, visit),
                None => visit_rows(source, &region, progress, visit),
            }
        };
        let dtype = if smoothed.is_some() { Dtype::F32 } else { source.dtype() };
        work(&GreyRows { shape, dtype, visit: &visit })
    }
}

/// What the user should know of how the values met the threshold.
fn warnings(choice: &Choice, tally: &GreyTally, bits: &BitVolume) -> impl Iterator<Item = String> {
    let nan =
        (tally.nan > 0).then(|| format!("{} voxels are NaN, and count as outside", tally.nan));
    let all_labels = choice.method == ThresholdMethod::Given && choice.value == 0.into();
    let labels = tally
        .labels()
        .filter(|_| choice.method != ThresholdMethod::Label && !all_labels)
        .map(|count| {
            format!(
                "this looks like a label image with {count} values, and inside is {choice}: \
             --label N takes one label, and --threshold 0 all but the background"
            )
        });
    let unmatched = if choice.inverted { bits.voxel_count() - tally.nan } else { 0 };
    let absent = (choice.method == ThresholdMethod::Label && bits.count_inside() == unmatched)
        .then(|| format!("no voxel has the label {}", choice.value));
    [nan, labels, absent].into_iter().flatten()
}
