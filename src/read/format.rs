//! What a volume format declares: how to know its files, and how to open one.

use super::bytes::{DataFile, Encoding};
use super::header;
use crate::error::Result;
use crate::scan::{Input, ReadOptions};

/// Reads a file's header, and no voxels.
pub(super) type Open = fn(&DataFile, &ReadOptions) -> Result<Input<'static>>;

pub(super) struct Format {
    /// The endings that promise the signature. A file with one and without the other is refused,
    /// where it would else be taken as raw.
    pub endings: &'static [&'static str],
    pub has_signature: fn(&FileStart) -> bool,
    pub open: Open,
    /// How to open a file that has no format's signature, if its name makes it one of this format.
    pub by_name: fn(&DataFile) -> Option<Open>,
}

impl Format {
    pub const fn new(
        endings: &'static [&'static str],
        has_signature: fn(&FileStart) -> bool,
        open: Open,
    ) -> Self {
        Self { endings, has_signature, open, by_name: |_| None }
    }

    pub const fn or_by_name(self, by_name: fn(&DataFile) -> Option<Open>) -> Self {
        Self { by_name, ..self }
    }
}

/// The start of a file, read once for all formats to look at. Each part may be shorter than its limit.
pub(super) struct FileStart<'a> {
    pub file: &'a DataFile,
    /// The first 4096 bytes.
    pub bytes: Vec<u8>,
    /// The first 544 bytes, a NIfTI-2 header, after undoing any gzip or bzip2 of the whole file.
    pub unpacked: Vec<u8>,
    /// `bytes` as text in lower case.
    pub text: String,
}

impl<'a> FileStart<'a> {
    pub fn read(file: &'a DataFile) -> Result<Self> {
        let bytes = file.head(4096)?;
        let unpacked = match Encoding::of(file)?.head(file, 544) {
            Err(error) if file.is_named(&["gz", "bz2"]) => return Err(error),
            // Raw voxels can start like a compressed stream by chance.
            outcome => outcome.unwrap_or_default(),
        };
        let text = header::preview(&bytes).to_lowercase();
        Ok(Self { file, bytes, unpacked, text })
    }

    /// Whether one of the first 40 lines of the form `name`, `sign`, value has one of `names`.
    pub fn has_field(&self, names: &[&str], sign: char) -> bool {
        let fields = self.text.split(['\r', '\n']).filter_map(|line| line.split_once(sign));
        fields.take(40).any(|field| names.contains(&field.0.trim()))
    }
}
