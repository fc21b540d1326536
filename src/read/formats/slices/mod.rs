//! A folder of TIFF, PNG, BMP or JPEG slices, or one such picture by itself.

mod bmp;
mod bruker;
mod jpeg;
mod names;
mod png;

pub(in crate::read) use names::ENDINGS;

use super::tiff;
use crate::error::{Error, Result};
use crate::read::bytes::{Conversion, DataFile};
use crate::read::folder;
use crate::read::format::Format;
use crate::read::header::{Calibration, Role, indices, is_print_resolution};
use crate::read::picture::{Palette, Picture, Slice, stack};
use crate::scan::{Input, ReadOptions};
use bruker::RecLog;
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

pub(super) const JPEG: Format = Format::new(
    &["jpg", "jpeg"],
    |start| match start.bytes[..] {
        [0xff, 0xd8, 0xff, kind, ..] => {
            matches!(kind, 0xe0 | 0xe1) || start.file.is_named(&["jpg", "jpeg"])
        }
        _ => false,
    },
    open_single,
);

/// The slices among the `entries` of a folder, or of a pattern such as `folder/rec*.tif`.
pub(in crate::read) fn open_folder(
    path: &Path,
    entries: &[PathBuf],
    options: &ReadOptions,
) -> Result<Input<'static>> {
    let is_pattern = folder::is_pattern(path);
    let logs = match is_pattern {
        true => RecLog::among(&folder::entries(folder::parent(path))?),
        false => RecLog::among(entries),
    };
    let log_of = |slice: &Path| logs.iter().find(|log| log.section(slice).is_some());
    let has_sections = entries.iter().any(|entry| log_of(entry).is_some());
    let has_projections = !has_sections && bruker::has_acquisition(entries);
    let has_pictures = entries.iter().any(|entry| folder::has_ending(entry, ENDINGS));
    if (has_projections || !has_pictures)
        && let Some((inner, entries)) = bruker::subfolder(path, entries)?
    {
        let mut input = open_slices(&inner, &entries, &RecLog::among(&entries), options)?;
        input.notes.insert(0, format!("read the reconstruction in {}", folder::name(&inner)));
        return Ok(input);
    }
    let mut input = open_slices(path, entries, &logs, options)?;
    if has_projections {
        input.notes.push(
            "the log here is that of an acquisition, so these pictures may be projections".into(),
        );
    }
    Ok(input)
}

fn open_slices(
    path: &Path,
    entries: &[PathBuf],
    logs: &[RecLog],
    options: &ReadOptions,
) -> Result<Input<'static>> {
    let log_of = |slice: &Path| logs.iter().find(|log| log.section(slice).is_some());
    let (paths, notes) = names::list(path, entries, |entry| log_of(entry).is_some())?;
    let mut input = stack_files("slice folder", path, &paths, options)?;
    input.notes.splice(0..0, notes);
    let width = input.source.shape()[0];
    let log = log_of(&paths[0]).map(|log| log.calibration(&paths, width, &mut input.notes));
    match log.transpose() {
        Ok(Some(Some(calibration))) => calibration.apply(input, path, options),
        Err(error) if options.spacing.is_none() => Err(error),
        _ => calibrate(input, &paths[0], path, options),
    }
}

/// One PNG, BMP or JPEG file, as a volume of one slice.
fn open_single(file: &DataFile, options: &ReadOptions) -> Result<Input<'static>> {
    let input = stack_files("picture", &file.path, std::slice::from_ref(&file.path), options)?;
    calibrate(input, &file.path, &file.path, options)
}

fn stack_files(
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
    Ok(input)
}

/// By what the `first` slice says.
fn calibrate(
    mut input: Input<'static>,
    first: &Path,
    path: &Path,
    options: &ReadOptions,
) -> Result<Input<'static>> {
    let first = DataFile::open(first)?;
    let mut calibration = Calibration::default();
    if tiff::has_magic(&first.head(4)?) {
        calibration = tiff::slice_calibration(&first, options, &mut input.notes)?;
    } else if options.spacing.is_none() {
        input.notes.extend(unused_resolution(&*open_slice(&first.path, options)?.0.picture));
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
        [0xff, 0xd8, 0xff, _] => Arc::new(jpeg::Jpeg::open(&file)?),
        _ => {
            return Err(
                file.error("is cut off or corrupt: it is not a TIFF, PNG, BMP or JPEG picture")
            );
        }
    };
    Ok((Slice { path: path.into(), page: None, picture, sample: options.channel }, conversion))
}
