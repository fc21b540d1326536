//! Volumes and points from files.
//!
//! [`detect`] picks one of the [`formats`], each of which declares a [`format::Format`]. They are
//! built from the plumbing in [`bytes`], [`header`], [`flat`], [`folder`] and
//! [`picture`], which knows none of them.

mod bytes;
mod detect;
mod flat;
mod folder;
mod foreign;
mod format;
mod formats;
#[cfg(fuzzing)]
mod fuzzing;
mod header;
pub(crate) mod mask;
mod picture;
pub(crate) mod points;
#[cfg(test)]
mod tests;

use crate::error::{Error, Result};
use crate::progress::Progress;
use crate::scan::{Detail, Input, Mask, ReadOptions, Scan};
use std::path::Path;

/// Reads a volume's header: its shape, type and calibration, but no voxels.
pub(crate) fn open(path: &Path, options: &ReadOptions) -> Result<Input<'static>> {
    options.validate()?;
    detect::open(path, options).map_err(|error| name_file(path, error))
}

/// Reads and thresholds a volume, and lets `more` read the input again before it is closed.
pub(crate) fn load<T>(
    path: &Path,
    options: &ReadOptions,
    detail: Detail,
    progress: &dyn Progress,
    more: impl FnOnce(&Input, &Scan) -> Result<T>,
) -> Result<(Scan, T)> {
    let input = open(path, options)?;
    let read = || {
        let mut scan = scan(&input, options, detail, progress)?;
        let more = more(&input, &scan)?;
        scan.notes.extend(input.source.verify()?);
        Ok((scan, more))
    };
    read().map_err(|error| name_file(path, error))
}

/// [`Input::scan`], with a mask that may be a file.
pub(crate) fn scan(
    input: &Input,
    options: &ReadOptions,
    detail: Detail,
    progress: &dyn Progress,
) -> Result<Scan> {
    let Mask::File(path) = &options.mask else { return input.scan(options, detail, progress) };
    let mask = mask::read(path, input.source.shape(), options, progress)?;
    let mut scan = input.scan(&ReadOptions { mask, ..options.clone() }, detail, progress)?;
    scan.applied.mask = options.mask.clone();
    Ok(scan)
}

fn name_file(path: &Path, error: Error) -> Error {
    match error {
        Error::TooLarge(cause) => Error::TooLarge(format!("{}: {cause}", path.display())),
        other => other,
    }
}
