//! DGtal's `.pgm3d`: a PGM file with a third size.

use crate::error::Result;
use crate::read::bytes::{DataFile, Encoding};
use crate::read::flat::{Flat, Surplus};
use crate::read::format::{FileStart, Format};
use crate::read::header::{Layout, Lines, look_up};
use crate::scan::{Dtype, Input, ReadOptions};

pub(super) const FORMAT: Format = Format::new(&["pgm3d"], has_signature, open);

/// `P2` and `P5` also start flat pictures, so they count only under this format's name.
fn has_signature(start: &FileStart) -> bool {
    let magic = start.text.split_whitespace().next().unwrap_or_default();
    is_text(magic).is_some() && (magic.ends_with("3d") || start.file.is_named(&["pgm3d", "p3d"]))
}

/// Whether the magic word stands for values in text; `None` if it is not one of this format.
fn is_text(magic: &str) -> Option<bool> {
    look_up(&[("P2-3D|P2", true), ("P3D|P5-3D|P5", false)], magic)
}

fn open(file: &DataFile, options: &ReadOptions) -> Result<Input<'static>> {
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
