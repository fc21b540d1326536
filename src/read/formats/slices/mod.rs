//! A folder of TIFF, PNG or BMP slices, or one such picture by itself.

mod bmp;
mod names;
mod png;

pub(in crate::read) use names::is_pattern;

use super::tiff;
use crate::error::{Error, Result};
use crate::read::bytes::{Conversion, DataFile};
use crate::read::format::Format;
use crate::read::header::{Calibration, Role, indices, is_print_resolution};
use crate::read::picture::{Palette, Picture, Slice, stack};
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
    let opened: Vec<Result<_>> = paths.par_iter().map(|path| open_slice(path, options)).collect();
    let (slices, conversions): (Vec<Slice>, Vec<_>) = opened.into_iter().collect::<Result<_>>()?;
    let picture = slices[0].picture.clone();
    let channels = (Role::Channel, picture.form().samples as u64);
    let channel = options.channel.or(Some(0));
    indices(path, &[channels], &ReadOptions { channel, ..options.clone() })?;
    let colours = picture.palette().and_then(Palette::colours);
    for (slice, conversion) in slices.iter().zip(&conversions) {
        let same_palette = slice.picture.palette().and_then(Palette::colours) == colours;
        if !same_palette || *conversion != conversions[0] {
            let what = if same_palette { "scale of values" } else { "palette" };
            let cause = format!("has another {what} than {}", paths[0].display());
            return Err(Error::file(&slice.path, cause));
        }
    }
    let mut input = stack(format, path, slices)?;
    if let Some(conversion) = conversions[0] {
        input = conversion.apply(input);
    }
    if picture.palette().is_some_and(Palette::is_inverting) {
        input.notes.push(
            "the palette runs from white to black, and its greys are read; --invert takes what is dark as inside".into(),
        );
    }
    let first = DataFile::open(&paths[0])?;
    let mut calibration = Calibration::default();
    if tiff::has_magic(&first.head(4)?) {
        calibration = tiff::slice_calibration(&first, options, &mut input.notes)?;
    } else if options.spacing.is_none() {
        input.notes.extend(unused_resolution(&*picture));
    }
    calibration.apply(input, path, options)
}

fn unused_resolution(picture: &dyn Picture) -> Option<String> {
    let dpi = picture.dots_per_inch().filter(|&dpi| dpi > 97.0 && !is_print_resolution(dpi))?;
    let size = (25_400.0 / dpi) as f32;
    Some(format!(
        "ignored the pictures' resolution; if it is the voxel size, give --spacing {size} --unit µm"
    ))
}

fn open_slice(path: &Path, options: &ReadOptions) -> Result<(Slice, Option<Conversion>)> {
    let (file, mut conversion) = (DataFile::open(path)?, None);
    let picture: Arc<dyn Picture> = match &file.head(4)?[..] {
        start if tiff::has_magic(start) => {
            let page;
            (page, conversion) = tiff::only_page(&file)?;
            Arc::new(page)
        }
        [0x89, b'P', b'N', b'G'] => Arc::new(png::Png::open(&file)?),
        [b'B', b'M', ..] => Arc::new(bmp::Bmp::open(&file)?),
        _ => return Err(file.error("is cut off or corrupt: it is not a TIFF, PNG or BMP picture")),
    };
    Ok((Slice { path: path.into(), page: None, picture, sample: options.channel }, conversion))
}
