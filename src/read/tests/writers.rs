//! Just enough of each encoding and binary header to make sample files.

use super::volume;
use flate2::{
    Compression,
    read::{GzEncoder, ZlibEncoder},
};
use std::io::Read;

fn drained(mut reader: impl Read) -> Vec<u8> {
    let mut bytes = Vec::new();
    reader.read_to_end(&mut bytes).unwrap();
    bytes
}

pub(super) fn gzip(data: &[u8]) -> Vec<u8> {
    drained(GzEncoder::new(data, Compression::fast()))
}

pub(super) fn zlib(data: &[u8]) -> Vec<u8> {
    drained(ZlibEncoder::new(data, Compression::fast()))
}

pub(super) fn bzip(data: &[u8]) -> Vec<u8> {
    drained(bzip2::read::BzEncoder::new(data, bzip2::Compression::fast()))
}

/// The sample volume, with each value as `encode` has it.
pub(super) fn encoded<B: AsRef<[u8]>>(encode: impl Fn(u8) -> B) -> Vec<u8> {
    volume().into_iter().flat_map(|value| encode(value).as_ref().to_vec()).collect()
}

pub(super) fn big_shorts() -> Vec<u8> {
    encoded(|value| [0, value])
}

pub(super) fn as_text() -> Vec<u8> {
    encoded(|value| format!("{value}\n"))
}

/// A header that is zero but for the numbers put in it.
pub(super) struct HeaderBytes {
    pub bytes: Vec<u8>,
    big_endian: bool,
}

impl HeaderBytes {
    pub(super) fn new(len: usize, big_endian: bool) -> Self {
        Self { bytes: vec![0; len], big_endian }
    }

    pub(super) fn put<T: bytemuck::Pod>(mut self, at: usize, values: &[T]) -> Self {
        let part = &mut self.bytes[at..at + size_of_val(values)];
        part.copy_from_slice(bytemuck::cast_slice(values));
        if self.big_endian != cfg!(target_endian = "big") {
            part.chunks_mut(size_of::<T>()).for_each(<[u8]>::reverse);
        }
        self
    }

    pub(super) fn then(self, data: &[u8]) -> Vec<u8> {
        [&self.bytes, data].concat()
    }
}

/// For the sample volume in bytes, or in shorts if it is big-endian.
pub(super) fn nifti1(big_endian: bool) -> HeaderBytes {
    (HeaderBytes::new(352, big_endian).put(0, &[348]).put(40, &[4_i16, 7, 5, 3, 1]))
        .put(70, &[if big_endian { 4_i16 } else { 2 }])
        .put(76, &[1.0_f32, 0.1, 0.2, 0.3])
        .put(108, &[352.0, f32::NAN, f32::NAN])
        .put(344, b"n+1\0")
}

pub(super) fn nifti2() -> HeaderBytes {
    (HeaderBytes::new(544, false).put(0, &[540]).put(4, b"n+2\0\r\n\x1a\n").put(12, &[2_i16]))
        .put(16, &[3_i64, 7, 5, 3])
        .put(168, &[544_i64])
}

pub(super) fn mrc(mode: i32, big_endian: bool) -> HeaderBytes {
    (HeaderBytes::new(1024, big_endian).put(0, &[7, 5, 3, mode]).put(28, &[7, 5, 3]))
        .put(40, &[7.0_f32, 10.0, 9.0, 90.0, 90.0, 90.0])
        .put(64, &[1, 2, 3])
        .put(208, b"MAP ")
}

pub(super) fn npy(descr: &str, fortran: &str, shape: &str, data: &[u8]) -> Vec<u8> {
    let header =
        format!("{{'descr': '{descr}', 'fortran_order': {fortran}, 'shape': ({shape}), }}\n");
    [b"\x93NUMPY\x01\x00", &(header.len() as u16).to_le_bytes()[..], header.as_bytes(), data]
        .concat()
}

/// A TIFF file whose pages have the same tags.
#[derive(Clone, Default)]
pub(super) struct Tiff {
    pub big_endian: bool,
    pub big_tiff: bool,
    /// They come first, and so win over those of an 8-bit page of the sample volume.
    pub tags: Vec<(u16, Vec<u32>)>,
    pub description: Vec<u8>,
    pub software: &'static str,
    /// Tags that win on the pages after the third.
    pub later: Vec<(u16, Vec<u32>)>,
}

impl Tiff {
    pub(super) fn tagged(tags: &[(u16, u32)]) -> Self {
        Self {
            tags: tags.iter().map(|&(tag, value)| (tag, vec![value])).collect(),
            ..Self::default()
        }
    }

    pub(super) fn described(self, description: impl AsRef<[u8]>) -> Self {
        Self { description: description.as_ref().into(), ..self }
    }

    /// One page for each slice of `data`, in the chunks that `encode` makes of it.
    pub(super) fn of_slices(&self, data: &[u8], encode: impl Fn(&[u8]) -> Vec<Vec<u8>>) -> Vec<u8> {
        self.of_pages(&Vec::from_iter(data.chunks(data.len() / 3).map(encode)))
    }

    pub(super) fn plain(&self, data: &[u8]) -> Vec<u8> {
        self.of_pages(&Vec::from_iter(data.chunks(35).map(|page| vec![page.to_vec()])))
    }

    pub(super) fn of_pages(&self, pages: &[Vec<Vec<u8>>]) -> Vec<u8> {
        let word = if self.big_tiff { 8 } else { 4 };
        let number = |value: usize, size: usize| match self.big_endian {
            true => (value as u64).to_be_bytes()[8 - size..].to_vec(),
            false => (value as u64).to_le_bytes()[..size].to_vec(),
        };
        let mut file =
            [if self.big_endian { b"MM" } else { b"II" }.to_vec(), number(41 + word / 4, 2)]
                .concat();
        file.extend(if self.big_tiff { [number(8, 2), number(0, 2)].concat() } else { Vec::new() });
        let mut link = file.len();
        file.extend(number(0, word));
        for (index, chunks) in pages.iter().enumerate() {
            let mut append = |bytes: &[u8]| {
                file.extend(bytes);
                file.len() - bytes.len()
            };
            let offsets = chunks.iter().map(|chunk| append(chunk) as u32).collect();
            let counts = chunks.iter().map(|chunk| chunk.len() as u32).collect();
            let usual = [
                (256, vec![7]),
                (257, vec![5]),
                (258, vec![8]),
                (262, vec![1]),
                (273, offsets),
                (279, counts),
            ];
            let later = self.later.iter().filter(|_| index >= 3);
            let typed = later.chain(&self.tags).chain(&usual).map(|(tag, values)| {
                let (kind, count) =
                    if matches!(tag, 282 | 283) { (5, 1) } else { (4, values.len()) };
                (
                    *tag,
                    kind,
                    count,
                    values.iter().flat_map(|&value| number(value as usize, 4)).collect(),
                )
            });
            let mut entries: Vec<(u16, usize, usize, Vec<u8>)> = typed.collect();
            entries.push((
                270,
                2,
                self.description.len() + 1,
                [&self.description[..], &[0]].concat(),
            ));
            if !self.software.is_empty() {
                entries.push((305, 2, self.software.len(), self.software.into()));
            }
            entries.sort_by_key(|entry| entry.0);
            entries.dedup_by_key(|entry| entry.0);
            let mut directory = number(entries.len(), if self.big_tiff { 8 } else { 2 });
            for (tag, kind, count, mut field) in entries {
                if field.len() > word {
                    field = number(append(&field), word);
                }
                field.resize(word, 0);
                directory.extend(
                    [number(tag.into(), 2), number(kind, 2), number(count, word), field].concat(),
                );
            }
            let start = append(&[directory, number(0, word)].concat());
            file[link..link + word].copy_from_slice(&number(start, word));
            link = file.len() - word;
        }
        file
    }
}

/// Rows of seven `values` as `bits` each, highest bit first.
pub(super) fn packed(values: &[u8], bits: usize) -> Vec<u8> {
    let pack_row = |row: &[u8]| {
        let mut bytes = vec![0; (7 * bits).div_ceil(8)];
        for at in 0..7 * bits {
            let bit = u64::from(row[at / bits]) >> (bits - 1 - at % bits) & 1;
            bytes[at / 8] |= (bit as u8) << (7 - at % 8);
        }
        bytes
    };
    values.chunks(7).flat_map(pack_row).collect()
}

pub(super) fn png(
    colour: png::ColorType,
    depth: png::BitDepth,
    palette: &[u8],
    data: &[u8],
) -> Vec<u8> {
    let mut file = Vec::new();
    let mut encoder = png::Encoder::new(&mut file, 7, 5);
    encoder.set_color(colour);
    encoder.set_depth(depth);
    if !palette.is_empty() {
        encoder.set_palette(palette);
    }
    encoder.write_header().unwrap().write_image_data(data).unwrap();
    file
}

/// With a palette of the greys up to 127, if it has 8 bits.
pub(super) fn bmp(bits: u16, height: i32, compression: i32, data: &[u8]) -> Vec<u8> {
    let palette =
        Vec::from_iter((0..if bits == 8 { 128 } else { 0 }).flat_map(|grey| [grey, grey, grey, 0]));
    let start = 54 + palette.len();
    let header =
        HeaderBytes::new(start, false).put(0, b"BM").put(10, &[start as i32, 40, 7, height]);
    header
        .put(26, &[1, bits])
        .put(30, &[compression])
        .put(46, &[128])
        .put::<u8>(54, &palette)
        .then(data)
}
