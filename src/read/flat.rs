//! Voxels stored as one array, plain or encoded: the body of every format but TIFF and Zarr.

use super::axes::Layout;
use super::file::DataFile;
use super::flat_source::FlatSource;
use super::stream::{Encoding, discard};
use crate::error::Result;
use crate::scan::{Dtype, Input};

/// How many decoded bytes are looked at beyond those of the array.
pub(super) const MAX_SURPLUS: u64 = 1 << 30;

/// What to make of data after the end of the array.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Surplus {
    Allow,
    Warn,
    Refuse,
}

/// An array in a file.
#[derive(Clone)]
pub(super) struct Flat {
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
    pub(super) fn new(file: &DataFile, offset: u64, dtype: Dtype, layout: Layout) -> Self {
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
    pub(super) fn within(
        file: &DataFile,
        encoding: Encoding,
        offset: u64,
        dtype: Dtype,
        layout: Layout,
    ) -> Self {
        Self { encoding, skip: offset, ..Self::new(file, 0, dtype, layout) }
    }

    /// The same array as the last of the decoded bytes, whatever comes before it.
    pub(super) fn at_end(self) -> Result<Self> {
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
    pub(super) fn plain_surplus(&self) -> Result<Option<String>> {
        if self.encoding != Encoding::Raw {
            return Ok(None);
        }
        let end = self.offset + self.end();
        let len = self.file.len - end;
        let blank =
            len <= 8 && self.file.bytes(end, len)?.iter().all(|byte| b"\r\n".contains(byte));
        self.judge(if blank { 0 } else { len })
    }

    pub(super) fn judge(&self, surplus: u64) -> Result<Option<String>> {
        let fault = format!("has {surplus} bytes more than its shape and type need: check them");
        match self.surplus {
            Surplus::Warn if surplus > 0 => Ok(Some(self.file.error(fault).to_string())),
            Surplus::Refuse if surplus > 0 => Err(self.file.error(fault)),
            _ => Ok(None),
        }
    }

    /// The decoded position of the end of the array.
    pub(super) fn end(&self) -> u64 {
        self.layout.total.saturating_mul(self.dtype.size() as u64).saturating_add(self.skip)
    }

    /// Refuses an array that the file is too short to hold.
    pub(super) fn source(self) -> Result<FlatSource> {
        let stored = self.file.len.saturating_sub(self.offset);
        if self.encoding == Encoding::Raw {
            self.file.require(self.offset, self.end())?;
        } else if self.end() > stored.saturating_mul(self.encoding.greatest_ratio()) {
            return Err(self.file.error(format!(
                "is cut off or corrupt: {stored} bytes cannot hold the {} that its header claims",
                self.end()
            )));
        }
        Ok(FlatSource::new(self))
    }

    pub(super) fn input(self, format: &'static str) -> Result<Input<'static>> {
        let mut input = Input::new(format, self.clone().source()?);
        input.notes.extend(self.plain_surplus()?);
        Ok(input)
    }
}
