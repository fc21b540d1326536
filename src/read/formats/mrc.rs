//! MRC2014 and CCP4 maps. Columns, rows and sections are x, y and z; the frame turns them to the
//! axes of the cell.

use crate::error::Result;
use crate::lattice::vector::scale;
use crate::read::bytes::{Conversion, DataFile, Encoding};
use crate::read::flat::Flat;
use crate::read::format::Format;
use crate::read::header::{Binary, Calibration, IDENTITY, Layout, Role, widen};
use crate::scan::{Dtype, Input, ReadOptions};
use crate::volume::combine;

/// Files from before MRC2014 may have no signature.
pub(super) const FORMAT: Format = Format::new(&[], |start| has_magic(&start.unpacked), open)
    .or_by_name(|file| file.is_named(&["mrc", "mrcs", "map", "ccp4", "rec", "st"]).then_some(open));

const HEADER: usize = 1024;
const IMOD_STAMP: i32 = 1_146_047_817;

fn has_magic(start: &[u8]) -> bool {
    start.get(208..211) == Some(b"MAP") && matches!(start.get(211), Some(b' ' | 0))
}

fn open(file: &DataFile, options: &ReadOptions) -> Result<Input<'static>> {
    let encoding = Encoding::of(file)?;
    let bytes = encoding.head(file, HEADER)?;
    if bytes.len() < HEADER {
        return Err(file.error("is cut off within its header"));
    }
    // Old files have no machine stamp, but a valid width and mode are small only in the right order.
    let is_small =
        |header: &Binary| [0, 4, 8, 12].iter().all(|&at| header.unsigned(at, 4) < 1 << 16);
    let stamped = bytes[212] == 0x11;
    let orders = [stamped, !stamped].map(|big_endian| Binary { bytes: &bytes, big_endian });
    let header = orders.into_iter().find(is_small).unwrap_or(orders[0]);

    let mode = header.i32(12);
    // The standard's bytes are signed. IMOD flags whether its own are, and others betray theirs.
    let unsigned = if header.i32(152) == IMOD_STAMP {
        header.i32(156) & 1 == 0
    } else {
        header.f32(80) > 127.0
    };
    let (dtype, channels) = match mode {
        0 if unsigned => (Dtype::U8, 1),
        0 => (Dtype::I8, 1),
        1 => (Dtype::I16, 1),
        2 => (Dtype::F32, 1),
        6 | 12 => (Dtype::U16, 1),
        16 => (Dtype::U8, 3),
        _ => return Err(file.error(format!("has the unsupported MRC mode {mode}"))),
    };
    let [x, y, sections, per_volume] = [0, 4, 8, 36].map(|at| header.unsigned(at, 4));
    let stacked =
        (401..=630).contains(&header.i32(88)) && sections.checked_rem(per_volume) == Some(0);
    let (z, volumes) = if stacked { (per_volume, sections / per_volume) } else { (sections, 1) };
    let [x, y, z] = [x, y, z].map(|side| (Role::Space, side));
    let axes = [(Role::Channel, channels), x, y, z, (Role::Other, volumes)];
    let layout = Layout::select(&file.path, &axes, options)?;

    let flat = Flat::within(file, encoding, HEADER as u64 + header.unsigned(92, 4), dtype, layout);
    let input = Flat { big_endian: header.big_endian, ..flat }.input("MRC")?;
    let input = if mode == 12 { Conversion::Half.apply(input) } else { input };
    let calibration = calibration(header).ok_or_else(|| file.error("has an invalid axis order"))?;
    calibration.apply(input, &file.path, options)
}

fn calibration(header: Binary) -> Option<Calibration> {
    let three = |at: usize| [at, at + 4, at + 8];
    let order = match three(64).map(|at| header.i32(at)) {
        [0, 0, 0] => [1, 2, 3],
        order => Some(order).filter(|order| (1..=3).all(|axis| order.contains(&axis)))?,
    };
    let order = order.map(|axis| axis as usize - 1);
    let cell_axes = cell_axes(three(52).map(|at| widen(header.f32(at))));
    let spacing = order.map(|axis| match header.i32(28 + 4 * axis) {
        intervals @ 1.. => widen(header.f32(40 + 4 * axis) / intervals as f32),
        _ => 0.0,
    });
    let axes = order.map(|axis| cell_axes[axis]);
    let mut origin = three(196).map(|at| widen(header.f32(at)));
    // Until it began to set this flag, IMOD stored the origin with the other sign.
    if header.i32(152) == IMOD_STAMP && header.i32(156) & 4 == 0 {
        origin = origin.map(|at| 0.0 - at);
    }
    if origin == [0.0; 3] || !has_magic(header.bytes) {
        let steps = [0, 1, 2].map(|axis| scale(axes[axis], spacing[axis]));
        origin = combine(&steps, three(16).map(|at| header.i32(at).into()));
    }
    Some(Calibration { origin, spacing, axes, ..Calibration::default() }.with_unit(Some("Å")))
}

/// The directions of a cell's edges from its angles in degrees: a along x, and b in the xy plane.
fn cell_axes(angles: [f64; 3]) -> [[f64; 3]; 3] {
    if angles.contains(&0.0) {
        return IDENTITY;
    }
    let [alpha, beta, gamma] = angles.map(|angle| (90.0 - angle).to_radians().sin());
    let sine = (1.0 - gamma * gamma).sqrt();
    let across = (alpha - beta * gamma) / sine;
    [IDENTITY[0], [gamma, sine, 0.0], [beta, across, (1.0 - beta * beta - across * across).sqrt()]]
}
