//! Which reader a path needs: by the file's content, else by its name.

use super::bytes::DataFile;
use super::format::{FileStart, Open};
use super::formats::{FILE_FORMATS, dicom, hdf5, raw, reconstruction, slices, vtk, zarr};
use super::{folder, foreign};
use crate::error::{Error, Result};
use crate::scan::{Input, ReadOptions};
use std::path::Path;

pub(super) fn open(path: &Path, options: &ReadOptions) -> Result<Input<'static>> {
    let input = if path.to_str().is_some_and(|text| text.contains("://")) && !path.exists() {
        return Err(Error::file(path, "is an address, and only local files are read"));
    } else if zarr::is_store(path) {
        zarr::open(path, options)?
    } else if path.is_dir() || folder::is_pattern(path) {
        open_folder(path, options)?
    } else {
        let file = DataFile::open(path)?;
        reader(&file, options)?(&file, options)?
    };
    // An option that would change nothing is a misunderstanding of the file.
    let ([x, y, z], Input { format, dtype, .. }) = (input.source.shape(), &input);
    let disagrees = options.shape.is_some_and(|shape| shape != [x, y, z])
        || options.dtype.is_some_and(|asked| asked != *dtype)
        || *format != "raw" && (options.offset > 0 || options.big_endian);
    if disagrees {
        return Err(Error::file(
            path,
            format!(
                "is {format} with {x} × {y} × {z} of {dtype}: leave out --shape, --dtype, --offset and --endian"
            ),
        ));
    }
    if options.level > 0 && *format != zarr::OME_ZARR {
        return Err(Error::file(path, "has only one resolution: leave out --level"));
    }
    if options.dataset.is_some() && ![dicom::NAME, hdf5::NAME, vtk::NAME].contains(format) {
        return Err(Error::file(
            path,
            format!("is {format}, with no named volumes: leave out --dataset"),
        ));
    }
    Ok(input)
}

/// A scanner leaves its projections beside the volume, so loose pictures are the last resort.
fn open_folder(path: &Path, options: &ReadOptions) -> Result<Input<'static>> {
    let (entries, mut notes) = (folder::entries(path)?, Vec::new());
    if let Some(input) = reconstruction::in_folder(path, &entries, options, &mut notes)? {
        return Ok(input);
    }
    if let Some(input) = dicom::in_folder(path, &entries, options)? {
        return Ok(input);
    }
    let mut input = slices::open_folder(path, &entries, options)?;
    input.notes.append(&mut notes);
    Ok(input)
}

fn reader(file: &DataFile, options: &ReadOptions) -> Result<Open> {
    if file.len == 0 {
        return Err(file.error("is empty"));
    }
    if raw::is_described(file, options) {
        return Ok(raw::open);
    }
    let start = FileStart::read(file)?;
    match FILE_FORMATS.iter().find(|format| (format.has_signature)(&start)) {
        Some(format) => Ok(format.open),
        None => by_name(&start),
    }
}

/// For files whose content does not give them away.
fn by_name(start: &FileStart) -> Result<Open> {
    let file = start.file;
    let is_headed = FILE_FORMATS.iter().any(|format| file.is_named(format.endings));
    if let Some((format, remedy)) = foreign::recognise(start) {
        Err(file.error(format!("is {format}, which voxplane does not read: {remedy}")))
    } else if let Some(open) = FILE_FORMATS.iter().find_map(|format| (format.by_name)(file)) {
        Ok(open)
    } else if is_headed && file.is_named(&["gz", "bz2"]) {
        Err(file.error("is compressed as a whole: unpack it"))
    } else if is_headed {
        Err(file.error("is corrupt or misnamed: it does not start as files of its extension do"))
    } else {
        Ok(raw::open)
    }
}
