//! Volumes and points from files.
//!
//! [`detect`] picks one of the [`formats`], each of which declares a [`format::Format`]. They are
//! built from the plumbing in [`bytes`], [`header`], [`flat`] and [`picture`], which knows none of them.

mod bytes;
mod detect;
mod flat;
mod format;
mod formats;
mod header;
mod picture;
pub(crate) mod points;
#[cfg(test)]
mod tests;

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
