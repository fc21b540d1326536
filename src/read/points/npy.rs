//! A NumPy array with one row a point.

use super::columns::{Column, choose};
use super::{Parsed, PointFileOptions, binary, quoted};
use crate::fit::Grid;
use crate::read::formats::npy;

pub(super) fn parse(bytes: &[u8], options: &PointFileOptions) -> Parsed {
    let cut_off = || "is cut off: its data end early".to_owned();
    let start = if bytes.get(6) == Some(&1) { 10 } else { 12 };
    let size = bytes
        .get(8..start)
        .ok_or_else(cut_off)?
        .iter()
        .rfold(0, |size, &byte| size << 8 | usize::from(byte));
    let (header, data) = bytes[start..].split_at_checked(size).ok_or_else(cut_off)?;
    let header = String::from_utf8_lossy(header).replace('"', "'");
    let npy::NpyHeader { descr, fortran, sides } =
        npy::parse(&header).ok_or("is corrupt, or holds records instead of numbers")?;
    let dtype = npy::dtype(descr.trim_start_matches(['<', '>', '|', '=']));
    let dtype = dtype.ok_or_else(|| format!("has the unsupported type {}", quoted(descr)))?;
    let &[rows, width] = &sides[..] else {
        return Err(format!("has the shape {sides:?}, not (points, coordinates)"));
    };
    let [rows, width] = [rows, width].map(|side| usize::try_from(side).unwrap_or(usize::MAX));
    let needed = rows.checked_mul(width).and_then(|count| count.checked_mul(dtype.size()));
    if needed.is_none_or(|needed| needed > data.len()) {
        return Err(cut_off());
    }
    if needed == Some(0) {
        return Err("has no points".into());
    }
    let columns: Vec<_> = (0..width).map(|_| Column { name: None, numeric: true }).collect();
    let chosen = choose(&columns, options)?;
    let strides = if fortran { [1, rows] } else { [width, 1] };
    let mut steps = Vec::with_capacity(rows * chosen.len());
    for row in 0..rows {
        for column in &chosen {
            let stored = &data[(row * strides[0] + column * strides[1]) * dtype.size()..];
            let number =
                binary::number(stored, dtype, descr.starts_with('>')).ok_or_else(cut_off)?;
            let rounded = binary::round(number, dtype, Grid(options.grid));
            steps.push(rounded.map_err(|cause| format!("row {row}: {number} {cause}"))?);
        }
    }
    Ok((chosen.len(), steps))
}
