//! A thresholded volume, ready to be analysed.

use super::stopwatch::Stopwatch;
use crate::error::Result;
use crate::named::Named;
use crate::phantom::{Phantom, Scanner};
use crate::progress::{Progress, Stage};
use crate::read;
use crate::scan::{ByteOrder, Detail, Input, Mask, ReadOptions, Scan, Threshold, Voxel};
use crate::surface::Crossings;
use crate::volume::{Border, Domain};
use ndarray::ArrayView3;
use serde_json::{Value, json};
use std::path::{Path, PathBuf};

/// A file or folder to read, and how.
pub(crate) struct InputFile {
    pub path: PathBuf,
    pub options: ReadOptions,
}

/// Which voxels are inside, at one bit each, with their calibration and, for a grey scan, where
/// the surface passes between them.
#[derive(Clone, Debug)]
pub struct Volume {
    pub(super) scan: Scan,
    pub(super) crossings: Option<Crossings>,
    pub(super) path: Option<PathBuf>,
    pub(super) options: ReadOptions,
    pub(super) times: Stopwatch,
}

impl Volume {
    /// Reads and thresholds a file or a folder of slices. The grey values are never held whole.
    pub fn open(
        path: impl AsRef<Path>,
        options: &ReadOptions,
        progress: &dyn Progress,
    ) -> Result<Self> {
        Self::read(path.as_ref(), options, Detail::Full, progress)
    }

    /// Thresholds an array indexed `[z, y, x]`, of any strides.
    pub fn from_array<T: Voxel>(
        array: ArrayView3<T>,
        options: &ReadOptions,
        progress: &dyn Progress,
    ) -> Result<Self> {
        Self::from_input(&Input::from_array(array), options, progress)
    }

    pub(crate) fn from_input(
        input: &Input,
        options: &ReadOptions,
        progress: &dyn Progress,
    ) -> Result<Self> {
        Self::made(None, options, || {
            let scan = read::scan(input, options, Detail::Full, progress)?;
            let crossings = crossings(input, &scan, progress)?;
            Ok((scan, crossings))
        })
    }

    /// Digitises a phantom. `noise` is the scanner's, as a share of the contrast; 0 gives none.
    pub fn from_phantom(phantom: &Phantom, noise: f64) -> Result<Self> {
        let options = ReadOptions {
            threshold: Threshold::Above(0.5.into()),
            mask: Mask::None,
            ..ReadOptions::default()
        };
        Self::from_input(&Input::new("phantom", Scanner::new(phantom, noise)?), &options, &())
    }

    /// The size in voxels, as (x, y, z).
    pub fn shape(&self) -> [usize; 3] {
        self.scan.bits.shape()
    }

    /// The crossings are found only in [`Detail::Full`].
    pub(super) fn read(
        path: &Path,
        options: &ReadOptions,
        detail: Detail,
        progress: &dyn Progress,
    ) -> Result<Self> {
        let more = |input: &Input, scan: &Scan| match detail {
            Detail::Full => crossings(input, scan, progress),
            Detail::Voxels => Ok(None),
        };
        Self::made(Some(path), options, || read::load(path, options, detail, progress, more))
    }

    fn made(
        path: Option<&Path>,
        options: &ReadOptions,
        scan: impl FnOnce() -> Result<(Scan, Option<Crossings>)>,
    ) -> Result<Self> {
        let mut times = Stopwatch::default();
        let (scan, crossings) = times.time(Stage::Read, scan)?;
        Ok(Self {
            scan,
            crossings,
            path: path.map(Path::to_owned),
            options: options.clone(),
            times,
        })
    }

    pub(super) fn domain(&self, border: Border) -> Domain<'_> {
        self.scan.domain(border)
    }

    /// What the report calls it.
    pub(super) fn name(&self) -> String {
        report_name(self.path.as_deref())
    }
}

/// What the report calls the volume from `path`.
pub(super) fn report_name(path: Option<&Path>) -> String {
    let name = path.map(|path| path.file_name().unwrap_or(path.as_os_str()));
    name.map_or("array".into(), |name| name.to_string_lossy().into_owned())
}

fn crossings(input: &Input, scan: &Scan, progress: &dyn Progress) -> Result<Option<Crossings>> {
    input.with_grey_rows(scan, progress, |rows, level| {
        Crossings::measure(&scan.bits, scan.mask.as_ref(), rows, level)
    })
}

/// The reading options as `run.json` records them.
pub(super) fn read_options_json(options: &ReadOptions) -> Value {
    let (threshold, label) = match options.threshold {
        Threshold::Auto => ("auto".into(), Value::Null),
        Threshold::Otsu => ("otsu".into(), Value::Null),
        Threshold::Above(value) => (value.to_json(), Value::Null),
        Threshold::Label(value) => (Value::Null, value.to_json()),
    };
    let bounds = |range: std::ops::Range<usize>| {
        [Some(range.start), Some(range.end).filter(|&end| end < usize::MAX)]
    };
    json!({
        "threshold": threshold,
        "label": label,
        "invert": options.invert,
        "spacing": options.spacing,
        "unit": options.unit,
        "shape": options.shape,
        "dtype": options.dtype.map(|dtype| dtype.to_string()),
        "endian": if options.big_endian { ByteOrder::Big } else { ByteOrder::Little }.name(),
        "offset": options.offset,
        "dataset": options.dataset,
        "channel": options.channel,
        "time": options.time,
        "level": options.level,
        "crop": options.crop.clone().map(|ranges| ranges.map(bounds)),
        "smooth": options.smooth,
        "min_speck": options.min_speck,
        "min_pore": options.min_pore,
        "mask": options.mask.to_string(),
        "flatten": options.flatten.map(|drift| drift.to_string()),
    })
}
