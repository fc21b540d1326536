//! The compressions of strips and tiles.

use super::fax;
use crate::read::bytes::{Zlib, pack_bits};
use std::io::Read;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Codec {
    None,
    Huffman,
    Group3,
    Group4,
    Lzw,
    Jpeg,
    Deflate,
    PackBits,
    Zstd,
}

impl Codec {
    /// The codec of a Compression tag for pixels of `bits`, or the name of what is not supported.
    pub(super) fn new(
        code: u64,
        bits: u64,
        photometric: u64,
        two_dimensional: bool,
    ) -> Result<Self, String> {
        Ok(match code {
            1 => Self::None,
            2 if bits == 1 => Self::Huffman,
            3 if two_dimensional => return Err("two-dimensional CCITT Group 3 compression".into()),
            3 if bits == 1 => Self::Group3,
            4 if bits == 1 => Self::Group4,
            5 => Self::Lzw,
            7 if bits == 8 && photometric == 1 => Self::Jpeg,
            6 | 7 => return Err("JPEG compression of other than 8-bit grey".into()),
            8 | 32946 => Self::Deflate,
            32773 => Self::PackBits,
            50000 | 34926 => Self::Zstd,
            _ => return Err(format!("compression {code}")),
        })
    }

    /// The most bytes that one stored byte can stand for.
    pub(super) fn greatest_ratio(self) -> u64 {
        match self {
            Self::None => 1,
            Self::PackBits => 64,
            Self::Deflate | Self::Jpeg => 1032,
            Self::Lzw => 4096,
            Self::Huffman | Self::Group3 | Self::Group4 | Self::Zstd => 1 << 16,
        }
    }

    /// Fills `out`, rows of `width` pixels, from `data`; `None` if they are corrupt or too few.
    pub(super) fn decode(self, data: &[u8], width: usize, out: &mut [u8]) -> Option<()> {
        match self {
            Self::None => data.get(..out.len()).map(|data| out.copy_from_slice(data)),
            Self::Huffman | Self::Group3 => {
                fax::decode_runs(data, width, self == Self::Group3, out)
            }
            Self::Group4 => fax::decode_group4(data, width, out),
            Self::Lzw => lzw(data, out),
            Self::Deflate => fill(Zlib::new(data).ok()?, out),
            Self::Zstd => fill(zstd::Decoder::with_buffer(data).ok()?.single_frame(), out),
            Self::PackBits => pack_bits(data, out),
            // Its tables are outside the chunks, so it is decoded a page at a time.
            Self::Jpeg => None,
        }
    }
}

/// Also reads on to the checksum, past the padding that some writers give the last strip.
fn fill(mut decoder: impl Read, out: &mut [u8]) -> Option<()> {
    decoder.read_exact(out).ok()?;
    std::io::copy(&mut decoder.take(1 << 26), &mut std::io::sink()).ok().map(drop)
}

fn lzw(mut data: &[u8], mut out: &mut [u8]) -> Option<()> {
    use weezl::{BitOrder, decode::Configuration};
    // Files from before TIFF 6 start with their clear code in the other bit order.
    let configuration = match data {
        [0, second, ..] if second & 1 == 1 => Configuration::new(BitOrder::Lsb, 8),
        _ => Configuration::with_tiff_size_switch(BitOrder::Msb, 8),
    };
    let mut decoder = configuration.with_yield_on_full_buffer(true).build();
    while !out.is_empty() {
        let step = decoder.decode_bytes(data, out);
        step.status.ok().filter(|_| step.consumed_in + step.consumed_out > 0)?;
        (data, out) = (&data[step.consumed_in..], &mut out[step.consumed_out..]);
    }
    Some(())
}
