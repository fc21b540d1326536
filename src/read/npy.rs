//! NumPy's `.npy`.
use super::file::DataFile;
use super::flat::{Flat, Layout};
use crate::volume::grey::Input;
use crate::{Dtype, Result};

pub(super) fn open(file: &DataFile) -> Result<Input<'static>> {
    let start = file.bytes(0, 10)?;
    let len = u16::from_le_bytes([start[8], start[9]]).into();
    let text = String::from_utf8_lossy(&file.bytes(10, len)?).into_owned();
    let parse = || {
        let descr = text.split_once("'descr': '")?.1.split_once('\'')?.0;
        let dtype = Dtype::of_kind(descr.chars().nth(1)?, descr.get(2..)?.parse().ok()?)?;
        let sides = text.split_once('(')?.1.split_once(')')?.0.rsplit(',');
        let sides: Vec<u64> = sides.filter_map(|side| side.trim().parse().ok()).collect();
        Some((dtype, descr.starts_with('>'), sides.try_into().ok()?))
    };
    let (dtype, big_endian, sides) = parse().ok_or_else(|| file.error("is not a 3D array"))?;
    let mut layout = Layout::plain(file.shape(sides)?);
    if text.contains("True") {
        layout.strides = [sides[2] * sides[1], sides[2], 1];
    }
    Flat { big_endian, ..Flat::new(file, 10 + len, dtype, layout) }.input("NumPy")
}
