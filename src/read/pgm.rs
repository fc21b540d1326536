//! DGtal's `.pgm3d`: a PGM file with a third size.

use super::axes::Layout;
use super::file::DataFile;
use super::flat::{Flat, Surplus};
use super::header::{Lines, look_up};
use super::stream::Encoding;
use crate::error::Result;
use crate::scan::{Dtype, Input, ReadOptions};

/// Whether the magic word stands for values in text; `None` if it is not one of this format.
pub(super) fn is_text(magic: &str) -> Option<bool> {
    look_up(&[("P2-3D|P2", true), ("P3D|P5-3D|P5", false)], magic)
}

pub(super) fn open(file: &DataFile, options: &ReadOptions) -> Result<Input<'static>> {
    let (mut lines, mut words) = (Lines::new(file)?, Vec::new());
    while words.len() < 5 {
        let line = lines.expect()?;
        let content = line.split('#').next().unwrap_or_default();
        words.extend(content.split_whitespace().take(6).map(str::to_owned));
    }
    let numbers: Option<Vec<u64>> = words[1..].iter().map(|word| word.parse().ok()).collect();
    let (Some(text), Some(&[x, y, z, greatest @ ..65536])) =
        (is_text(&words[0]), numbers.as_deref())
    else {
        return Err(file.error("is corrupt: its header needs three sizes and a greatest value"));
    };
    let dtype = if greatest < 256 { Dtype::U8 } else { Dtype::U16 };
    let encoding = if text { Encoding::Text(dtype) } else { Encoding::Raw };
    let flat =
        Flat::new(file, lines.position()?, dtype, Layout::plain(&file.path, [x, y, z], options)?);
    // Writers disagree on which magic word means text, and only the length can tell.
    Flat { encoding, big_endian: true, surplus: Surplus::Refuse, ..flat }.input("DGtal pgm3d")
}
