//! The usual compression plugins of HDF5 that the crate does not bring.

use hdf5_reader::FilterRegistry;
use hdf5_reader::error::Error;
use std::io::Read;
use std::sync::Arc;
use std::sync::atomic::{AtomicUsize, Ordering};
use zarrs::array::codec::bytes_to_bytes::blosc::{blosc_decompress_bytes, blosc_validate};

/// Decodes to at most so many bytes.
type Decode = fn(&[u8], usize) -> Option<Vec<u8>>;

/// Each plugin's registered number and name.
const PLUGINS: [(u16, &str, Decode); 4] = [
    (307, "bzip2", |data, limit| drain(bzip2::bufread::BzDecoder::new(data), limit)),
    (32000, "LZF", lzf),
    (32001, "Blosc", |data, limit| {
        blosc_decompress_bytes(data, blosc_validate(data).filter(|&len| len <= limit)?, 1).ok()
    }),
    (32015, "zstd", |data, limit| drain(zstd::Decoder::with_buffer(data).ok()?, limit)),
];

/// `chunk_bytes` bounds what a chunk decodes to. It is known only once a dataset is chosen.
pub(super) fn registry(chunk_bytes: &Arc<AtomicUsize>) -> FilterRegistry {
    let mut registry = FilterRegistry::new();
    for (number, name, decode) in PLUGINS {
        let limit = Arc::clone(chunk_bytes);
        let corrupt = move || Error::InvalidData(format!("a chunk of {name} data does not decode"));
        registry.register(
            number,
            Box::new(move |_, data, _| {
                decode(data, limit.load(Ordering::Relaxed)).ok_or_else(corrupt)
            }),
        );
    }
    registry
}

fn drain(decoder: impl Read, limit: usize) -> Option<Vec<u8>> {
    let mut bytes = Vec::new();
    (decoder.take(limit as u64 + 1).read_to_end(&mut bytes).ok()? <= limit).then_some(bytes)
}

/// A code below 32 is one less than the bytes to copy. Any other holds a length in its top three
/// bits, and the start of a distance, of earlier output to repeat.
fn lzf(mut data: &[u8], limit: usize) -> Option<Vec<u8>> {
    let mut out = Vec::new();
    while let Some(code) = data.split_off_first().map(|&code| usize::from(code)) {
        if code < 32 {
            out.extend_from_slice(data.split_off(..=code)?);
        } else {
            let more = if code >> 5 == 7 { usize::from(*data.split_off_first()?) } else { 0 };
            let distance = ((code & 31) << 8) + usize::from(*data.split_off_first()?) + 1;
            let from = out.len().checked_sub(distance)?;
            (from..from + (code >> 5) + more + 2).for_each(|at| out.push(out[at]));
        }
        (out.len() <= limit).then_some(())?;
    }
    Some(out)
}
