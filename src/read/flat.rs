//! Voxels stored as one array, plain or encoded: the body of every format but TIFF and Zarr.

use super::file::DataFile;
use super::stream::Encoding;
use crate::volume::grey::{Buffer, Grain, Input, Region, Source, lock};
use crate::{Dtype, Result};
use std::io::{self, Read};
use std::sync::Mutex;

/// Where the wanted voxels are among the values of an array.
#[derive(Clone, Debug)]
pub(super) struct Layout {
    pub shape: [usize; 3],
    /// How many values apart neighbours are along x, y and z.
    pub strides: [u64; 3],
    pub first: u64,
    /// How many values the array has, with all its channels and time points.
    pub total: u64,
}

impl Layout {
    /// One volume, x fastest.
    pub(super) fn plain(shape: [usize; 3]) -> Self {
        let [x, y, z] = shape.map(|side| side as u64);
        Self { shape, strides: [1, x, x * y], first: 0, total: x * y * z }
    }
}

/// An array in a file.
#[derive(Clone)]
pub(super) struct Flat {
    pub file: DataFile,
    /// Where in the file the encoded data start.
    pub offset: u64,
    pub encoding: Encoding,
    /// How many decoded bytes come before the array.
    pub skip: u64,
    pub dtype: Dtype,
    pub big_endian: bool,
    pub layout: Layout,
    /// Whether the format allows other data after the array.
    pub has_trailer: bool,
}

impl Flat {
    /// Plain little-endian values from `offset` to the end of the file.
    pub(super) fn new(file: &DataFile, offset: u64, dtype: Dtype, layout: Layout) -> Self {
        let (file, encoding) = (file.clone(), Encoding::Raw);
        Self {
            file,
            offset,
            encoding,
            skip: 0,
            dtype,
            big_endian: false,
            layout,
            has_trailer: false,
        }
    }

    /// The decoded position of the end of the array.
    fn end(&self) -> u64 {
        self.layout.total.saturating_mul(self.dtype.size() as u64).saturating_add(self.skip)
    }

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

    pub(super) fn input(self, format: &'static str) -> Result<Input<'static>> {
        Ok(Input::new(format, self.source()?))
    }
}

pub(super) struct FlatSource {
    flat: Flat,
    /// The decoder, and how many bytes it has given.
    stream: Mutex<Option<(Box<dyn Read + Send>, u64)>>,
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
    fn gather(&self, region: &Region, out: &mut [u8]) -> Result<()> {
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

    fn read(&self, region: &Region, out: &mut [u8]) -> Result<()> {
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
        let Flat { file, offset, encoding, has_trailer, .. } = &self.flat;
        let surplus = match encoding {
            // Some writers end with a line break.
            Encoding::Raw => Some(file.len - offset - self.flat.end()).filter(|&bytes| bytes > 2),
            _ => {
                self.fetch(self.flat.end(), &mut [])?;
                let open = lock(&self.stream).take();
                let checked = !has_trailer || *encoding == Encoding::Deflate;
                let rest = open.filter(|_| checked).map(|mut open| discard(&mut open.0, 1 << 30));
                rest.transpose().map_err(|error| file.read_error(error))?.filter(|&bytes| bytes > 0)
            }
        };
        Ok(surplus.filter(|_| !has_trailer).map(|bytes| {
            let name = file.path.display();
            format!("{name} has {bytes} bytes more than its header describes: check shape and type")
        }))
    }
}

/// Drops up to `count` bytes, and says how many there were.
fn discard(decoder: &mut dyn Read, count: u64) -> io::Result<u64> {
    if count == 0 {
        return Ok(0);
    }
    io::copy(&mut io::BufReader::with_capacity(1 << 17, decoder.take(count)), &mut io::sink())
}

/// Copies values of `size` bytes that lie `from_step` apart to places `to_step` apart.
pub(super) fn copy_values(
    size: usize,
    from: &[u8],
    from_step: usize,
    to: &mut [u8],
    to_step: usize,
) {
    fn copy<const SIZE: usize>(from: &[u8], from_step: usize, to: &mut [u8], to_step: usize) {
        for (from, to) in from.chunks(from_step).zip(to.chunks_mut(to_step)) {
            to[..SIZE].copy_from_slice(&from[..SIZE]);
        }
    }
    match size {
        _ if from_step == size && to_step == size => to[..from.len()].copy_from_slice(from),
        1 => copy::<1>(from, from_step, to, to_step),
        2 => copy::<2>(from, from_step, to, to_step),
        4 => copy::<4>(from, from_step, to, to_step),
        _ => copy::<8>(from, from_step, to, to_step),
    }
}

/// Turns values of `size` bytes to this machine's byte order.
pub(super) fn to_native(bytes: &mut [u8], size: usize, big_endian: bool) {
    macro_rules! swap {
        ($type:ty) => {
            for value in bytes.as_chunks_mut().0 {
                *value = <$type>::from_be_bytes(*value).to_le_bytes();
            }
        };
    }
    match size {
        _ if big_endian == cfg!(target_endian = "big") => {}
        2 => swap!(u16),
        4 => swap!(u32),
        8 => swap!(u64),
        _ => {}
    }
}
