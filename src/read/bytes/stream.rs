//! The encodings that can only be decoded from their start.

use super::file::DataFile;
use super::zlib::Zlib;
use crate::error::Result;
use crate::scan::{Dtype, Sample, with_sample};
use std::io::{self, BufRead, BufReader, ErrorKind, Read};

/// How the voxels' bytes are kept in a file.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(in crate::read) enum Encoding {
    Raw,
    /// With a zlib or a gzip wrapper: writers confuse the two.
    Deflate,
    Bzip2,
    /// Amira's `HxByteRLE`.
    ByteRuns,
    /// Scanco's pairs of a value and its count.
    ValueRuns,
    /// Scanco's two values, and then the lengths of their alternating runs.
    BinaryRuns,
    /// Two hexadecimal digits a byte.
    Hex,
    /// Decimal numbers, which decode to this machine's byte order.
    Text(Dtype),
}

impl Encoding {
    /// How a file is compressed as a whole, by its first bytes.
    pub fn of(file: &DataFile) -> Result<Self> {
        Ok(match file.head(5)?[..] {
            [0x1f, 0x8b, 8, ..] => Self::Deflate,
            [b'B', b'Z', b'h', b'1'..=b'9', b'1'] => Self::Bzip2,
            _ => Self::Raw,
        })
    }

    /// The first `len` decoded bytes of `file`, or all if there are fewer.
    pub fn head(self, file: &DataFile, len: usize) -> Result<Vec<u8>> {
        let mut bytes = Vec::new();
        let read =
            self.decode(file, 0).and_then(|all| all.take(len as u64).read_to_end(&mut bytes));
        read.map(|_| bytes).map_err(|error| file.read_error(error))
    }

    /// The most bytes that one byte of a file can stand for.
    pub fn greatest_ratio(self) -> u64 {
        match self {
            Self::Raw | Self::Hex => 1,
            Self::ByteRuns => 64,
            Self::ValueRuns | Self::BinaryRuns => 255,
            Self::Deflate => 1032,
            Self::Bzip2 => 1 << 21,
            Self::Text(dtype) => dtype.size() as u64,
        }
    }

    /// The decoded bytes of `file` from `offset` on.
    pub fn decode(self, file: &DataFile, offset: u64) -> io::Result<Box<dyn Read + Send>> {
        let stored = file.reader(offset).take(file.len.saturating_sub(offset));
        let mut input = BufReader::with_capacity(1 << 16, stored);
        Ok(match self {
            Self::Raw => Box::new(input),
            Self::Deflate if input.fill_buf()?.starts_with(&[0x1f, 0x8b]) => {
                Box::new(flate2::bufread::MultiGzDecoder::new(input))
            }
            Self::Deflate => Box::new(Zlib::new(input)?),
            Self::Bzip2 => Box::new(bzip2::bufread::MultiBzDecoder::new(input)),
            Self::ByteRuns => Box::new(Unpacked::new(input, push_run)),
            Self::ValueRuns => Box::new(Unpacked::new(input, push_value_run)),
            Self::BinaryRuns => {
                let mut values = [0; 2];
                input.read_exact(&mut values)?;
                Box::new(Unpacked::new(input, move |input, out| {
                    push_binary_run(input, &mut values, out)
                }))
            }
            Self::Hex => Box::new(Unpacked::new(input, push_hex)),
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

/// Drops up to `count` bytes, and says how many there were.
pub(in crate::read) fn discard(decoder: &mut dyn Read, count: u64) -> io::Result<u64> {
    if count == 0 {
        return Ok(0);
    }
    io::copy(&mut io::BufReader::with_capacity(1 << 17, decoder.take(count)), &mut io::sink())
}

/// A count below 128 repeats the next byte; a higher one is 128 more than the bytes to copy.
fn push_run(input: &mut impl BufRead, out: &mut Vec<u8>) -> io::Result<()> {
    let mut code = [0];
    input.read_exact(&mut code)?;
    let count = usize::from(code[0] & 127);
    if count == 0 {
        return Err(invalid("a run has no length".into()));
    }
    out.resize(if code[0] < 128 { 1 } else { count }, 0);
    input.read_exact(out)?;
    out.resize(count, out[0]);
    Ok(())
}

fn push_value_run(input: &mut impl BufRead, out: &mut Vec<u8>) -> io::Result<()> {
    while out.is_empty() && !input.fill_buf()?.is_empty() {
        let mut run = [0; 2];
        input.read_exact(&mut run)?;
        out.resize(run[1].into(), run[0]);
    }
    Ok(())
}

/// A length of 255 stands for 254, and for more of the same value to come.
fn push_binary_run(
    input: &mut impl BufRead,
    values: &mut [u8; 2],
    out: &mut Vec<u8>,
) -> io::Result<()> {
    while out.is_empty() {
        let Some(len) = input.bytes().next().transpose()? else { break };
        out.resize(len.min(254).into(), values[0]);
        if len < 255 {
            values.reverse();
        }
    }
    Ok(())
}

fn push_hex(input: &mut impl BufRead, out: &mut Vec<u8>) -> io::Result<()> {
    let letters = input.bytes().filter(|byte| !byte.as_ref().is_ok_and(u8::is_ascii_whitespace));
    let mut high = None;
    for letter in letters.take(2) {
        let digit = char::from(letter?).to_digit(16);
        let digit = digit.ok_or_else(|| invalid("a digit is not hexadecimal".into()))? as u8;
        out.extend(high.replace(digit).map(|high| high << 4 | digit));
    }
    Ok(())
}

/// The next word between spaces or commas; empty at the end.
fn next_word(input: &mut impl BufRead) -> io::Result<String> {
    let mut word = String::new();
    for byte in input.bytes() {
        match byte? {
            b' ' | b'\t'..=b'\r' | b',' | 0x1a if word.is_empty() => {}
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
