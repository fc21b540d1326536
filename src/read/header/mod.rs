//! What headers have in common: fields in text or binary, axes, and calibration.

mod axes;
mod binary;
mod calibration;
mod text;

pub(super) use axes::{Layout, Role, indices, padded};
pub(super) use binary::Binary;
pub(super) use calibration::{
    Calibration, IDENTITY, is_print_resolution, unit_ratio, unit_symbol, widen,
};
pub(super) use text::{Fields, Lines, decode, look_up, preview};
