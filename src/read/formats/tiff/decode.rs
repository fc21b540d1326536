//! From the strips or tiles of a page to its stored values.

use super::codec::Codec;
use super::page::{Chunking, Page, Predictor};
use super::starting_at::StartingAt;
use crate::error::{Error, Result};
use crate::read::bytes::{DataFile, copy_values, to_native};
use crate::read::picture::{Form, Picture, unpack_row};
use crate::scan::{Buffer, Dtype};
use std::ops::Range;
use tiff::decoder::Decoder;

impl Picture for Page {
    fn form(&self) -> Form {
        self.form
    }

    fn read(&self, file: &DataFile, area: [Range<usize>; 2], out: &mut [u8]) -> Result<()> {
        let ([xs, ys], mut buffer) = (&area, Buffer::default());
        if self.codec == Codec::Jpeg {
            return self.read_jpeg(file, &area, out);
        }
        let Chunking::Run(offset) = self.chunks else { return self.read_chunks(file, &area, out) };
        let offset = offset + (ys.start * self.row_bytes()) as u64;
        if self.is_native() && xs.len() == self.form.size[0] {
            file.read_at(offset, out)?;
            self.restore_bits(out);
            to_native(out, self.bits / 8, self.big_endian);
        } else {
            let rows = buffer.bytes(ys.len() * self.row_bytes())?;
            file.read_at(offset, rows)?;
            self.restore_bits(rows);
            self.place(rows, [0, ys.start], 0, &area, out);
        }
        Ok(())
    }
}

impl Page {
    /// Whether samples are stored as the values of their type.
    fn is_native(&self) -> bool {
        self.bits == 8 * self.form.dtype.size()
    }

    fn restore_bits(&self, bytes: &mut [u8]) {
        if self.reversed {
            bytes.iter_mut().for_each(|byte| *byte = byte.reverse_bits());
        }
    }

    fn corrupt(&self, file: &DataFile) -> Error {
        file.error(format!(
            "page {} is corrupt: its {:?} data do not decode",
            self.index + 1,
            self.codec
        ))
    }

    fn read_chunks(&self, file: &DataFile, area: &[Range<usize>; 2], out: &mut [u8]) -> Result<()> {
        let (spans, [across, down]) = (self.spans(file)?, self.grid());
        let [columns, rows] = [0, 1].map(|axis| {
            area[axis].start / self.chunk_size[axis]..area[axis].end.div_ceil(self.chunk_size[axis])
        });
        let (mut stored, mut decoded) = (Buffer::default(), Buffer::default());
        for plane in 0..spans.len() / (across * down) {
            for (row, column) in
                rows.clone().flat_map(|row| columns.clone().map(move |column| (row, column)))
            {
                let chunk = (plane * down + row) * across + column;
                let [offset, len] = spans[chunk];
                file.require(offset, len)?;
                let data = stored.bytes(len as usize)?;
                file.read_at(offset, data)?;
                self.restore_bits(data);
                let bytes = decoded.bytes(self.chunk_bytes(chunk))?;
                self.codec
                    .decode(data, self.chunk_size[0], bytes)
                    .ok_or_else(|| self.corrupt(file))?;
                self.place(
                    bytes,
                    [column * self.chunk_size[0], row * self.chunk_size[1]],
                    plane,
                    area,
                    out,
                );
            }
        }
        Ok(())
    }

    /// Copies what lies in `area` of decoded `rows`, which start at the pixel `corner`.
    fn place(
        &self,
        rows: &mut [u8],
        corner: [usize; 2],
        plane: usize,
        [xs, ys]: &[Range<usize>; 2],
        out: &mut [u8],
    ) {
        let (size, samples) = (self.form.dtype.size(), self.chunk_samples());
        let columns = xs.start.max(corner[0])..xs.end.min(corner[0] + self.chunk_size[0]);
        let (first, len) = ((columns.start - corner[0]) * samples, columns.len() * samples * size);
        let (pixel, mut scratch) = (self.form.samples * size, Vec::new());
        for (row, y) in
            rows.chunks_mut(self.row_bytes()).zip(corner[1]..).filter(|(_, y)| ys.contains(y))
        {
            self.restore_row(row, &mut scratch);
            let values = if self.is_native() {
                &row[first * size..][..len]
            } else {
                scratch.resize(len, 0);
                self.widen(row, first, &mut scratch);
                &scratch
            };
            let at = ((y - ys.start) * xs.len() + columns.start - xs.start) * pixel + plane * size;
            copy_values(size, values, size, &mut out[at..], pixel / samples);
        }
    }

    /// Undoes the predictor. Samples of 2, 4 or 8 bytes end in this machine's byte order,
    /// and all others with their highest bit first.
    fn restore_row(&self, row: &mut [u8], scratch: &mut Vec<u8>) {
        let (size, samples) = (self.bits / 8, self.chunk_samples());
        if self.predictor == Predictor::Float {
            // The differences run over all first bytes, then all second bytes, and so on.
            accumulate(row, samples, u8::wrapping_add);
            scratch.clear();
            scratch.extend_from_slice(row);
            for (byte, part) in scratch.chunks(row.len() / size).enumerate() {
                copy_values(1, part, 1, &mut row[byte..], size);
            }
            return to_native(row, size, true);
        }
        match self.bits {
            16 | 32 | 64 => to_native(row, size, self.big_endian),
            24 | 40 | 48 | 56 if !self.big_endian => row.chunks_mut(size).for_each(<[u8]>::reverse),
            _ => {}
        }
        match size {
            _ if self.predictor == Predictor::None => {}
            1 => accumulate(row, samples, u8::wrapping_add),
            2 => accumulate(bytemuck::cast_slice_mut(row), samples, u16::wrapping_add),
            4 => accumulate(bytemuck::cast_slice_mut(row), samples, u32::wrapping_add),
            _ => accumulate(bytemuck::cast_slice_mut(row), samples, u64::wrapping_add),
        }
    }

    /// Fills `out` with the samples of `row` from `first` on, which are narrower than their type.
    fn widen(&self, row: &[u8], first: usize, out: &mut [u8]) {
        macro_rules! extend_sign {
            ($type:ty) => {
                for value in out.as_chunks_mut().0 {
                    let spare = <$type>::BITS as usize - self.bits;
                    *value = (<$type>::from_ne_bytes(*value) << spare >> spare).to_ne_bytes();
                }
            };
        }
        if self.form.dtype == Dtype::F32 {
            for (value, half) in out.as_chunks_mut().0.iter_mut().zip(&row.as_chunks().0[first..]) {
                *value = half::f16::from_ne_bytes(*half).to_f32().to_ne_bytes();
            }
            return;
        }
        unpack_row(row, self.bits, first, self.form.dtype.size(), out);
        match self.form.dtype {
            Dtype::I8 => extend_sign!(i8),
            Dtype::I16 => extend_sign!(i16),
            Dtype::I32 => extend_sign!(i32),
            Dtype::I64 => extend_sign!(i64),
            _ => {}
        }
    }

    fn read_jpeg(
        &self,
        file: &DataFile,
        [xs, ys]: &[Range<usize>; 2],
        out: &mut [u8],
    ) -> Result<()> {
        let ([width, height], mut buffer) = (self.form.size, Buffer::default());
        let pixels = buffer.bytes(width * height)?;
        let decoded = Decoder::new(std::io::BufReader::new(StartingAt::new(file, self.directory)?))
            .and_then(|mut decoder| decoder.read_image_bytes(pixels));
        decoded.map_err(|_| self.corrupt(file))?;
        for (row, out) in pixels.chunks(width).skip(ys.start).zip(out.chunks_mut(xs.len())) {
            out.copy_from_slice(&row[xs.clone()]);
        }
        Ok(())
    }
}

/// Turns differences from the value `step` earlier into values.
fn accumulate<T: Copy + Default>(values: &mut [T], step: usize, add: impl Fn(T, T) -> T) {
    for first in 0..step {
        let mut sum = T::default();
        for value in values[first..].iter_mut().step_by(step) {
            sum = add(sum, *value);
            *value = sum;
        }
    }
}
