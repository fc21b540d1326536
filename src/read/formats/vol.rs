//! DGtal's `.vol` and `.longvol`: lines of `Name: value`, a line with a dot, then the voxels.

use crate::error::Result;
use crate::read::bytes::{DataFile, Encoding};
use crate::read::flat::Flat;
use crate::read::format::Format;
use crate::read::header::{Fields, Layout, Lines};
use crate::scan::{Dtype, Input, ReadOptions};

/// The ending promises nothing: scanners give it to raw files too.
pub(super) const FORMAT: Format = Format::new(
    &[],
    |start| start.has_field(&["x", "center-x"], ':') && start.text.contains("y:"),
    open,
);

fn open(file: &DataFile, options: &ReadOptions) -> Result<Input<'static>> {
    let (mut lines, mut fields) = (Lines::new(file)?, Fields::new(file));
    loop {
        let line = lines.expect()?;
        match line.split_once(':') {
            Some((name, value)) => fields.insert(name, value),
            None if line == "." => break,
            None if line.is_empty() => {}
            None => return Err(file.error(format!("is corrupt: its header has {line:.40?}"))),
        }
    }
    let side = |name| fields.required(name, fields.number(name)?);
    let layout = Layout::plain(&file.path, [side("X")?, side("Y")?, side("Z")?], options)?;
    let versions = [("2", Encoding::Raw), ("3", Encoding::Deflate)];
    let encoding = fields.required("Version", fields.choice("Version", &versions)?)?;
    // A longvol has eight bytes a voxel, whatever its Lvoxel-Size says.
    let long = fields.get("Lvoxel-Size|Lvoxel-Endian")?.is_some() || file.is_named(&["longvol"]);
    let (format, dtype) =
        if long { ("DGtal longvol", Dtype::U64) } else { ("DGtal vol", Dtype::U8) };
    Flat { encoding, ..Flat::new(file, lines.position()?, dtype, layout) }.input(format)
}
