//! Numbers at fixed places of a binary header.

/// Bytes in a known order. The caller has checked that they are enough.
#[derive(Clone, Copy)]
pub(in crate::read) struct Binary<'a> {
    pub bytes: &'a [u8],
    pub big_endian: bool,
}

impl Binary<'_> {
    /// The unsigned number of `size` bytes, at most eight, at `at`.
    pub fn unsigned(self, at: usize, size: usize) -> u64 {
        let (bytes, push) =
            (self.bytes[at..at + size].iter(), |sum, &byte| sum << 8 | u64::from(byte));
        if self.big_endian { bytes.fold(0, push) } else { bytes.rev().fold(0, push) }
    }

    pub fn i32(self, at: usize) -> i32 {
        self.unsigned(at, 4) as i32
    }

    pub fn f32(self, at: usize) -> f32 {
        f32::from_bits(self.unsigned(at, 4) as u32)
    }

    pub fn f64(self, at: usize) -> f64 {
        f64::from_bits(self.unsigned(at, 8))
    }
}
