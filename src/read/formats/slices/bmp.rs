//! BMP slices of 1, 4, 8, 24 or 32 bits, plain or with 8-bit runs.

use crate::error::Result;
use crate::read::bytes::DataFile;
use crate::read::header::Binary;
use crate::read::picture::{Form, Palette, Picture, unpack_row};
use crate::scan::{Buffer, Dtype};
use std::ops::Range;

pub(super) struct Bmp {
    form: Form,
    bits: usize,
    offset: u64,
    bottom_up: bool,
    runs: bool,
    palette: Option<Palette>,
    dots_per_metre: Option<u32>,
}

impl Bmp {
    pub(super) fn open(file: &DataFile) -> Result<Self> {
        let mut bytes = file.head(66)?;
        bytes.resize(66, 0);
        let header = Binary { bytes: &bytes, big_endian: false };
        let (offset, info_size) = (header.unsigned(10, 4), header.unsigned(14, 4));
        file.require(14, info_size.max(12))?;
        let short = |at| header.unsigned(at, 2) as i32;
        let (width, height, bits, compression, entries, entry_size) = match info_size {
            12 => (short(18), short(20), short(24), 0, 0, 3),
            _ => (
                header.i32(18),
                header.i32(22),
                short(28),
                header.i32(30),
                header.unsigned(46, 4),
                4,
            ),
        };
        let usual_masks = [54, 58, 62].map(|at| header.i32(at)) == [0xff_0000, 0xff00, 0xff];
        match (bits, compression) {
            (1 | 4 | 8 | 24 | 32, 0) | (8, 1) => {}
            (32, 3) if usual_masks => {}
            _ => {
                let kind = format!("{bits} bits and compression {compression}");
                return Err(file.error(format!("is a BMP of {kind}, which is not supported")));
            }
        }
        let [x, y, _] = file.shape([width.max(0) as u64, height.unsigned_abs().into(), 1])?;
        let mut palette = None;
        if bits <= 8 {
            let count = if entries == 0 { 1 << bits } else { entries.min(1 << bits) };
            let table = file.bytes(14 + info_size, count * entry_size)?;
            let colours = table.chunks(entry_size as usize).map(|bgr| [bgr[2], bgr[1], bgr[0]]);
            palette = Some(Palette(colours.collect()));
        }
        let (samples, runs) = (if bits <= 8 { 1 } else { 3 }, compression == 1);
        let form = Form { size: [x, y], dtype: Dtype::U8, samples, alpha: false, plain: !runs };
        let dots_per_metre = (info_size > 12).then(|| header.unsigned(38, 4) as u32);
        let bmp = Self {
            form,
            bits: bits as usize,
            offset,
            bottom_up: height > 0,
            runs,
            palette,
            dots_per_metre,
        };
        // A run of 255 pixels takes two bytes.
        file.require(offset, if runs { x * y / 128 } else { bmp.stride() * y } as u64)?;
        Ok(bmp)
    }

    fn stride(&self) -> usize {
        (self.form.size[0] * self.bits).div_ceil(32) * 4
    }
}

impl Picture for Bmp {
    fn form(&self) -> Form {
        self.form
    }

    fn palette(&self) -> Option<&Palette> {
        self.palette.as_ref()
    }

    fn dots_per_inch(&self) -> Option<f64> {
        self.dots_per_metre.map(|dots| f64::from(dots) * 0.0254)
    }

    fn read(&self, file: &DataFile, [xs, ys]: [Range<usize>; 2], out: &mut [u8]) -> Result<()> {
        let (height, stride, mut buffer) = (self.form.size[1], self.stride(), Buffer::default());
        let first = if self.bottom_up { height - ys.end } else { ys.start };
        let rows = if self.runs {
            let all = buffer.bytes(height * stride)?;
            expand_runs(&file.bytes(self.offset, file.len - self.offset)?, stride, all)
                .ok_or_else(|| {
                    file.error("is cut off or corrupt: its runs do not fit the picture")
                })?;
            &all[first * stride..]
        } else {
            let rows = buffer.bytes(ys.len() * stride)?;
            file.read_at(self.offset + (first * stride) as u64, rows)?;
            &*rows
        };
        for (index, out) in out.chunks_mut(xs.len() * self.form.samples).enumerate() {
            let row = &rows[if self.bottom_up { ys.len() - 1 - index } else { index } * stride..];
            match self.bits {
                ..8 => unpack_row(row, self.bits, xs.start, 1, out),
                8 => out.copy_from_slice(&row[xs.clone()]),
                _ => (out.chunks_mut(3).zip(row.chunks(self.bits / 8).skip(xs.start)))
                    .for_each(|(rgb, bgr)| rgb.copy_from_slice(&[bgr[2], bgr[1], bgr[0]])),
            }
        }
        self.palette.as_ref().map_or(Ok(()), |palette| palette.apply(file, out))
    }
}

/// Decodes RLE8 into `rows`, which are zero, as are the pixels that it skips.
fn expand_runs(mut data: &[u8], stride: usize, rows: &mut [u8]) -> Option<()> {
    let (mut x, mut y) = (0, 0);
    loop {
        let mut pixels = |count: usize| {
            x += count;
            (x <= stride).then(|| y * stride + x - count..y * stride + x)
        };
        match *data.split_off(..2)? {
            [0, 0] => (x, y) = (0, y + 1),
            [0, 1] => return Some(()),
            [0, 2] => {
                let jump = data.split_off(..2)?;
                (x, y) = (x + usize::from(jump[0]), y + usize::from(jump[1]));
            }
            [0, count] => {
                let literal = data.split_off(..usize::from(count).next_multiple_of(2))?;
                rows.get_mut(pixels(count.into())?)?.copy_from_slice(&literal[..count.into()]);
            }
            [count, value] => rows.get_mut(pixels(count.into())?)?.fill(value),
            _ => return None,
        }
    }
}
