//! The zlib wrapper around a deflate stream. A mask inflates so fast that the checksum decides the
//! time, and `simd-adler32` sums several times faster than `flate2` does.

use flate2::bufread::DeflateDecoder;
use simd_adler32::Adler32;
use std::io::{BufRead, Error, ErrorKind, Read, Result};

pub(in crate::read) struct Zlib<R> {
    deflate: DeflateDecoder<R>,
    /// `None` once it has been checked.
    checksum: Option<Adler32>,
}

impl<R: BufRead> Zlib<R> {
    pub fn new(mut input: R) -> Result<Self> {
        let mut header = [0; 2];
        input.read_exact(&mut header)?;
        // Method 8 with a window of at most 32 KiB, no preset dictionary, and a multiple of 31.
        let header = u16::from_be_bytes(header);
        if header & 0x8f20 != 0x0800 || header % 31 != 0 {
            return Err(Error::new(ErrorKind::InvalidData, "its data are not a zlib stream"));
        }
        Ok(Self { deflate: DeflateDecoder::new(input), checksum: Some(Adler32::new()) })
    }
}

impl<R: BufRead> Read for Zlib<R> {
    fn read(&mut self, out: &mut [u8]) -> Result<usize> {
        let Some(checksum) = self.checksum.as_mut().filter(|_| !out.is_empty()) else {
            return Ok(0);
        };
        let count = self.deflate.read(out)?;
        checksum.write(&out[..count]);
        if count == 0 {
            let mut stored = [0; 4];
            self.deflate.get_mut().read_exact(&mut stored)?;
            if u32::from_be_bytes(stored) != checksum.finish() {
                return Err(Error::new(ErrorKind::InvalidData, "its checksum is wrong"));
            }
            self.checksum = None;
        }
        Ok(count)
    }
}
