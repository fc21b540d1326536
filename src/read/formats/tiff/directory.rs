//! The chain of image file directories, and the values of their tags.

use crate::error::Result;
use crate::read::bytes::DataFile;
use crate::read::header;
use crate::read::header::Binary;
use std::collections::HashSet;
use tiff::tags::Tag;

pub(in crate::read) fn has_magic(start: &[u8]) -> bool {
    matches!(start, [b'I', b'I', 42 | 43, 0, ..] | [b'M', b'M', 0, 42 | 43, ..])
}

/// Where the values of a tag are. Long lists stay in the file until they are needed.
#[derive(Clone, Copy)]
pub(super) struct Entry {
    tag: u16,
    kind: u16,
    pub count: u64,
    /// The values if they fit, else their offset.
    field: [u8; 8],
    field_size: usize,
    big_endian: bool,
}

impl Entry {
    fn value_size(&self) -> u64 {
        match self.kind {
            3 | 8 => 2,
            4 | 9 | 11 | 13 => 4,
            5 | 10 | 12 | 16..=18 => 8,
            _ => 1,
        }
    }

    /// The bytes of the first `count` values, or of all if there are fewer.
    fn bytes(&self, file: &DataFile, count: u64) -> Result<Vec<u8>> {
        let [all, wanted] =
            [self.count, count.min(self.count)].map(|n| n.saturating_mul(self.value_size()));
        if all <= self.field_size as u64 {
            return Ok(self.field[..wanted as usize].to_vec());
        }
        let field = Binary { bytes: &self.field, big_endian: self.big_endian };
        file.bytes(field.unsigned(0, self.field_size), wanted)
    }

    /// The first `count` values, or all if there are fewer.
    pub(super) fn numbers(&self, file: &DataFile, count: u64) -> Result<Vec<u64>> {
        if !matches!(self.kind, 1 | 3 | 4 | 8 | 9 | 13 | 16..=18) {
            return Err(
                file.error(format!("is corrupt: its tag {} is not a whole number", self.tag))
            );
        }
        let (bytes, size) = (self.bytes(file, count)?, self.value_size() as usize);
        let values = Binary { bytes: &bytes, big_endian: self.big_endian };
        Ok((0..bytes.len()).step_by(size).map(|at| values.unsigned(at, size)).collect())
    }
}

#[derive(Clone)]
pub(super) struct Directory {
    entries: Vec<Entry>,
    pub offset: u64,
    pub big_endian: bool,
}

impl Directory {
    pub(super) fn get(&self, tag: Tag) -> Option<Entry> {
        self.entries.iter().find(|entry| entry.tag == tag.to_u16() && entry.count > 0).copied()
    }

    /// The first value of a tag.
    pub(super) fn number(&self, file: &DataFile, tag: Tag) -> Result<Option<u64>> {
        Ok(self.get(tag).map(|entry| entry.numbers(file, 1)).transpose()?.map(|values| values[0]))
    }

    pub(super) fn real(&self, file: &DataFile, tag: Tag) -> Result<Option<f64>> {
        let Some(entry) = self.get(tag) else { return Ok(None) };
        let value = Binary { bytes: &entry.bytes(file, 1)?, big_endian: self.big_endian };
        Ok(Some(match entry.kind {
            5 | 10 => value.unsigned(0, 4) as f64 / value.unsigned(4, 4) as f64,
            11 => value.f32(0).into(),
            12 => value.f64(0),
            _ => value.unsigned(0, value.bytes.len()) as f64,
        }))
    }

    /// Empty if the tag is missing.
    pub(super) fn text(&self, file: &DataFile, tag: Tag) -> Result<String> {
        let Some(entry) = self.get(tag) else { return Ok(String::new()) };
        let bytes = entry.bytes(file, (64 << 20) / entry.value_size())?;
        Ok(header::decode(bytes.split(|&byte| byte == 0).next().unwrap_or_default()))
    }
}

/// The directories of a file, in order.
pub(super) struct Chain<'a> {
    file: &'a DataFile,
    big_endian: bool,
    /// The size of an offset: 4, or 8 in BigTIFF.
    word: usize,
    next: u64,
    seen: HashSet<u64>,
    /// Directories do not overlap, so together they cannot be longer than the file.
    budget: u64,
}

impl<'a> Chain<'a> {
    pub(super) fn new(file: &'a DataFile) -> Result<Self> {
        let start = file.bytes(0, 4)?;
        let (big_endian, word) = (start[0] == b'M', if start.contains(&43) { 8 } else { 4 });
        let next =
            Binary { bytes: &file.bytes(word as u64, word as u64)?, big_endian }.unsigned(0, word);
        Ok(Self { file, big_endian, word, next, seen: HashSet::new(), budget: file.len })
    }

    pub(super) fn next(&mut self) -> Result<Option<Directory>> {
        let Self { file, big_endian, word, next: offset, .. } = *self;
        if offset == 0 {
            return Ok(None);
        }
        let (count_size, entry_size) = (if word == 8 { 8 } else { 2 }, 4 + 2 * word);
        let count = Binary { bytes: &file.bytes(offset, count_size)?, big_endian };
        let len = count.unsigned(0, count_size as usize).min(1 << 16) * entry_size as u64;
        let bytes = file.bytes(offset + count_size, len + word as u64)?;
        if !self.seen.insert(offset) || len > self.budget {
            return Err(file.error("is corrupt: its pages run in a circle"));
        }
        self.budget -= len;
        self.next = Binary { bytes: &bytes, big_endian }.unsigned(len as usize, word);
        let entry = |bytes: &[u8]| {
            let (numbers, mut field) = (Binary { bytes, big_endian }, [0; 8]);
            field[..word].copy_from_slice(&bytes[4 + word..]);
            let [tag, kind] = [0, 2].map(|at| numbers.unsigned(at, 2) as u16);
            Entry {
                tag,
                kind,
                count: numbers.unsigned(4, word),
                field,
                field_size: word,
                big_endian,
            }
        };
        let entries = bytes[..len as usize].chunks(entry_size).map(entry).collect();
        Ok(Some(Directory { entries, offset, big_endian }))
    }
}
