//! The data elements of a file (PS3.5, section 7), of which only those that a volume needs are kept.
//! All others, and the pixels, are stepped over without being read.

use crate::error::Result;
use crate::read::bytes::{DataFile, FileCursor};
use crate::read::header::{self, Binary, Fields};
use std::io::{BufReader, Read};

const TEXTS: [(u32, &str); 17] = [
    (0x0002_0002, "MediaStorageSOPClassUID"),
    (0x0002_0010, "TransferSyntaxUID"),
    (0x0008_0008, "ImageType"),
    (0x0008_103e, "SeriesDescription"),
    (0x0018_0050, "SliceThickness"),
    (0x0018_0088, "SpacingBetweenSlices"),
    (0x0020_000e, "SeriesInstanceUID"),
    (0x0020_0011, "SeriesNumber"),
    (0x0020_0013, "InstanceNumber"),
    (0x0020_0032, "ImagePositionPatient"),
    (0x0020_0037, "ImageOrientationPatient"),
    (0x0028_0004, "PhotometricInterpretation"),
    (0x0028_0008, "NumberOfFrames"),
    (0x0028_0030, "PixelSpacing"),
    (0x0028_1052, "RescaleIntercept"),
    (0x0028_1053, "RescaleSlope"),
    (0x3004_000c, "GridFrameOffsetVector"),
];
const SHORTS: [(u32, &str); 7] = [
    (0x0028_0002, "SamplesPerPixel"),
    (0x0028_0010, "Rows"),
    (0x0028_0011, "Columns"),
    (0x0028_0100, "BitsAllocated"),
    (0x0028_0101, "BitsStored"),
    (0x0028_0102, "HighBit"),
    (0x0028_0103, "PixelRepresentation"),
];
/// The sequences in which a frame's position, orientation, pixel size and rescale are.
const FUNCTIONAL_GROUPS: [u32; 4] = [0x0020_9113, 0x0020_9116, 0x0028_9110, 0x0028_9145];
const ITEM: u32 = 0xfffe_e000;
const ITEM_END: u32 = 0xfffe_e00d;
const SEQUENCE_END: u32 = 0xfffe_e0dd;
/// Real files nest a few levels; a corrupt one must not use up the stack.
const MAX_DEPTH: usize = 32;

#[derive(Clone, Copy)]
pub(super) struct DataElement {
    pub tag: u32,
    /// `None` if a delimiter ends it.
    pub len: Option<u64>,
    /// Whether its value representation is UN, whose content has the implicit syntax.
    is_unknown: bool,
}

pub(super) struct ElementReader<'a> {
    file: &'a DataFile,
    input: BufReader<FileCursor>,
    pub position: u64,
    /// Whether elements state their value representation.
    explicit: bool,
    pub big_endian: bool,
}

impl<'a> ElementReader<'a> {
    /// At the first element, after the preamble if there is one.
    pub(super) fn new(file: &'a DataFile) -> Result<Self> {
        let position = if file.head(132)?.get(128..) == Some(b"DICM") { 132 } else { 0 };
        Ok(Self {
            file,
            input: BufReader::new(file.reader(position)),
            position,
            explicit: true,
            big_endian: false,
        })
    }

    fn take(&mut self, len: usize) -> Result<Vec<u8>> {
        self.file.require(self.position, len as u64)?;
        let mut bytes = vec![0; len];
        self.input.read_exact(&mut bytes).map_err(|error| self.file.read_error(error))?;
        self.position += len as u64;
        Ok(bytes)
    }

    fn number(&mut self, size: usize) -> Result<u64> {
        Ok(Binary { bytes: &self.take(size)?, big_endian: self.big_endian }.unsigned(0, size))
    }

    pub(super) fn skip(&mut self, len: u64) -> Result<()> {
        self.file.require(self.position, len)?;
        self.position += len;
        self.input.seek_relative(len as i64).map_err(|error| self.file.read_error(error))
    }

    /// The next tag, and the two bytes after it.
    pub(super) fn peek(&self) -> Result<Vec<u8>> {
        self.file.bytes(self.position, 6)
    }

    /// Goes by the next element, since some files state the wrong syntax and old ones none.
    pub(super) fn detect_syntax(&mut self) -> Result<()> {
        self.explicit = self.peek()?[4..].iter().all(u8::is_ascii_uppercase);
        Ok(())
    }

    pub(super) fn element(&mut self) -> Result<DataElement> {
        let tag = (self.number(2)? << 16 | self.number(2)?) as u32;
        let kind = if self.explicit && tag >> 16 != 0xfffe { self.take(2)? } else { Vec::new() };
        let len = match &kind[..] {
            [] => self.number(4)?,
            [b'O', _] | b"SQ" | b"SV" | b"UC" | b"UN" | b"UR" | b"UT" | b"UV" => {
                self.skip(2).and_then(|()| self.number(4))?
            }
            _ => self.number(2)?,
        };
        Ok(DataElement { tag, len: (len != 0xffff_ffff).then_some(len), is_unknown: kind == b"UN" })
    }

    /// Calls `each` at the start of every item, with its length.
    pub(super) fn sequence(
        &mut self,
        element: DataElement,
        each: &mut dyn FnMut(&mut Self, Option<u64>) -> Result<()>,
    ) -> Result<()> {
        let (end, syntax) =
            (element.len.map(|len| self.position + len), (self.explicit, self.big_endian));
        if element.is_unknown {
            (self.explicit, self.big_endian) = (false, false);
        }
        while end.is_none_or(|end| self.position < end) {
            match self.element()? {
                DataElement { tag: ITEM, len, .. } => each(self, len)?,
                DataElement { tag: SEQUENCE_END, .. } => break,
                _ => return Err(self.file.error("is corrupt: a sequence holds what is no item")),
            }
        }
        (self.explicit, self.big_endian) = syntax;
        Ok(())
    }

    pub(super) fn item(
        &mut self,
        len: Option<u64>,
        depth: usize,
        fields: &mut Fields,
    ) -> Result<()> {
        if depth > MAX_DEPTH {
            return Err(self.file.error("is corrupt: its sequences are nested too deeply"));
        }
        let end = len.map(|len| self.position + len);
        while end.is_none_or(|end| self.position < end) {
            match self.element()? {
                DataElement { tag: ITEM_END, .. } => break,
                element => self.value(element, depth, fields)?,
            }
        }
        Ok(())
    }

    /// Adds a value that is wanted to `fields`, with spaces between its parts, and skips any other.
    pub(super) fn value(
        &mut self,
        element: DataElement,
        depth: usize,
        fields: &mut Fields,
    ) -> Result<()> {
        let named = |table: &[(u32, &'static str)]| {
            table.iter().find(|row| row.0 == element.tag).map(|row| row.1)
        };
        match (element.len, named(&TEXTS), named(&SHORTS)) {
            _ if depth == 1 && FUNCTIONAL_GROUPS.contains(&element.tag) => {
                self.sequence(element, &mut |reader, len| reader.item(len, depth + 1, fields))?;
            }
            (None, ..) => self.sequence(element, &mut |reader, len| match len {
                Some(len) => reader.skip(len),
                None => reader.item(None, depth + 1, &mut Fields::new(reader.file)),
            })?,
            (Some(len @ ..=0xf_ffff), Some(name), _) => {
                let text = header::decode(&self.take(len as usize)?).replace(['\\', '\0'], " ");
                if !text.trim().is_empty() {
                    fields.insert(name, &text);
                }
            }
            (Some(2), _, Some(name)) => fields.insert(name, &self.number(2)?.to_string()),
            (Some(len), ..) => self.skip(len)?,
        }
        Ok(())
    }
}
