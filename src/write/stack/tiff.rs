//! A deflated TIFF stack with ImageJ's calibration.
//!
//! The `tiff` crate compresses on one thread and must know beforehand whether BigTIFF is needed.
//! Here the slices come first and the directories last, when the size is known.

use super::slices::Stack;
use crate::scan::Dtype;
use crate::volume::Frame;
use crate::write::pieces::write_in_order;
use flate2::Compression;
use flate2::write::ZlibEncoder;
use std::fs::File;
use std::io::{self, Seek, Write};

const HEADER: u64 = 16;
const ASCII: u16 = 2;
const SHORT: u16 = 3;
const LONG: u16 = 4;
const RATIONAL: u16 = 5;
const LONG8: u16 = 16;

/// A tag, its type, its count and its little-endian values.
struct TagValues(u16, u16, usize, Vec<u8>);

pub(super) fn write(mut file: &File, stack: &Stack) -> io::Result<()> {
    file.write_all(&[0; HEADER as usize])?;
    let sizes = write_in_order(&mut file, stack.shape[2], &|z| {
        let mut packed = ZlibEncoder::new(Vec::new(), Compression::new(2));
        packed.write_all(&(stack.slice)(z)?)?;
        packed.finish()
    })?;
    let end = HEADER + sizes.iter().sum::<u64>();
    // A directory takes well under 1024 bytes, and the description under 16 times that.
    let big = end + 1024 * (sizes.len() as u64 + 16) > u64::from(u32::MAX);
    file.write_all(&directories(stack, &sizes, end, big))?;
    let first = end.next_multiple_of(2).to_le_bytes();
    file.rewind()?;
    file.write_all(&if big {
        [b"II+\0\x08\0\0\0", &first[..]].concat()
    } else {
        [b"II*\0", &first[..4]].concat()
    })
}

/// All directories, to be stored from `start` on.
fn directories(stack: &Stack, sizes: &[u64], start: u64, big: bool) -> Vec<u8> {
    let word = if big { 8 } else { 4 };
    let number = |value: u64, size: usize| value.to_le_bytes()[..size].to_vec();
    let mut bytes = vec![0; start as usize % 2];
    let mut strip = HEADER;
    for (z, &size) in sizes.iter().enumerate() {
        let wide =
            |tag, value| TagValues(tag, if big { LONG8 } else { LONG }, 1, number(value, word));
        let mut entries = slice_entries(stack, z);
        entries.extend([wide(273, strip), wide(279, size)]);
        entries.sort_by_key(|entry| entry.0);
        strip += size;

        bytes.extend(number(entries.len() as u64, if big { 8 } else { 2 }));
        let spill_start = start + (bytes.len() + entries.len() * (4 + 2 * word) + word) as u64;
        let mut spill = Vec::new();
        for TagValues(tag, kind, count, mut values) in entries {
            if values.len() > word {
                let place = number(spill_start + spill.len() as u64, word);
                spill.extend(std::mem::replace(&mut values, place));
                spill.resize(spill.len().next_multiple_of(2), 0);
            }
            values.resize(word, 0);
            bytes.extend(
                [number(tag.into(), 2), number(kind.into(), 2), number(count as u64, word), values]
                    .concat(),
            );
        }
        let next = if z + 1 < sizes.len() { spill_start + spill.len() as u64 } else { 0 };
        bytes.extend(number(next, word));
        bytes.extend(spill);
    }
    bytes
}

fn slice_entries(stack: &Stack, z: usize) -> Vec<TagValues> {
    let short = |tag, value: usize| TagValues(tag, SHORT, 1, (value as u16).to_le_bytes().into());
    let [width, height, _] = stack.shape;
    let [across, down, _] = stack.frame.spacing;
    let (deflate, min_is_black, no_unit) = (8, 1, 1);
    let mut entries = vec![
        short(256, width),
        short(257, height),
        short(258, 8 * stack.dtype.size()),
        short(259, deflate),
        short(262, min_is_black),
        short(277, 1),
        short(278, height),
        rational(282, resolution(across)),
        rational(283, resolution(down)),
        short(296, no_unit),
        short(339, if stack.dtype == Dtype::F32 { 3 } else { 1 }),
    ];
    if z == 0 {
        let text = description(stack);
        entries.push(TagValues(270, ASCII, text.len(), text.into()));
    }
    entries
}

/// The fraction that a resolution tag holds for pixels of this size.
fn resolution(spacing: f64) -> [u32; 2] {
    let dots = spacing.recip();
    let denominator = (4e9 / dots).clamp(1.0, 1e9).floor();
    [(dots * denominator).round().max(1.0), denominator].map(|part| part as u32)
}

fn rational(tag: u16, parts: [u32; 2]) -> TagValues {
    TagValues(tag, RATIONAL, 1, parts.map(u32::to_le_bytes).concat())
}

fn description(stack: &Stack) -> String {
    let depth = stack.shape[2];
    let mut text = format!("ImageJ=1.11a\nimages={depth}\nslices={depth}\n");
    if let Some(unit) = &stack.frame.unit {
        let escape = |code: u16| match u8::try_from(code) {
            Ok(byte @ b' '..=b'~') if byte != b'\\' => char::from(byte).to_string(),
            _ => format!("\\u{code:04X}"),
        };
        text += &format!("unit={}\n", unit.encode_utf16().map(escape).collect::<String>());
    }
    text + &placement(stack.frame) + "loop=false\n\0"
}

/// Where the voxels are. ImageJ passes over the keys that it does not know.
fn placement(frame: &Frame) -> String {
    let [across, down, depth] = frame.spacing;
    let mut text = format!("spacing={depth}\n");
    let [x, y] = [across, down]
        .map(resolution)
        .map(|[dots, per]| (f64::from(dots) / f64::from(per)).recip());
    let mut stored = [x, y, depth];
    // Two 32-bit numbers cannot hold very small or large pixels.
    if (x / across - 1.0).abs().max((y / down - 1.0).abs()) > 1e-6 {
        text += &format!("pixelsize={across} {down}\n");
        stored = frame.spacing;
    }
    // ImageJ's origin is the pixel at which the coordinate is zero.
    for (axis, name) in ['x', 'y', 'z'].into_iter().enumerate() {
        if frame.origin[axis] != 0.0 {
            text += &format!("{name}origin={}\n", -frame.origin[axis] / stored[axis]);
        }
    }
    if frame.axes != Frame::default().axes {
        let parts = Vec::from_iter(frame.axes.as_flattened().iter().map(f64::to_string));
        text += &format!("directions={}\n", parts.join(" "));
    }
    text
}
