//! Files with no header.
use super::file::DataFile;
use super::flat::{Flat, Layout};
use crate::volume::grey::Input;
use crate::{ReadOptions, Result};

pub(super) fn open(file: &DataFile, options: &ReadOptions) -> Result<Input<'static>> {
    let (Some(shape), Some(dtype)) = (options.shape, options.dtype) else {
        return Err(file.error("has no known format; for a raw file give --shape and --dtype"));
    };
    let layout = Layout::plain(file.shape(shape.map(|side| side as u64))?);
    Flat { big_endian: options.big_endian, ..Flat::new(file, options.offset, dtype, layout) }
        .input("raw")
}
