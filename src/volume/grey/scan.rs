//! An opened volume, and the bits and facts that come of reading it.

use super::binarise::{Rows, binarise, survey};
use super::histogram::Bins;
use super::pieces::{Visit, visit_rows};
use super::{
    ArraySource, Choice, Dtype, Number, ReadOptions, Region, Section, Source, Tally, Voxel,
};
use crate::volume::{BitVolume, Frame};
use crate::{Progress, Result};
use ndarray::ArrayView3;
use std::sync::Mutex;

/// A volume whose shape, type and calibration are known, and whose voxels are not yet read.
pub(crate) struct Input<'a> {
    pub source: Box<dyn Source + 'a>,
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
        Self { source: Box::new(source), calibration: Frame::default(), format, notes: Vec::new() }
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
    pub(crate) fn survey(&self, options: &ReadOptions, progress: &dyn Progress) -> Result<Tally> {
        self.with_rows(options, progress, survey)
    }

    /// Reads and thresholds the voxels, and gathers [`Grey`] if `grey` is set.
    pub(crate) fn scan(
        &self,
        options: &ReadOptions,
        grey: bool,
        progress: &dyn Progress,
    ) -> Result<Scan> {
        self.with_rows(options, progress, |rows| {
            let mut bits = BitVolume::new(rows.shape)?;
            let central = || Mutex::new([0, 1, 2].map(|axis| Section::central(rows.shape, axis)));
            let sections = grey.then(central);
            let given = Choice::given(options.threshold, options.invert);
            let (choice, tally) =
                binarise(rows, given, options.invert, sections.as_ref(), &mut bits)?;
            let grey = sections.and_then(|sections| sections.into_inner().ok()).map(|sections| {
                Grey { range: tally.range(), mean: tally.mean(), histogram: tally.bins(), sections }
            });
            let (format, dtype, nan) = (self.format, self.source.dtype(), tally.nan);
            let (frame, notes) = (self.frame(options)?, self.notes.clone());
            Ok(Scan { bits, frame, format, dtype, choice, nan, notes, grey })
        })
    }

    fn with_rows<R>(
        &self,
        options: &ReadOptions,
        progress: &dyn Progress,
        work: impl FnOnce(&Rows) -> Result<R>,
    ) -> Result<R> {
        options.validate()?;
        let region: Region = options.region(self.source.shape())?;
        let shape = region.shape();
        let visit = |stage, visit: &Visit| {
            progress.begin(stage, (shape[1] * shape[2]) as u64);
            visit_rows(&*self.source, &region, progress, visit)
        };
        work(&Rows { shape, dtype: self.source.dtype(), visit: &visit })
    }
}
