//! A binary array of a `.vti` file: a list of lengths, and then the values, whole or in compressed
//! blocks. Base64 has four letters for every three bytes, so either can be entered anywhere.

use crate::error::Result;
use crate::read::bytes::{DataFile, Zlib, copy_values, to_native};
use crate::read::header::{Binary, Fields, Layout};
use crate::scan::{Buffer, Dtype, Grain, Source, VoxelBox};
use base64::Engine;
use base64::engine::general_purpose::STANDARD;
use std::io::Read;

#[derive(Clone, Copy, PartialEq)]
pub(super) enum Compressor {
    None,
    Zlib,
    Lz4,
}

impl Compressor {
    pub(super) fn of(root: &Fields) -> Result<Self> {
        match root.get("compressor")?.unwrap_or_default() {
            "" => Ok(Self::None),
            "vtkZLibDataCompressor" => Ok(Self::Zlib),
            "vtkLZ4DataCompressor" => Ok(Self::Lz4),
            other => Err(root
                .file
                .error(format!("has the unsupported {other:.40?}: save it with zlib in ParaView"))),
        }
    }

    fn decode(self, data: &[u8], out: &mut [u8]) -> Option<()> {
        if self == Self::Lz4 {
            return (lz4_flex::block::decompress_into(data, out).ok()? == out.len()).then_some(());
        }
        let mut decoder = Zlib::new(data).ok()?;
        decoder.read_exact(out).ok()?;
        // Reading on checks the sum.
        (decoder.read(&mut [0]).ok()? == 0).then_some(())
    }
}

/// The bytes that a file has from `start` on.
pub(super) struct StoredBytes {
    pub file: DataFile,
    pub start: u64,
    pub is_base64: bool,
    pub big_endian: bool,
}

impl StoredBytes {
    fn read(&self, at: u64, len: u64) -> Result<Vec<u8>> {
        self.file.require(at, len)?;
        if !self.is_base64 {
            return self.file.bytes(self.start.saturating_add(at), len);
        }
        let letters = self
            .file
            .bytes(self.start.saturating_add(at / 3 * 4), (at % 3 + len).div_ceil(3) * 4)?;
        let bytes = STANDARD
            .decode(letters)
            .ok()
            .and_then(|all| Some(all.get((at % 3) as usize..)?.get(..len as usize)?.to_vec()));
        bytes.ok_or_else(|| {
            self.file.error("is cut off or corrupt: its data are not one run of base64")
        })
    }

    fn numbers(&self, count: u64, word: usize) -> Result<Vec<u64>> {
        let numbers = Binary {
            bytes: &self.read(0, count.saturating_mul(word as u64))?,
            big_endian: self.big_endian,
        };
        Ok((0..count as usize).map(|index| numbers.unsigned(index * word, word)).collect())
    }

    /// Moves past a header of `len` bytes if that is base64 of its own. Returns where the values start.
    fn pass_header(&mut self, len: u64) -> Result<u64> {
        let end = self.start + len.div_ceil(3) * 4;
        if self.is_base64 && self.file.bytes(end - 1, 1)? == b"=" {
            self.start = end;
            return Ok(0);
        }
        Ok(len)
    }
}

pub(super) struct BlockSource {
    stored: StoredBytes,
    compressor: Compressor,
    /// Where each block starts, and the last ends.
    starts: Vec<u64>,
    /// The decoded length of a block. The last may be shorter.
    block: u64,
    dtype: Dtype,
    layout: Layout,
}

impl BlockSource {
    /// `word` is the size of the numbers in the list of lengths.
    pub(super) fn open(
        mut stored: StoredBytes,
        word: usize,
        compressor: Compressor,
        dtype: Dtype,
        layout: Layout,
    ) -> Result<Self> {
        let (total, first) = (layout.total * dtype.size() as u64, stored.numbers(1, word)?[0]);
        let is_whole = compressor == Compressor::None;
        let header = stored.numbers(if is_whole { 1 } else { first.saturating_add(3) }, word)?;
        let (block, lengths) =
            if is_whole { (total, &header[..]) } else { (header[1], &header[3..]) };
        let fits = |(index, &len): (usize, &u64)| {
            let decoded = block.min(total - index as u64 * block);
            if is_whole { len == total } else { len.saturating_mul(1032) >= decoded }
        };
        if block == 0
            || total.div_ceil(block) != lengths.len() as u64
            || !lengths.iter().enumerate().all(fits)
        {
            return Err(stored.file.error(format!(
                "is cut off or corrupt: its array cannot hold the {total} bytes of its extent"
            )));
        }
        let mut starts = vec![stored.pass_header((header.len() * word) as u64)?];
        lengths.iter().for_each(|len| starts.push(len.saturating_add(starts[starts.len() - 1])));
        stored.read(starts[lengths.len()] - 1, 1)?;
        Ok(Self { stored, compressor, starts, block, dtype, layout })
    }

    /// The `len` decoded bytes from `at` on.
    fn fetch(&self, at: u64, len: u64) -> Result<Vec<u8>> {
        if self.compressor == Compressor::None {
            return self.stored.read(self.starts[0] + at, len);
        }
        let (total, mut buffer, mut bytes) =
            (self.layout.total * self.dtype.size() as u64, Buffer::default(), Vec::new());
        for index in at / self.block..(at + len).div_ceil(self.block) {
            let ([start, end], first) =
                ([0, 1].map(|step| self.starts[index as usize + step]), index * self.block);
            let block = buffer.bytes(self.block.min(total - first) as usize)?;
            let corrupt =
                || self.stored.file.error("is corrupt: a block of its data does not decode");
            self.compressor
                .decode(&self.stored.read(start, end - start)?, block)
                .ok_or_else(corrupt)?;
            bytes.extend_from_slice(
                &block[at.saturating_sub(first) as usize
                    ..block.len().min((at + len - first) as usize)],
            );
        }
        Ok(bytes)
    }
}

impl Source for BlockSource {
    fn shape(&self) -> [usize; 3] {
        self.layout.shape
    }

    fn dtype(&self) -> Dtype {
        self.dtype
    }

    /// As many slices as a block has, so that a large one is not decoded for each of them.
    fn grain(&self) -> Grain {
        let [_, row, slice] = self.layout.strides.map(|stride| stride * self.dtype.size() as u64);
        match self.compressor {
            Compressor::None => Grain::band(row as usize),
            _ => Grain {
                slices: self.block.div_ceil(slice).min(self.shape()[2] as u64) as usize,
                ..Grain::SLICE
            },
        }
    }

    fn read(&self, region @ VoxelBox([xs, ys, _]): &VoxelBox, out: &mut [u8]) -> Result<()> {
        let size = self.dtype.size();
        let steps = self.layout.strides.map(|stride| stride as usize * size);
        let offset =
            |voxel: [usize; 3]| (0..3).map(|axis| voxel[axis] * steps[axis]).sum::<usize>();
        let first = self.layout.first * size as u64 + offset(region.start()) as u64;
        let bytes =
            self.fetch(first, (offset(region.shape().map(|side| side - 1)) + size) as u64)?;
        for (index, out) in out.chunks_mut(xs.len() * size).enumerate() {
            let row = &bytes[offset([0, index % ys.len(), index / ys.len()])..]
                [..(xs.len() - 1) * steps[0] + size];
            copy_values(size, row, steps[0], out, size);
        }
        to_native(out, size, self.stored.big_endian);
        Ok(())
    }
}
