//! From a file to values: shared handles, the encodings of streams, byte order and value scales.

mod converted;
mod file;
mod pack_bits;
mod stream;
mod values;
mod zlib;

pub(super) use converted::{Conversion, vax_float};
pub(super) use file::{DataFile, FileCursor, checked_shape};
pub(super) use pack_bits::pack_bits;
pub(super) use stream::{Encoding, discard};
pub(super) use values::{copy_values, to_native};
pub(super) use zlib::Zlib;
