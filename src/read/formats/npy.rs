//! NumPy's `.npy`, versions 1 to 3: an array indexed `[z, y, x]`, in C or Fortran order.

use crate::error::Result;
use crate::read::bytes::{Conversion, DataFile};
use crate::read::flat::Flat;
use crate::read::format::Format;
use crate::read::header::{Layout, Role};
use crate::scan::{Dtype, Input, ReadOptions};

pub(super) const FORMAT: Format =
    Format::new(&["npy"], |start| start.bytes.starts_with(b"\x93NUMPY"), open);

fn open(file: &DataFile, options: &ReadOptions) -> Result<Input<'static>> {
    let start = file.bytes(0, 12)?;
    let (from, len) = match start[6] {
        1 => (10, u16::from_le_bytes([start[8], start[9]]).into()),
        2 | 3 => (12, u32::from_le_bytes([start[8], start[9], start[10], start[11]]).into()),
        other => return Err(file.error(format!("has the unsupported .npy version {other}"))),
    };
    let text =
        String::from_utf8_lossy(&file.bytes(from, u64::min(len, 1 << 16))?).replace('"', "'");
    let Some(NpyHeader { descr, fortran, sides }) = parse(&text) else {
        return Err(file.error("is corrupt, or holds records instead of numbers"));
    };
    let code = descr.trim_start_matches(['<', '>', '|', '=']);
    let stored = if code == "f2" { Some(Dtype::U16) } else { dtype(code) };
    let unsupported = || file.error(format!("has the unsupported type {descr:.20?}"));

    let mut axes = roles(&sides, options);
    if !fortran {
        axes.reverse();
    }
    let mut layout = Layout::select(&file.path, &axes, options)?;
    if fortran {
        layout.shape.reverse();
        layout.strides.reverse();
    }
    let flat = Flat::new(file, from + len, stored.ok_or_else(unsupported)?, layout);
    let input = Flat { big_endian: descr.starts_with('>'), ..flat }.input("NumPy")?;
    Ok(if code == "f2" { Conversion::Half.apply(input) } else { input })
}

/// The dictionary at the start of a file.
pub(in crate::read) struct NpyHeader<'a> {
    /// The type, such as `<u2`.
    pub descr: &'a str,
    /// Whether the first axis is the fastest.
    pub fortran: bool,
    pub sides: Vec<u64>,
}

pub(in crate::read) fn parse(header: &str) -> Option<NpyHeader<'_>> {
    let value = |key| Some(header.split_once(key)?.1.trim_start().strip_prefix(':')?.trim_start());
    let descr = value("'descr'")?.strip_prefix('\'')?.split_once('\'')?.0;
    let order = value("'fortran_order'")?;
    let fortran = order.starts_with("True");
    let sides = value("'shape'")?.strip_prefix('(')?.split_once(')')?.0.split(',').map(str::trim);
    let sides =
        sides.filter(|side| !side.is_empty()).map(|side| side.trim_end_matches('L').parse().ok());
    (fortran || order.starts_with("False")).then_some(NpyHeader {
        descr,
        fortran,
        sides: sides.collect::<Option<_>>()?,
    })
}

/// The type of a code such as `u2`.
pub(in crate::read) fn dtype(code: &str) -> Option<Dtype> {
    Dtype::of_kind(code.chars().next()?, code.get(1..)?.parse().ok()?)
}

/// The axes, slowest first, with three of space. Of four, the shorter of the outer two is not space.
pub(super) fn roles(sides: &[u64], options: &ReadOptions) -> Vec<(Role, u64)> {
    let mut axes = vec![(Role::Space, 1); 3_usize.saturating_sub(sides.len())];
    axes.extend(sides.iter().map(|&side| (Role::Space, side)));
    match sides {
        [first, _, _, last] if last < first && (options.time.is_none() || *last == 1) => {
            axes[3].0 = Role::Channel;
        }
        [_, _, _, _] => axes[0].0 = Role::Other,
        [.., _, _, _, _, _] => {
            let extra = sides.len() - 3;
            axes[..extra - 1].iter_mut().for_each(|axis| axis.0 = Role::Time);
            axes[extra - 1].0 = Role::Channel;
        }
        _ => {}
    }
    axes
}
