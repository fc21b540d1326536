//! The encodings that can only be decoded from their start.

use super::file::DataFile;
use crate::Dtype;
use crate::volume::grey::{Sample, with_sample};
use std::io::{self, BufRead, BufReader, ErrorKind, Read};

/// How the voxels' bytes are kept in a file.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Encoding {
    Raw,
    /// With a zlib or a gzip wrapper: writers confuse the two.
    Deflate,
    /// Decimal numbers, which decode to this machine's byte order.
    Text(Dtype),
}

impl Encoding {
    /// The most bytes that one byte of a file can stand for.
    pub(super) fn greatest_ratio(self) -> u64 {
        match self {
            Self::Raw => 1,
            Self::Deflate => 1032,
            Self::Text(dtype) => dtype.size() as u64,
        }
    }

    /// The decoded bytes of `file` from `offset` on.
    pub(super) fn decode(self, file: &DataFile, offset: u64) -> io::Result<Box<dyn Read + Send>> {
        let mut input = BufReader::with_capacity(1 << 16, file.reader(offset));
        Ok(match self {
            Self::Raw => Box::new(input),
            Self::Deflate if input.fill_buf()?.starts_with(&[0x1f, 0x8b]) => {
                Box::new(flate2::bufread::MultiGzDecoder::new(input))
            }
            Self::Deflate => Box::new(flate2::bufread::ZlibDecoder::new(input)),
            Self::Text(dtype) => Box::new(Unpacked::new(input, move |input, out| {
                let word = next_word(input)?;
                with_sample!(dtype, T => push_number::<T>(&word, dtype, out))
            })),
        })
    }
}

/// The bytes that `unpack` appends, a few at a call; none at the end.
struct Unpacked<R, F> {
    input: R,
    unpack: F,
    pending: io::Cursor<Vec<u8>>,
}

impl<R, F: FnMut(&mut R, &mut Vec<u8>) -> io::Result<()>> Unpacked<R, F> {
    fn new(input: R, unpack: F) -> Self {
        Self { input, unpack, pending: io::Cursor::default() }
    }
}

impl<R, F: FnMut(&mut R, &mut Vec<u8>) -> io::Result<()>> Read for Unpacked<R, F> {
    fn read(&mut self, out: &mut [u8]) -> io::Result<usize> {
        if self.pending.fill_buf()?.is_empty() {
            self.pending.set_position(0);
            self.pending.get_mut().clear();
            (self.unpack)(&mut self.input, self.pending.get_mut())?;
        }
        self.pending.read(out)
    }
}

/// The next word between spaces or commas; empty at the end.
fn next_word(input: &mut impl BufRead) -> io::Result<String> {
    let mut word = String::new();
    for byte in input.bytes() {
        match byte? {
            b' ' | b'\t'..=b'\r' | b',' if word.is_empty() => {}
            b' ' | b'\t'..=b'\r' | b',' => break,
            _ if word.len() > 400 => return Err(invalid("a number does not end".into())),
            byte => word.push(byte.into()),
        }
    }
    Ok(word)
}

fn push_number<T: Sample>(word: &str, dtype: Dtype, out: &mut Vec<u8>) -> io::Result<()> {
    if !word.is_empty() {
        let value = word.parse().ok().or_else(|| T::exactly(word.parse().ok()?));
        let value = value.ok_or_else(|| invalid(format!("{word:?} is not a {dtype} value")))?;
        out.extend_from_slice(bytemuck::bytes_of(&value));
    }
    Ok(())
}

fn invalid(cause: String) -> io::Error {
    io::Error::new(ErrorKind::InvalidData, cause)
}
