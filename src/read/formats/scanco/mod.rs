//! Scanco's ISQ and AIM. Values are the stored ones, not densities.

mod packed;

use crate::error::Result;
use crate::read::bytes::{Conversion, DataFile, Encoding, vax_float};
use crate::read::flat::{Flat, Surplus};
use crate::read::format::{FileStart, Format};
use crate::read::header::{Binary, Calibration, Layout, widen};
use crate::scan::{Dtype, Input, ReadOptions};
use packed::{BitCubes, WithMargin};
use std::array::from_fn;

pub(super) const ISQ: Format =
    Format::new(&["isq"], |start| start.bytes.starts_with(b"CTDATA-HEADER_V1"), open_isq);
pub(super) const AIM: Format = Format::new(&["aim"], is_aim, open_aim);

const AIM_NAME: &str = "Scanco AIM";
const VERSION_3: &[u8] = b"AIMDATA_V030";
/// The length of a disk block of VMS, to which files are padded.
const BLOCK: u64 = 512;

/// Before version 3, a file starts with the lengths of that list and of the image's description.
fn is_aim(start: &FileStart) -> bool {
    start.bytes.starts_with(VERSION_3) || start.bytes.starts_with(&[20, 0, 0, 0, 140, 0, 0, 0])
}

fn open_isq(file: &DataFile, options: &ReadOptions) -> Result<Input<'static>> {
    let header = Binary { bytes: &file.bytes(0, BLOCK)?, big_endian: false };
    let [shape, micrometres] = [44, 56].map(|at| from_fn(|axis| header.unsigned(at + 4 * axis, 4)));
    if header.i32(16) != 3 || file.is_named(&["rsq", "rad"]) {
        return Err(file.error(
            "holds Scanco's projections or a radiograph: give the ISQ of the reconstruction",
        ));
    }
    let layout = Layout::plain(&file.path, shape, options)?;
    let flat = Flat::new(file, (header.unsigned(508, 4) + 1) * BLOCK, Dtype::I16, layout);
    let is_padded = file.len.saturating_sub(flat.offset + flat.end()) < BLOCK;
    let surplus = if is_padded { Surplus::Allow } else { Surplus::Warn };
    let spacing = from_fn(|axis| micrometres[axis] as f64 / (1000 * shape[axis]) as f64);
    let calibration = Calibration { spacing, ..Calibration::default() }.with_unit(Some("mm"));
    calibration.apply(Flat { surplus, ..flat }.input("Scanco ISQ")?, &file.path, options)
}

/// The fields of both versions.
struct AimHeader {
    /// The size of its numbers: 4, or 8 in version 3.
    word: usize,
    kind: u64,
    shape: [u64; 3],
    /// How many voxels on each side are only room for filters to work in.
    margin: [u64; 3],
    calibration: Calibration,
    /// Where the voxels start and end.
    data: [u64; 2],
}

impl AimHeader {
    fn read(file: &DataFile) -> Result<Self> {
        let (first, word, kind_at) =
            if file.head(12)? == VERSION_3 { (16, 8, 12) } else { (0, 4, 20) };
        // The parts are this list of lengths, the image's description, the log and the voxels.
        let lengths = Binary { bytes: &file.bytes(first, 4 * word as u64)?, big_endian: false };
        let end_of = |parts: usize| {
            (0..parts).fold(first, |end: u64, part| {
                end.saturating_add(lengths.unsigned(part * word, word))
            })
        };
        // Seven triples of voxels, from the position on, come before the size of one.
        let triples = kind_at + 4;
        let bytes = &file.bytes(end_of(1), (triples + 24 * word) as u64)?;
        let triple = |index: usize| -> [u64; 3] {
            from_fn(|axis| {
                Binary { bytes, big_endian: false }
                    .unsigned(triples + (3 * index + axis) * word, word)
            })
        };
        let (position, spacing) = match word {
            8 => (
                triple(0).map(|at| at as i64 as f64),
                triple(7).map(|nanometres| nanometres as f64 / 1e6),
            ),
            _ => (
                triple(0).map(|at| (at as i32).into()),
                triple(7).map(|bits| widen(vax_float(bits as u32))),
            ),
        };
        let origin = from_fn(|axis| position[axis] * spacing[axis]);
        Ok(Self {
            word,
            kind: Binary { bytes, big_endian: false }.unsigned(kind_at, 4),
            shape: triple(1),
            margin: triple(2),
            calibration: Calibration { origin, spacing, ..Calibration::default() }
                .with_unit(Some("mm")),
            data: [end_of(3), end_of(4)],
        })
    }

    /// Runs follow their own length in bytes, and leave out the margin.
    fn open_runs(
        &self,
        file: &DataFile,
        encoding: Encoding,
        options: &ReadOptions,
    ) -> Result<Input<'static>> {
        let whole = file.shape(self.shape)?;
        let inner =
            from_fn(|axis| self.shape[axis].saturating_sub(self.margin[axis].saturating_mul(2)));
        let layout = Layout::plain(&file.path, inner, options)?;
        let flat = Flat::new(file, self.data[0] + self.word as u64, Dtype::I8, layout);
        if inner == self.shape {
            return Flat { encoding, ..flat }.input(AIM_NAME);
        }
        let inner = Flat { encoding, surplus: Surplus::Refuse, ..flat }.input(AIM_NAME)?.source;
        Ok(Input::new(AIM_NAME, WithMargin { inner, shape: whole }))
    }
}

fn open_aim(file: &DataFile, options: &ReadOptions) -> Result<Input<'static>> {
    let header = AimHeader::read(file)?;
    let (layout, [start, end]) = (Layout::plain(&file.path, header.shape, options)?, header.data);
    let file = &file.until(end)?;
    let plain = |dtype| Flat::new(file, start, dtype, layout.clone()).input(AIM_NAME);
    // The high half names the type, and the low half is its size.
    let mut input = match header.kind {
        0x01_0001 | 0x0d_0001 => plain(Dtype::I8),
        0x16_0001 => plain(Dtype::U8),
        0x02_0002 => plain(Dtype::I16),
        0x17_0002 => plain(Dtype::U16),
        0x03_0004 => plain(Dtype::I32),
        0x1a_0004 => plain(Dtype::F32),
        0x04_0004 => plain(Dtype::U32).map(|input| Conversion::Vax.apply(input)),
        0x08_0002 => header.open_runs(file, Encoding::ValueRuns, options),
        0x15_0001 => header.open_runs(file, Encoding::BinaryRuns, options),
        0x06_0001 => {
            BitCubes::open(file, start, layout.shape).map(|cubes| Input::new(AIM_NAME, cubes))
        }
        other => Err(file.error(format!("has the unsupported AIM type {other:#x}"))),
    }?;
    if header.margin != [0; 3] {
        let [x, y, z] = header.margin;
        input.notes.push(format!(
            "its outer {x}, {y} and {z} voxels are a margin without data; --crop leaves them out"
        ));
    }
    header.calibration.apply(input, &file.path, options)
}
