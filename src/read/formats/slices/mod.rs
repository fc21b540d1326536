//! A folder of TIFF, PNG or BMP slices, or one such picture by itself.

mod bmp;
mod names;
mod png;

pub(in crate::read) use names::is_pattern;

use super::tiff;
use crate::error::{Error, Result};
use crate::read::bytes::DataFile;
use crate::read::format::Format;
use crate::read::header::{Calibration, Role, indices};
use crate::read::picture::{Picture, Slice, stack};
use crate::scan::{Input, ReadOptions};
use rayon::prelude::*;
use std::path::{Path, PathBuf};
use std::sync::Arc;

pub(super) const PNG: Format =
    Format::new(&["png"], |start| start.bytes.starts_with(b"\x89PNG"), open_single);

/// Two letters are too weak a signature without the name.
pub(super) const BMP: Format = Format::new(
    &["bmp"],
    |start| start.bytes.starts_with(b"BM") && start.file.is_named(&["bmp"]),
    open_single,
);

/// A folder of slices, or those that a pattern such as `folder/rec*.tif` picks from it.
pub(in crate::read) fn open_folder(path: &Path, options: &ReadOptions) -> Result<Input<'static>> {
    let (paths, notes) = names::list(path)?;
    let mut input = open_files("slice folder", path, &paths, options)?;
    input.notes.splice(0..0, notes);
    Ok(input)
}

/// One PNG or BMP file, as a volume of one slice.
fn open_single(file: &DataFile, options: &ReadOptions) -> Result<Input<'static>> {
    open_files("picture", &file.path, std::slice::from_ref(&file.path), options)
}

fn open_files(
    format: &'static str,
    path: &Path,
    paths: &[PathBuf],
    options: &ReadOptions,
) -> Result<Input<'static>> {
    let opened: Vec<Result<Slice>> =
        paths.par_iter().map(|path| open_slice(path, options)).collect();
    let slices = opened.into_iter().collect::<Result<Vec<_>>>()?;
    let channels = (Role::Channel, slices[0].picture.form().samples as u64);
    let channel = options.channel.or(Some(0));
    indices(path, &[channels], &ReadOptions { channel, ..options.clone() })?;
    if let Some(other) =
        slices.iter().find(|slice| slice.picture.colours() != slices[0].picture.colours())
    {
        let cause = format!("has another palette than {}", paths[0].display());
        return Err(Error::file(&other.path, cause));
    }
    let mut input = stack(format, path, slices)?;
    let first = DataFile::open(&paths[0])?;
    let mut calibration = Calibration::default();
    if tiff::has_magic(&first.head(4)?) {
        calibration = tiff::slice_calibration(&first, options, &mut input.notes)?;
    }
    calibration.apply(input, path, options)
}

fn open_slice(path: &Path, options: &ReadOptions) -> Result<Slice> {
    let file = DataFile::open(path)?;
    let picture: Arc<dyn Picture> = match &file.head(4)?[..] {
        start if tiff::has_magic(start) => Arc::new(tiff::only_page(&file)?),
        [0x89, b'P', b'N', b'G'] => Arc::new(png::Png::open(&file)?),
        [b'B', b'M', ..] => Arc::new(bmp::Bmp::open(&file)?),
        _ => return Err(file.error("is cut off or corrupt: it is not a TIFF, PNG or BMP picture")),
    };
    Ok(Slice { path: path.into(), page: None, picture, sample: options.channel })
}
