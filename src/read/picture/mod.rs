//! Volumes made of pictures, such as the pages of a TIFF file or the files of a folder. A format
//! implements [`Picture`], and [`stack`] makes a source of them.

mod palette;
mod stack;
mod unpack;

pub(super) use palette::Palette;
pub(super) use stack::{Form, Picture, Slice, stack};
pub(super) use unpack::unpack_row;
