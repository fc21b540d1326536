//! Decodes frames, and rescales each by its own slope and intercept.

use super::image::{DicomFrame, TransferSyntax};
use super::lossless_jpeg;
use crate::error::Result;
use crate::read::bytes::{DataFile, copy_values, pack_bits, to_native};
use crate::read::header::Binary;
use crate::scan::{Buffer, Dtype, Grain, Source, VoxelBox};
use std::ops::Range;

pub(super) struct DicomSource {
    frames: Vec<DicomFrame>,
    dtype: Dtype,
}

impl DicomSource {
    /// Values stay whole numbers, of the narrowest type, where the rescale lets them.
    pub(super) fn new(frames: Vec<DicomFrame>) -> Self {
        let fits = |least: f64, most: f64| {
            let is_within = |frame: &DicomFrame| {
                let ends = frame.stored_range().map(|end| frame.rescaled(end));
                frame.rescale.iter().all(|part| part.fract() == 0.0)
                    && ends.iter().all(|end| (least..=most).contains(end))
            };
            frames.iter().all(is_within)
        };
        let dtype = match () {
            () if frames.iter().all(|frame| frame.rescale == [1.0, 0.0]) => frames[0].dtype,
            () if fits(i16::MIN.into(), i16::MAX.into()) => Dtype::I16,
            () if fits(i32::MIN.into(), i32::MAX.into()) => Dtype::I32,
            () => Dtype::F64,
        };
        Self { frames, dtype }
    }
}

impl DicomFrame {
    fn is_signed(&self) -> bool {
        matches!(self.dtype, Dtype::I8 | Dtype::I16 | Dtype::I32)
    }

    fn stored_range(&self) -> [i64; 2] {
        let least = if self.is_signed() { -1 << (self.bits[0] - 1) } else { 0 };
        [least, least + (1 << self.bits[0]) - 1]
    }

    fn rescaled(&self, stored: i64) -> f64 {
        stored as f64 * self.rescale[0] + self.rescale[1]
    }

    /// The stored numbers of some `rows`, in this machine's byte order.
    fn decode<'a>(&self, rows: &Range<usize>, buffer: &'a mut Buffer) -> Result<&'a [u8]> {
        let (file, size, [width, height]) =
            (DataFile::open(&self.path)?, self.dtype.size(), self.size);
        let wanted = rows.start * width * size..rows.end * width * size;
        if let TransferSyntax::Plain { big_endian } = self.syntax {
            let bytes = buffer.bytes(wanted.len())?;
            file.read_at(self.spans[0][0] + wanted.start as u64, bytes)?;
            to_native(bytes, size, big_endian);
            return Ok(bytes);
        }
        let parts = self.spans.iter().map(|&[offset, len]| file.bytes(offset, len));
        let data = parts.collect::<Result<Vec<_>>>()?.concat();
        let (bytes, mut scratch) = (buffer.bytes(width * height * size)?, Buffer::default());
        let decoded = match self.syntax {
            TransferSyntax::Rle => decode_rle(&data, size, scratch.bytes(width * height)?, bytes),
            _ => {
                let values: &mut [u16] =
                    bytemuck::cast_slice_mut(scratch.bytes(2 * width * height)?);
                lossless_jpeg::decode(&data, self.size, values)
                    .map(|()| store(values.iter().map(|&value| value.into()), size, bytes))
            }
        };
        decoded.ok_or_else(|| self.error("is corrupt: its compressed pixels do not decode"))?;
        Ok(&bytes[wanted])
    }

    /// Turns a row of stored numbers to values of `dtype`.
    fn convert<T: Copy + Into<i64>>(&self, row: &[T], dtype: Dtype, out: &mut [u8]) {
        // The bits around a value may hold an overlay, or lack its sign.
        let ([least, most], shift) = (self.stored_range(), self.bits[1]);
        let stored =
            row.iter().map(|&word| (((word.into() >> shift) - least) & (most - least)) + least);
        if dtype == Dtype::F64 {
            let out: &mut [f64] = bytemuck::cast_slice_mut(out);
            out.iter_mut().zip(stored).for_each(|(out, value)| *out = self.rescaled(value));
        } else {
            let [slope, intercept] = self.rescale.map(|part| part as i64);
            store(stored.map(|value| value * slope + intercept), dtype.size(), out);
        }
    }
}

/// Keeps the low `size` bytes of each of `values`.
fn store(values: impl Iterator<Item = i64>, size: usize, out: &mut [u8]) {
    match size {
        1 => out.iter_mut().zip(values).for_each(|(out, value)| *out = value as u8),
        2 => out
            .as_chunks_mut()
            .0
            .iter_mut()
            .zip(values)
            .for_each(|(out, value)| *out = (value as u16).to_ne_bytes()),
        _ => out
            .as_chunks_mut()
            .0
            .iter_mut()
            .zip(values)
            .for_each(|(out, value)| *out = (value as u32).to_ne_bytes()),
    }
}

/// PS3.5, annex G: the offsets of the segments, and then a segment for each byte, the highest first.
fn decode_rle(data: &[u8], size: usize, plane: &mut [u8], out: &mut [u8]) -> Option<()> {
    let header = Binary { bytes: data.get(..64)?, big_endian: false };
    (header.unsigned(0, 4) == size as u64).then_some(())?;
    for byte in 0..size {
        pack_bits(data.get(header.unsigned(4 + 4 * byte, 4) as usize..)?, plane)?;
        copy_values(1, plane, 1, &mut out[byte..], size);
    }
    to_native(out, size, true);
    Some(())
}

impl Source for DicomSource {
    fn shape(&self) -> [usize; 3] {
        let [width, height] = self.frames[0].size;
        [width, height, self.frames.len()]
    }

    fn dtype(&self) -> Dtype {
        self.dtype
    }

    fn grain(&self) -> Grain {
        let is_plain =
            self.frames.iter().all(|frame| matches!(frame.syntax, TransferSyntax::Plain { .. }));
        if is_plain { Grain::band(self.shape()[0] * self.dtype.size()) } else { Grain::SLICE }
    }

    fn read(&self, VoxelBox([xs, ys, zs]): &VoxelBox, out: &mut [u8]) -> Result<()> {
        let (mut buffer, row_len) = (Buffer::default(), xs.len() * self.dtype.size());
        for (frame, out) in self.frames[zs.clone()].iter().zip(out.chunks_mut(row_len * ys.len())) {
            let size = frame.dtype.size();
            for (row, out) in frame
                .decode(ys, &mut buffer)?
                .chunks(frame.size[0] * size)
                .zip(out.chunks_mut(row_len))
            {
                let row = &row[xs.start * size..xs.end * size];
                match size {
                    1 => frame.convert(row, self.dtype, out),
                    2 => frame.convert::<u16>(bytemuck::cast_slice(row), self.dtype, out),
                    _ => frame.convert::<u32>(bytemuck::cast_slice(row), self.dtype, out),
                }
            }
        }
        Ok(())
    }
}
