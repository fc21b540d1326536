//! Where an array lies in its file, and what to make of data after it.

use crate::error::Result;
use crate::read::bytes::{DataFile, Encoding, discard};
use crate::read::header::Layout;
use crate::scan::Dtype;

/// How many decoded bytes are looked at beyond those of the array.
pub(super) const MAX_SURPLUS: u64 = 1 << 30;

/// What to make of data after the end of the array.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(in crate::read) enum Surplus {
    Allow,
    Warn,
    Refuse,
}

/// An array in a file.
#[derive(Clone)]
pub(in crate::read) struct Flat {
    pub file: DataFile,
    /// Where in the file the encoded data start.
    pub offset: u64,
    pub encoding: Encoding,
    /// How many decoded bytes come before the array.
    pub skip: u64,
    pub dtype: Dtype,
    pub big_endian: bool,
    pub layout: Layout,
    pub surplus: Surplus,
}

impl Flat {
    /// Plain little-endian values from `offset` to the end of the file.
    pub fn new(file: &DataFile, offset: u64, dtype: Dtype, layout: Layout) -> Self {
        let (file, encoding) = (file.clone(), Encoding::Raw);
        Self {
            file,
            offset,
            encoding,
            skip: 0,
            dtype,
            big_endian: false,
            layout,
            surplus: Surplus::Warn,
        }
    }

    /// Values from `offset` on, in a file that may be compressed as a whole.
    pub fn within(
        file: &DataFile,
        encoding: Encoding,
        offset: u64,
        dtype: Dtype,
        layout: Layout,
    ) -> Self {
        Self { encoding, skip: offset, ..Self::new(file, 0, dtype, layout) }
    }

    /// The same array as the last of the decoded bytes, whatever comes before it.
    pub fn at_end(self) -> Result<Self> {
        let len = match self.encoding {
            Encoding::Raw => Ok(self.file.len.saturating_sub(self.offset)),
            encoding => (encoding.decode(&self.file, self.offset)).and_then(|mut decoder| {
                discard(&mut decoder, self.end().saturating_add(MAX_SURPLUS))
            }),
        };
        let skip = len.map_err(|error| self.file.read_error(error))?.saturating_sub(self.end());
        if self.encoding != Encoding::Raw && skip == MAX_SURPLUS {
            return Err(self.file.error("has far more data than its header describes"));
        }
        Ok(Self { skip, ..self })
    }

    /// The verdict on what follows an array that is not encoded. A line break is nothing.
    pub fn plain_surplus(&self) -> Result<Option<String>> {
        if self.encoding != Encoding::Raw {
            return Ok(None);
        }
        let end = self.offset + self.end();
        let len = self.file.len - end;
        let blank =
            len <= 8 && self.file.bytes(end, len)?.iter().all(|byte| b"\r\n".contains(byte));
        self.surplus_note(if blank { 0 } else { len })
    }

    pub fn surplus_note(&self, surplus: u64) -> Result<Option<String>> {
        let fault = format!("has {surplus} bytes more than its shape and type need: check them");
        match self.surplus {
            Surplus::Warn if surplus > 0 => Ok(Some(self.file.error(fault).to_string())),
            Surplus::Refuse if surplus > 0 => Err(self.file.error(fault)),
            _ => Ok(None),
        }
    }

    /// The decoded position of the end of the array.
    pub fn end(&self) -> u64 {
        self.layout.total.saturating_mul(self.dtype.size() as u64).saturating_add(self.skip)
    }
}
