//! Reads boxes of voxels from an array in a file.

use super::array::{Flat, MAX_SURPLUS, Surplus};
use crate::error::Result;
use crate::parallel::lock;
use crate::read::bytes::{Encoding, copy_values, discard, to_native};
use crate::scan::{Buffer, Dtype, Grain, Input, Source, VoxelBox};
use std::io::{self, Read};
use std::sync::Mutex;

pub(super) struct FlatSource {
    flat: Flat,
    /// The decoder, and how many bytes it has given.
    stream: Mutex<Option<(Box<dyn Read + Send>, u64)>>,
}

impl Flat {
    /// Refuses an array that the file is too short to hold.
    pub(super) fn source(self) -> Result<FlatSource> {
        let stored = self.file.len.saturating_sub(self.offset);
        if self.encoding == Encoding::Raw {
            self.file.require(self.offset, self.end())?;
        } else if self.end() > stored.saturating_mul(self.encoding.greatest_ratio()) {
            return Err(self.file.error(format!(
                "is cut off or corrupt: {stored} bytes cannot hold the {} that its header claims",
                self.end()
            )));
        }
        Ok(FlatSource { flat: self, stream: Mutex::new(None) })
    }

    /// The array as a volume of `format`, with a note if data follow it.
    pub fn input(self, format: &'static str) -> Result<Input<'static>> {
        let mut input = Input::new(format, self.clone().source()?);
        input.notes.extend(self.plain_surplus()?);
        Ok(input)
    }
}

impl FlatSource {
    /// Fills `out` from the decoded position `at`.
    fn fetch(&self, at: u64, out: &mut [u8]) -> Result<()> {
        let Flat { file, offset, encoding, .. } = &self.flat;
        if *encoding == Encoding::Raw {
            return file.read_at(offset + at, out);
        }
        let mut stream = lock(&self.stream);
        let mut advance = || {
            let (mut decoder, position) = match stream.take() {
                Some(open) if open.1 <= at => open,
                _ => (encoding.decode(file, *offset)?, 0),
            };
            if discard(&mut decoder, at - position)? < at - position {
                return Err(io::ErrorKind::UnexpectedEof.into());
            }
            decoder.read_exact(out)?;
            *stream = Some((decoder, at + out.len() as u64));
            Ok(())
        };
        advance().map_err(|error| file.read_error(error))
    }

    /// The decoded position of a voxel.
    fn position(&self, voxel: [usize; 3]) -> u64 {
        let Flat { layout, dtype, skip, .. } = &self.flat;
        let steps: u64 = (0..3).map(|axis| voxel[axis] as u64 * layout.strides[axis]).sum();
        skip + (layout.first + steps) * dtype.size() as u64
    }

    /// Reads a region that is not one run of bytes, a line along the fastest axis at a time.
    fn gather(&self, region: &VoxelBox, out: &mut [u8]) -> Result<()> {
        let (size, strides) = (self.flat.dtype.size(), self.flat.layout.strides);
        let [fast, slow] = if self.is_transposed() { [2, 0] } else { [0, 2] };
        let shape = region.shape();
        let out_strides = [size, size * shape[0], size * shape[0] * shape[1]];
        let [step, line_step] = [fast, 1].map(|axis| strides[axis] as usize * size);
        let line_len = (shape[fast] - 1) * step + size;
        // Lines are fetched together unless that would read much that is not wanted.
        let together = if line_step <= line_len + 4096 { Grain::band(line_step).rows } else { 1 };
        let mut buffer = Buffer::default();
        for plane in 0..shape[slow] {
            for y in (0..shape[1]).step_by(together) {
                let lines = together.min(shape[1] - y);
                let mut voxel = region.start();
                (voxel[slow], voxel[1]) = (voxel[slow] + plane, voxel[1] + y);
                let bytes = buffer.bytes((lines - 1) * line_step + line_len)?;
                self.fetch(self.position(voxel), bytes)?;
                for line in 0..lines {
                    let to = &mut out[plane * out_strides[slow] + (y + line) * out_strides[1]..];
                    let from = &bytes[line * line_step..][..line_len];
                    copy_values(size, from, step, to, out_strides[fast]);
                }
            }
        }
        Ok(())
    }

    /// Whether z is the fastest axis, as in a Fortran-ordered `.npy` file.
    fn is_transposed(&self) -> bool {
        self.flat.layout.strides[2] < self.flat.layout.strides[0]
    }
}

impl Source for FlatSource {
    fn shape(&self) -> [usize; 3] {
        self.flat.layout.shape
    }

    fn dtype(&self) -> Dtype {
        self.flat.dtype
    }

    fn grain(&self) -> Grain {
        let ([width, _, depth], size) = (self.shape(), self.dtype().size());
        if self.is_transposed() {
            return Grain {
                rows: 4096_usize.div_ceil(depth * size),
                slices: depth,
                in_order: false,
            };
        }
        Grain { in_order: self.flat.encoding != Encoding::Raw, ..Grain::band(width * size) }
    }

    fn read(&self, region: &VoxelBox, out: &mut [u8]) -> Result<()> {
        let (size, first) = (self.dtype().size(), self.position(region.start()));
        let last = self.position(region.0.each_ref().map(|range| range.end - 1));
        if !self.is_transposed() && last - first == (out.len() - size) as u64 {
            self.fetch(first, out)?;
        } else {
            self.gather(region, out)?;
        }
        if !matches!(self.flat.encoding, Encoding::Text(_)) {
            to_native(out, size, self.flat.big_endian);
        }
        Ok(())
    }

    fn verify(&self) -> Result<Option<String>> {
        let Flat { file, encoding, surplus, .. } = &self.flat;
        if *encoding == Encoding::Raw {
            return Ok(None);
        }
        self.fetch(self.flat.end(), &mut [])?;
        // Only these encodings know where they end.
        let delimited = matches!(encoding, Encoding::Deflate | Encoding::Bzip2);
        let endless = matches!(encoding, Encoding::ByteRuns) || *surplus == Surplus::Allow;
        let open = lock(&self.stream).take().filter(|_| delimited || !endless);
        let rest = open.map_or(Ok(0), |mut open| discard(&mut open.0, MAX_SURPLUS));
        self.flat.surplus_note(rest.map_err(|error| file.read_error(error))?)
    }
}
