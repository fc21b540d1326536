//! Pictures of one size and type as a source of voxels.

use super::palette::Palette;
use crate::error::{Error, Result};
use crate::read::bytes::{DataFile, checked_shape, copy_values};
use crate::scan::{Buffer, Dtype, Grain, Input, Source, VoxelBox};
use std::ops::Range;
use std::path::Path;
use std::sync::Arc;

/// The size and kind of a picture.
#[derive(Clone, Copy, Debug)]
pub(in crate::read) struct Form {
    pub size: [usize; 2],
    pub dtype: Dtype,
    /// How many values a pixel has.
    pub samples: usize,
    /// Whether the last of them is opacity.
    pub alpha: bool,
    /// Whether a few rows can be read without decoding others.
    pub plain: bool,
}

/// What a header says of a picture: enough to decode it later.
pub(in crate::read) trait Picture: Send + Sync {
    fn form(&self) -> Form;

    fn palette(&self) -> Option<&Palette> {
        None
    }

    /// A resolution that is not taken as the voxel size, since most writers make one up.
    fn dots_per_inch(&self) -> Option<f64> {
        None
    }

    /// Fills `out` with all samples of the pixels in these columns and rows.
    fn read(&self, file: &DataFile, area: [Range<usize>; 2], out: &mut [u8]) -> Result<()>;
}

pub(in crate::read) struct Slice {
    /// Opened for each read, since a process may hold only so many files.
    pub path: Arc<Path>,
    /// Its number in a file of many, for messages.
    pub page: Option<usize>,
    pub picture: Arc<dyn Picture>,
    /// Which sample to take. Without one, all but opacity must be equal.
    pub sample: Option<usize>,
}

impl Slice {
    fn error(&self, cause: String) -> Error {
        let page = self.page.map(|page| format!("page {} ", page + 1)).unwrap_or_default();
        Error::file(&self.path, page + &cause)
    }

    fn read(&self, area: [Range<usize>; 2], out: &mut [u8]) -> Result<()> {
        let (file, Form { dtype, samples, alpha, .. }) =
            (DataFile::open(&self.path)?, self.picture.form());
        if samples == 1 {
            return self.picture.read(&file, area, out);
        }
        let (size, mut buffer) = (dtype.size(), Buffer::default());
        let pixels = buffer.bytes(out.len() * samples)?;
        self.picture.read(&file, area, pixels)?;
        let colours = samples - usize::from(alpha);
        let is_grey = |pixel: &[u8]| (size..colours * size).all(|at| pixel[at] == pixel[at - size]);
        if self.sample.is_none() && !pixels.chunks(samples * size).all(is_grey) {
            return Err(self.error(format!(
                "has {colours} channels that differ: choose one with --channel, 0 to {}",
                colours - 1
            )));
        }
        copy_values(size, &pixels[self.sample.unwrap_or(0) * size..], samples * size, out, size);
        Ok(())
    }
}

/// Stacks `slices`, the first at z = 0.
pub(in crate::read) fn stack(
    format: &'static str,
    path: &Path,
    slices: Vec<Slice>,
) -> Result<Input<'static>> {
    let kind = |slice: &Slice| {
        let Form { size, dtype, .. } = slice.picture.form();
        (size, dtype)
    };
    // The odd one out is the one to name, also when it comes first.
    let middle = slices.get(slices.len().saturating_sub(1) / 2);
    let usual @ ([width, height], dtype) =
        kind(middle.ok_or_else(|| Error::file(path, "has no slices"))?);
    for slice in &slices {
        let found @ ([x, y], own) = kind(slice);
        if found != usual {
            let cause = format!(
                "is {x} × {y} of {own}, but other slices are {width} × {height} of {dtype}"
            );
            return Err(slice.error(cause));
        }
        if let Some(sample) = slice.sample.filter(|&sample| sample >= slice.picture.form().samples)
        {
            return Err(slice.error(format!("has no channel {sample}")));
        }
    }
    let shape = checked_shape(path, [width, height, slices.len()].map(|side| side as u64))?;
    let alpha = slices.iter().any(|slice| slice.sample.is_none() && slice.picture.form().alpha);
    let plain = slices.iter().all(|slice| slice.picture.form().plain);
    let grain = if plain { Grain::band(width * dtype.size()) } else { Grain::SLICE };
    let mut input = Input::new(format, PictureStack { slices, shape, dtype, grain });
    input.notes.extend(alpha.then(|| "ignored the opacity channel".to_owned()));
    Ok(input)
}

struct PictureStack {
    slices: Vec<Slice>,
    shape: [usize; 3],
    dtype: Dtype,
    grain: Grain,
}

impl Source for PictureStack {
    fn shape(&self) -> [usize; 3] {
        self.shape
    }

    fn dtype(&self) -> Dtype {
        self.dtype
    }

    fn grain(&self) -> Grain {
        self.grain
    }

    fn read(&self, VoxelBox([xs, ys, zs]): &VoxelBox, out: &mut [u8]) -> Result<()> {
        let mut parts = self.slices[zs.clone()].iter().zip(out.chunks_mut(out.len() / zs.len()));
        parts.try_for_each(|(slice, out)| slice.read([xs.clone(), ys.clone()], out))
    }
}
