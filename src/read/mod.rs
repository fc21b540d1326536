//! Volumes and points from files, one module a format.

mod amira;
mod axes;
mod binary;
mod calibration;
mod converted;
mod detect;
mod file;
mod flat;
mod flat_source;
mod header;
mod metaimage;
mod mrc;
mod nifti;
mod npy;
mod nrrd;
mod pgm;
pub(crate) mod points;
mod raw;
mod series;
mod slices;
mod stream;
#[cfg(test)]
mod tests;
mod tiff;
mod values;
mod vol;
mod zarr;
mod zlib;

use crate::error::{Error, Result};
use crate::progress::Progress;
use crate::scan::{Input, ReadOptions, Scan};
use std::path::Path;

/// Reads a volume's header: its shape, type and calibration, but no voxels.
pub(crate) fn open(path: &Path, options: &ReadOptions) -> Result<Input<'static>> {
    options.validate()?;
    detect::open(path, options).map_err(|error| name_file(path, error))
}

/// Reads and thresholds a volume. `grey` asks for statistics and central slices as well.
pub(crate) fn load(
    path: &Path,
    options: &ReadOptions,
    grey: bool,
    progress: &dyn Progress,
) -> Result<Scan> {
    let input = open(path, options)?;
    let mut scan = input.scan(options, grey, progress).map_err(|error| name_file(path, error))?;
    scan.notes.extend(input.source.verify()?);
    Ok(scan)
}

fn name_file(path: &Path, error: Error) -> Error {
    match error {
        Error::TooLarge(cause) => Error::TooLarge(format!("{}: {cause}", path.display())),
        other => other,
    }
}
