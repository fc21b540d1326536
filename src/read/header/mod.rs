//! What headers have in common: fields in text or binary, axes, and calibration.

mod axes;
mod binary;
mod calibration;
mod datasets;
mod fields;
mod text;

pub(super) use axes::{Layout, Role, indices, padded};
pub(super) use binary::Binary;
pub(super) use calibration::{
    Calibration, IDENTITY, is_print_resolution, unit_ratio, unit_symbol, widen,
};
pub(super) use datasets::{Offered, choose};
pub(super) use fields::{Fields, look_up};
pub(super) use text::{Lines, decode, preview};
