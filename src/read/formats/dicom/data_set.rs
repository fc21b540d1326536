//! The top level of a file: its meta information, its attributes, and where its pixels are.

use super::elements::ElementReader;
use crate::error::Result;
use crate::read::bytes::DataFile;
use crate::read::header::Fields;
use crate::volume::MAX_SIDE;

const MODALITY_LUT: u32 = 0x0028_3000;
const SHARED_GROUPS: u32 = 0x5200_9229;
const PER_FRAME_GROUPS: u32 = 0x5200_9230;
const PIXEL_DATA: u32 = 0x7fe0_0010;

/// What a file says up to its pixels.
pub(super) struct DataSet<'a> {
    pub fields: Fields<'a>,
    pub shared: Fields<'a>,
    pub per_frame: Vec<Fields<'a>>,
    pub big_endian: bool,
    pub has_lookup_table: bool,
    /// The offset and length of the pixels, or of each fragment of them after the table of offsets.
    pub pixels: Vec<[u64; 2]>,
    pub is_encapsulated: bool,
}

impl<'a> DataSet<'a> {
    pub(super) fn read(file: &'a DataFile) -> Result<Self> {
        let mut reader = ElementReader::new(file)?;
        let mut set = Self {
            fields: Fields::new(file),
            shared: Fields::new(file),
            per_frame: Vec::new(),
            big_endian: false,
            has_lookup_table: false,
            pixels: Vec::new(),
            is_encapsulated: false,
        };
        while reader.peek()?[..2] == [2, 0] {
            reader.detect_syntax()?;
            let element = reader.element()?;
            reader.value(element, 0, &mut set.fields)?;
        }
        let syntax = set.fields.get("TransferSyntaxUID")?;
        if syntax == Some("1.2.840.10008.1.2.1.99") {
            return Err(file.error(
                "is deflated as a whole, which is not supported: convert it with gdcmconv --raw",
            ));
        }
        set.big_endian = syntax == Some("1.2.840.10008.1.2.2");
        reader.big_endian = set.big_endian;
        reader.detect_syntax()?;
        while reader.position < file.len {
            let element = reader.element()?;
            set.has_lookup_table |= element.tag == MODALITY_LUT && element.len != Some(0);
            match (element.tag, element.len) {
                (SHARED_GROUPS, _) => reader
                    .sequence(element, &mut |reader, len| reader.item(len, 1, &mut set.shared))?,
                (PER_FRAME_GROUPS, _) => reader.sequence(element, &mut |reader, len| {
                    if set.per_frame.len() == MAX_SIDE {
                        return Err(file.error(format!("is past the limit of {MAX_SIDE} frames")));
                    }
                    let mut own = Fields::new(file);
                    reader.item(len, 1, &mut own).map(|()| set.per_frame.push(own))
                })?,
                (PIXEL_DATA, Some(len)) => {
                    set.pixels.push([reader.position, len]);
                    return file.require(reader.position, len).map(|()| set);
                }
                (PIXEL_DATA, None) => {
                    reader.sequence(element, &mut |reader, len| {
                        let len = len.ok_or_else(|| {
                            file.error("is corrupt: a fragment of its pixels has no length")
                        })?;
                        set.pixels.extend(
                            std::mem::replace(&mut set.is_encapsulated, true)
                                .then_some([reader.position, len]),
                        );
                        reader.skip(len)
                    })?;
                    break;
                }
                _ => reader.value(element, 0, &mut set.fields)?,
            }
        }
        Ok(set)
    }
}
