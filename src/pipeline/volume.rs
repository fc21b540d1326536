//! A thresholded volume, ready to be analysed.

use super::stopwatch::Stopwatch;
use crate::error::Result;
use crate::measure::VolumeFacts;
use crate::parallel;
use crate::phantom::{Phantom, Scanner};
use crate::progress::{Progress, Stage};
use crate::read;
use crate::scan::{Input, ReadOptions, Scan, Threshold, Voxel};
use crate::volume::{Border, Domain};
use ndarray::{Array3, ArrayView3};
use serde_json::{Value, json};
use std::path::{Path, PathBuf};

/// A file or folder to read, and how.
pub(crate) struct InputFile {
    pub path: PathBuf,
    pub options: ReadOptions,
}

/// Which voxels are inside, at one bit each, with their calibration.
#[derive(Clone, Debug)]
pub struct Volume {
    pub(super) scan: Scan,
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
        Self::read(path.as_ref(), options, true, progress)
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
        Self::made(None, options, || input.scan(options, true, progress))
    }

    /// Digitises a phantom. `noise` is the scanner's, as a share of the contrast; 0 gives none.
    pub fn from_phantom(phantom: &Phantom, noise: f64) -> Result<Self> {
        let ([x, y, z], scanner) = (phantom.size(), Scanner::new(phantom, noise)?);
        crate::memory::require((x * y * z) as u64, || format!("{x} × {y} × {z} voxels"))?;
        let mut inside = Array3::from_elem((z, y, x), false);
        parallel::for_each(inside.outer_iter_mut().enumerate(), |(z, mut slice)| {
            slice.iter_mut().zip(scanner.slice(z)).for_each(|(voxel, grey)| *voxel = grey > 0.5);
        });
        Self::from_array(inside.view(), &ReadOptions::default(), &())
    }

    /// The size in voxels, as (x, y, z).
    pub fn shape(&self) -> [usize; 3] {
        self.scan.bits.shape()
    }

    /// `grey` keeps what the report shows of the grey values.
    pub(super) fn read(
        path: &Path,
        options: &ReadOptions,
        grey: bool,
        progress: &dyn Progress,
    ) -> Result<Self> {
        Self::made(Some(path), options, || read::load(path, options, grey, progress))
    }

    fn made(
        path: Option<&Path>,
        options: &ReadOptions,
        scan: impl FnOnce() -> Result<Scan>,
    ) -> Result<Self> {
        let mut times = Stopwatch::default();
        let scan = times.time(Stage::Read, scan)?;
        Ok(Self { scan, path: path.map(Path::to_owned), options: options.clone(), times })
    }

    pub(super) fn domain(&self, border: Border) -> Domain<'_> {
        Domain::new(&self.scan.bits, border)
    }

    pub(super) fn facts(&self) -> VolumeFacts<'_> {
        let Scan { bits, frame, choice, nan, notes, .. } = &self.scan;
        VolumeFacts {
            shape: bits.shape(),
            frame,
            choice: *choice,
            inside: bits.count_inside(),
            nan: *nan,
            notes,
        }
    }

    /// What the report calls it.
    pub(super) fn name(&self) -> String {
        let name = self.path.as_deref().map(|path| path.file_name().unwrap_or(path.as_os_str()));
        name.map_or("array".into(), |name| name.to_string_lossy().into_owned())
    }
}

/// The reading options as `run.json` records them.
pub(super) fn read_options_json(options: &ReadOptions) -> Value {
    let (threshold, label) = match options.threshold {
        Threshold::Auto => ("auto".into(), Value::Null),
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
        "endian": if options.big_endian { "big" } else { "little" },
        "offset": options.offset,
        "channel": options.channel,
        "time": options.time,
        "level": options.level,
        "crop": options.crop.clone().map(|ranges| ranges.map(bounds)),
        "smooth": options.smooth,
        "min_speck": options.min_speck,
        "min_pore": options.min_pore,
    })
}
