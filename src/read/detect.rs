//! Which reader a path needs.
use super::file::DataFile;
use super::{npy, raw, tiff, vol};
use crate::volume::grey::Input;
use crate::{ReadOptions, Result};
use std::path::Path;

pub(super) fn open(path: &Path, options: &ReadOptions) -> Result<Input<'static>> {
    let file = DataFile::open(path)?;
    match &file.head(8)?[..] {
        [b'I', b'I', 42 | 43, 0, ..] | [b'M', b'M', 0, 42 | 43, ..] => tiff::open(&file),
        [0x93, b'N', b'U', ..] => npy::open(&file),
        _ if path.extension().is_some_and(|extension| extension == "vol") => vol::open(&file),
        _ => raw::open(&file, options),
    }
}
