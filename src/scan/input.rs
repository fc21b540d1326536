//! An opened volume.

use super::Detail;
use super::reading::{Scan, read_voxels};
use super::{ArraySource, Dtype, GreyRows, ReadOptions, Source, Voxel, VoxelBox};
use crate::error::Result;
use crate::progress::Progress;
use crate::volume::{BitVolume, Frame};
use ndarray::ArrayView3;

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

    pub(crate) fn region(&self, options: &ReadOptions) -> Result<VoxelBox> {
        options.validate()?;
        let region = options.region(self.source.shape())?;
        BitVolume::check_shape(region.shape()).map(|()| region)
    }

    /// What is assumed of the unit, if anything.
    pub(crate) fn unit_note(&self, options: &ReadOptions) -> Option<String> {
        let is_assumed = options.spacing.is_some() && options.unit.is_none();
        self.calibration.unit.as_ref().filter(|_| is_assumed).map(|unit| {
            format!("the spacing is taken to be in {unit}, as the file's is; --unit sets another")
        })
    }

    /// Reads, surveys and thresholds the voxels.
    pub(crate) fn scan(
        &self,
        options: &ReadOptions,
        detail: Detail,
        progress: &dyn Progress,
    ) -> Result<Scan> {
        let (region, frame) = (self.region(options)?, self.frame(options)?);
        let stored = GreyRows::new(&*self.source, &region, progress);
        let mask = || options.mask.given(self.source.shape(), &region);
        let mut scan = read_voxels(&stored, options, mask, detail)?;
        scan.notes.extend(self.unit_note(options));
        scan.notes.splice(0..0, self.notes.clone());
        Ok(Scan { frame, format: self.format, dtype: self.dtype, ..scan })
    }

    /// Calls `work` with the values that met the threshold in `scan`, and with their level at the
    /// surface. Returns `None` for a binary or labelled volume, which has no such level.
    pub(crate) fn with_grey_rows<R>(
        &self,
        scan: &Scan,
        progress: &dyn Progress,
        work: impl FnOnce(&GreyRows, f64) -> Result<R>,
    ) -> Result<Option<R>> {
        if scan.is_segmented {
            return Ok(None);
        }
        let region = self.region(&scan.applied)?;
        let stored = GreyRows::new(&*self.source, &region, progress);
        let rows = stored.filtered(&scan.applied, scan.mask.as_ref());
        work(&rows, rows.level(&scan.choice)).map(Some)
    }
}
