//! A file as if one page were its first. The `tiff` crate reaches a page only by walking through
//! all before it, which for a stack takes quadratic time.

use crate::error::Result;
use crate::read::bytes::{DataFile, FileCursor};
use std::io::{self, Read, Seek, SeekFrom};

pub(super) struct StartingAt {
    cursor: FileCursor,
    /// The file's header, with another offset of the first directory.
    header: Vec<u8>,
}

impl StartingAt {
    pub(super) fn new(file: &DataFile, directory: u64) -> Result<Self> {
        let word = if file.bytes(0, 4)?.contains(&43) { 8 } else { 4 };
        let mut header = file.bytes(0, word as u64)?;
        let mut offset = directory.to_le_bytes()[..word].to_vec();
        if header[0] == b'M' {
            offset.reverse();
        }
        header.extend(offset);
        Ok(Self { cursor: file.reader(0), header })
    }
}

impl Read for StartingAt {
    fn read(&mut self, out: &mut [u8]) -> io::Result<usize> {
        let start = self.cursor.stream_position()?;
        let count = self.cursor.read(out)?;
        let header = self.header.iter().skip(start.try_into().unwrap_or(usize::MAX));
        out[..count].iter_mut().zip(header).for_each(|(byte, own)| *byte = *own);
        Ok(count)
    }
}

impl Seek for StartingAt {
    fn seek(&mut self, to: SeekFrom) -> io::Result<u64> {
        self.cursor.seek(to)
    }
}
