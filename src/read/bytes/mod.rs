//! From a file to values: shared handles, the encodings of streams, byte order and value scales.

mod converted;
mod file;
mod stream;
mod values;
mod zlib;

pub(super) use converted::Conversion;
pub(super) use file::{DataFile, FileCursor, checked_shape};
pub(super) use stream::{Encoding, discard};
pub(super) use values::{copy_values, to_native};
pub(super) use zlib::Zlib;
