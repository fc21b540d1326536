//! How one page is stored, checked against the file before anything is decoded.

use super::codec::Codec;
use super::directory::{Directory, Entry};
use crate::error::Result;
use crate::read::bytes::DataFile;
use crate::read::picture::Form;
use crate::scan::Dtype;
use tiff::tags::Tag;

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Predictor {
    None,
    Horizontal,
    Float,
}

/// Where the strips or tiles are.
#[derive(Clone, Copy)]
pub(super) enum Chunking {
    /// All rows, uncompressed, from this offset on.
    Run(u64),
    Listed {
        offsets: Entry,
        counts: Option<Entry>,
    },
}

#[derive(Clone)]
pub(in crate::read) struct Page {
    pub(super) form: Form,
    /// Its place in the chain of directories.
    pub(super) index: usize,
    /// Where its directory is.
    pub(super) directory: u64,
    pub(super) bits: usize,
    pub(super) big_endian: bool,
    pub(super) codec: Codec,
    pub(super) predictor: Predictor,
    /// Whether each byte has its bits in reverse.
    pub(super) reversed: bool,
    /// Whether each sample has chunks of its own.
    pub(super) planar: bool,
    pub(super) tiled: bool,
    pub(super) chunk_size: [usize; 2],
    pub(super) chunks: Chunking,
}

impl Page {
    pub(super) fn new(
        file: &DataFile,
        directory: &Directory,
        first: &Directory,
        index: usize,
    ) -> Result<Self> {
        let fail = |fault: String| file.error(format!("page {} {fault}", index + 1));
        let unsupported = |what: String| fail(format!("has {what}, which is not supported"));
        let missing = |tag| fail(format!("is corrupt: it has no {tag:?}"));
        let or = |tag, default| directory.number(file, tag).map(|value| value.unwrap_or(default));
        let required = |tag| directory.number(file, tag)?.ok_or_else(|| missing(tag));

        let [width, height, _] =
            file.shape([required(Tag::ImageWidth)?, required(Tag::ImageLength)?, 1])?;
        let samples = or(Tag::SamplesPerPixel, 1)?.clamp(1, 1 << 16);
        let all =
            |tag| directory.get(tag).map_or(Ok(Vec::new()), |entry| entry.numbers(file, samples));
        let (bits, format) = (or(Tag::BitsPerSample, 1)?, or(Tag::SampleFormat, 1)?);
        if all(Tag::BitsPerSample)?.iter().any(|&other| other != bits) {
            return Err(unsupported("channels of different depths".into()));
        }
        let size = bits.min(128).div_ceil(8).next_power_of_two() as usize;
        let dtype = match (format, bits) {
            (1 | 4, 1) => Some(Dtype::Bool),
            (1 | 4, 2..) => Dtype::of_kind('u', size),
            (2, 2..) => Dtype::of_kind('i', size),
            (3, 16 | 32 | 64) => Dtype::of_kind('f', size.max(4)),
            _ => None,
        };
        let dtype =
            dtype.ok_or_else(|| unsupported(format!("{bits}-bit samples of format {format}")))?;

        let (compression, photometric) =
            (or(Tag::Compression, 1)?, or(Tag::PhotometricInterpretation, 1)?);
        let two_dimensional = or(Tag::Unknown(292), 0)? & 1 == 1;
        let codec = Codec::new(compression, bits * samples, photometric, two_dimensional)
            .map_err(unsupported)?;
        if photometric == 6 || or(Tag::Unknown(32997), 1)? != 1 {
            return Err(unsupported("YCbCr colour or tiles with a depth".into()));
        }
        let predictor = match or(Tag::Predictor, 1)? {
            _ if codec == Codec::None => Predictor::None,
            1 => Predictor::None,
            2 if bits == 8 * size as u64 => Predictor::Horizontal,
            3 if format == 3 => Predictor::Float,
            other => return Err(unsupported(format!("predictor {other} on {bits}-bit samples"))),
        };

        let tiled = directory.get(Tag::TileWidth).is_some();
        let chunk_size = match tiled {
            true => [required(Tag::TileWidth)?, required(Tag::TileLength)?],
            false => [width as u64, or(Tag::RowsPerStrip, u64::MAX)?.min(height as u64)],
        };
        if chunk_size.iter().any(|side| !(1..1 << 16).contains(side)) {
            return Err(fail("is corrupt: its strips or tiles have no valid size".into()));
        }
        let either = |tile, strip| directory.get(tile).or(directory.get(strip));
        let offsets = either(Tag::TileOffsets, Tag::StripOffsets)
            .ok_or_else(|| missing(Tag::StripOffsets))?;
        let alpha = samples > 1 && matches!(all(Tag::ExtraSamples)?.last(), Some(1 | 2));
        // libtiff keeps samples of 3, 5, 6 or 7 bytes in the file's byte order, and tifffile does not.
        // Only the first page names the writer.
        let bit_stream = matches!(bits, 24 | 40 | 48 | 56)
            && first.text(file, Tag::Software)?.starts_with("tifffile");
        let page = Self {
            form: Form {
                size: [width, height],
                dtype,
                samples: samples as usize,
                alpha,
                plain: false,
            },
            index,
            directory: directory.offset,
            bits: bits as usize,
            big_endian: directory.big_endian || bit_stream,
            codec,
            predictor,
            reversed: or(Tag::FillOrder, 1)? == 2,
            planar: samples > 1 && or(Tag::PlanarConfiguration, 1)? == 2,
            tiled,
            chunk_size: chunk_size.map(|side| side as usize),
            chunks: Chunking::Listed {
                offsets,
                counts: either(Tag::TileByteCounts, Tag::StripByteCounts),
            },
        };
        page.checked(file)
    }

    /// Refuses chunks that the file cannot hold, and joins plain strips that follow each other.
    fn checked(mut self, file: &DataFile) -> Result<Self> {
        let spans = self.spans(file)?;
        for (chunk, &[offset, len]) in spans.iter().enumerate() {
            file.require(offset, len)?;
            if offset == 0
                || len.saturating_mul(self.codec.greatest_ratio()) < self.chunk_bytes(chunk) as u64
            {
                let page = self.index + 1;
                return Err(
                    file.error(format!("page {page} is corrupt: its data cannot hold its pixels"))
                );
            }
        }
        let joined =
            spans.windows(2).all(|pair| pair[0][0] + self.chunk_bytes(0) as u64 == pair[1][0]);
        if self.codec == Codec::None && !self.tiled && !self.planar && joined {
            (self.chunks, self.form.plain) = (Chunking::Run(spans[0][0]), true);
        }
        Ok(self)
    }

    /// How many chunks there are across and down.
    pub(super) fn grid(&self) -> [usize; 2] {
        [0, 1].map(|axis| self.form.size[axis].div_ceil(self.chunk_size[axis]))
    }

    /// How many samples of a pixel one chunk has.
    pub(super) fn chunk_samples(&self) -> usize {
        if self.planar { 1 } else { self.form.samples }
    }

    /// The decoded length of one row of a chunk.
    pub(super) fn row_bytes(&self) -> usize {
        (self.chunk_size[0] * self.chunk_samples() * self.bits).div_ceil(8)
    }

    /// The decoded length of a chunk. Tiles are padded, and the last strip is not.
    pub(super) fn chunk_bytes(&self, chunk: usize) -> usize {
        let rows = self.chunk_size[1];
        let left = self.form.size[1] - chunk % self.grid()[1] * rows;
        self.row_bytes() * if self.tiled { rows } else { rows.min(left) }
    }

    /// The offset and stored length of each listed chunk.
    pub(super) fn spans(&self, file: &DataFile) -> Result<Vec<[u64; 2]>> {
        let Chunking::Listed { offsets, counts } = self.chunks else { return Ok(Vec::new()) };
        let planes = self.form.samples / self.chunk_samples();
        let needed = (self.grid().iter().product::<usize>() * planes) as u64;
        let counted = counts.map_or(self.codec == Codec::None, |counts| counts.count >= needed);
        if offsets.count < needed || !counted || needed > 1 << 22 {
            let page = self.index + 1;
            return Err(file.error(format!("page {page} is corrupt: it lacks strips or tiles")));
        }
        let counts = counts.map(|counts| counts.numbers(file, needed)).transpose()?;
        let span = |(chunk, offset): (usize, u64)| {
            let plain = self.chunk_bytes(chunk) as u64;
            let len = counts.as_ref().map_or(plain, |counts| counts[chunk]);
            [offset, if self.codec == Codec::None { len.min(plain) } else { len }]
        };
        Ok(offsets.numbers(file, needed)?.into_iter().enumerate().map(span).collect())
    }
}
