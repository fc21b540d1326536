//! A mask from a file.

use super::detect;
use crate::error::{Error, Result};
use crate::progress::Progress;
use crate::scan::{Detail, Dtype, Input, Mask, MaskVoxels, ReadOptions};
use std::path::Path;

/// Opens the mask at `path`, for a scan of `whole` that is read with `options`.
pub(crate) fn open(
    path: &Path,
    whole: [usize; 3],
    options: &ReadOptions,
) -> Result<Input<'static>> {
    let non_zero = ReadOptions::non_zero();
    // A raw file that does not name its shape may still have a byte for each voxel.
    let as_bytes = ReadOptions { shape: Some(whole), dtype: Some(Dtype::U8), ..non_zero.clone() };
    let input = detect::open(path, &non_zero)
        .or_else(|error| detect::open(path, &as_bytes).or(Err(error)))?;
    let shape = input.source.shape();
    if shape != whole && shape != options.region(whole)?.shape() {
        return Err(Error::file(path, Mask::mismatch(shape, whole)));
    }
    Ok(input)
}

/// The non-zero voxels of that mask.
pub(super) fn read(
    path: &Path,
    whole: [usize; 3],
    options: &ReadOptions,
    progress: &dyn Progress,
) -> Result<Mask> {
    let input = open(path, whole, options)?;
    let bits = input.scan(&ReadOptions::non_zero(), Detail::Voxels, progress)?.bits;
    input.source.verify()?;
    if bits.count_inside() == 0 {
        return Err(Error::file(path, "the mask is all zeros, so nothing would be measured"));
    }
    Ok(Mask::Voxels(MaskVoxels(bits.into())))
}
