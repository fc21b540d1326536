//! One stored number of a NumPy or PLY file.

use crate::fit::{Grid, Rounded};
use crate::scan::{Dtype, Number, Sample, with_sample};

/// The number at the start of `bytes`, or `None` when they end first.
pub(super) fn number(bytes: &[u8], dtype: Dtype, big_endian: bool) -> Option<Number> {
    let mut buffer = [0; 8];
    let stored = &mut buffer[..dtype.size()];
    stored.copy_from_slice(bytes.get(..dtype.size())?);
    if big_endian != cfg!(target_endian = "big") {
        stored.reverse();
    }
    Some(with_sample!(dtype, T => bytemuck::pod_read_unaligned::<T>(stored).number()))
}

pub(super) fn round(number: Number, dtype: Dtype, grid: Grid) -> Rounded {
    match number {
        Number::Integer(whole) => grid.integer(whole),
        // Its shortest decimal, which is what was meant, differs from that of the wider float.
        Number::Real(real) if dtype == Dtype::F32 && real.fract() != 0.0 => {
            grid.text(&(real as f32).to_string())
        }
        Number::Real(real) => grid.float(real),
    }
}
