//! Just enough of DICOM to make sample files.

use std::collections::BTreeMap;

pub(super) const IMPLICIT: &str = "1.2.840.10008.1.2";
pub(super) const EXPLICIT: &str = "1.2.840.10008.1.2.1";
pub(super) const BIG_ENDIAN: &str = "1.2.840.10008.1.2.2";
pub(super) const RLE: &str = "1.2.840.10008.1.2.5";
pub(super) const LOSSLESS: &str = "1.2.840.10008.1.2.4.57";

pub(super) const POSITION: u32 = 0x0020_0032;
pub(super) const ORIENTATION: u32 = 0x0020_0037;
pub(super) const INTERCEPT: u32 = 0x0028_1052;
pub(super) const SLOPE: u32 = 0x0028_1053;
const PIXELS: u32 = 0x7fe0_0010;
const UNDEFINED: u32 = u32::MAX;

/// Encoded elements by their tags.
#[derive(Clone)]
pub(super) struct Dicom {
    syntax: &'static str,
    elements: BTreeMap<u32, Vec<u8>>,
}

impl Dicom {
    pub(super) fn empty(syntax: &'static str) -> Self {
        Self { syntax, elements: BTreeMap::new() }
    }

    /// A picture of 7 × 5 with `bits` a pixel, turned as the frames' tests have it.
    pub(super) fn image(syntax: &'static str, bits: u16) -> Self {
        let sized = Self::empty(syntax)
            .short(0x0028_0010, 5)
            .short(0x0028_0011, 7)
            .short(0x0028_0100, bits);
        sized
            .text(0x0020_000e, "1.1")
            .text(ORIENTATION, r"0\1\0\-1\0\0")
            .text(0x0028_0030, r"0.2\0.1")
    }

    fn number(&self, value: u32, size: usize) -> Vec<u8> {
        match self.syntax {
            BIG_ENDIAN => value.to_be_bytes()[4 - size..].to_vec(),
            _ => value.to_le_bytes()[..size].to_vec(),
        }
    }

    fn header(&self, tag: u32, kind: &str, len: u32) -> Vec<u8> {
        let rest = match kind {
            _ if kind.is_empty() || self.syntax == IMPLICIT => self.number(len, 4),
            "OW" | "OB" | "SQ" => [kind.as_bytes(), &[0, 0], &self.number(len, 4)].concat(),
            _ => [kind.as_bytes(), &self.number(len, 2)].concat(),
        };
        [self.number(tag >> 16, 2), self.number(tag & 0xffff, 2), rest].concat()
    }

    fn encoded(&self, tag: u32, kind: &str, value: &[u8], padding: u8) -> Vec<u8> {
        let len = value.len().next_multiple_of(2);
        [self.header(tag, kind, len as u32), value.into(), vec![padding; len - value.len()]]
            .concat()
    }

    fn put(mut self, tag: u32, encode: impl FnOnce(&Self) -> Vec<u8>) -> Self {
        let element = encode(&self);
        self.elements.insert(tag, element);
        self
    }

    pub(super) fn text(self, tag: u32, text: &str) -> Self {
        self.put(tag, |own| own.encoded(tag, "LO", text.as_bytes(), b' '))
    }

    pub(super) fn short(self, tag: u32, value: u16) -> Self {
        self.put(tag, |own| own.encoded(tag, "US", &own.number(value.into(), 2), 0))
    }

    pub(super) fn pixels(self, bytes: &[u8]) -> Self {
        self.put(PIXELS, |own| own.encoded(PIXELS, "OW", bytes, 0))
    }

    fn delimited(self, tag: u32, kind: &str, items: Vec<u8>) -> Self {
        self.put(tag, |own| {
            [own.header(tag, kind, UNDEFINED), items, own.header(0xfffe_e0dd, "", 0)].concat()
        })
    }

    pub(super) fn fragments(self, fragments: &[&[u8]]) -> Self {
        let all = [&[][..]].into_iter().chain(fragments.iter().copied());
        let items = all.flat_map(|fragment| self.encoded(0xfffe_e000, "", fragment, 0)).collect();
        self.delimited(PIXELS, "OB", items)
    }

    /// Its items have a delimiter and a length in turn.
    pub(super) fn sequence(self, tag: u32, items: &[Self]) -> Self {
        let encode = |(index, item): (usize, &Self)| match index % 2 {
            0 => [
                self.header(0xfffe_e000, "", UNDEFINED),
                item.bare(),
                self.header(0xfffe_e00d, "", 0),
            ]
            .concat(),
            _ => self.encoded(0xfffe_e000, "", &item.bare(), 0),
        };
        let items = items.iter().enumerate().flat_map(encode).collect();
        self.delimited(tag, "SQ", items)
    }

    pub(super) fn bare(&self) -> Vec<u8> {
        self.elements.values().flatten().copied().collect()
    }

    pub(super) fn file(&self) -> Vec<u8> {
        let meta = Self::empty(EXPLICIT).text(0x0002_0002, "1.2").text(0x0002_0010, self.syntax);
        [vec![0; 128], b"DICM".into(), meta.bare(), self.bare()].concat()
    }
}
