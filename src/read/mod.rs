//! Volumes and points from files, one module a format.

mod detect;
mod file;
mod flat;
mod npy;
mod raw;
mod stream;
mod tiff;
mod vol;

use crate::volume::grey::{Input, Scan};
use crate::{Error, Progress, ReadOptions, Result};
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
