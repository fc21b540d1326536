//! Text headers as people save them: with a byte-order mark, any line ending, in Latin-1 or UTF-16.

use crate::error::Result;
use crate::read::bytes::DataFile;
use std::io::{BufRead, BufReader, Cursor, Read};

const MAX_HEADER: u64 = 16 << 20;

/// UTF-8 where that is valid, else Latin-1; or what a byte-order mark says.
pub(in crate::read) fn decode(bytes: &[u8]) -> String {
    let valid = std::str::from_utf8(bytes).is_ok();
    let encoding = if valid { encoding_rs::UTF_8 } else { encoding_rs::WINDOWS_1252 };
    encoding.decode(bytes).0.into_owned()
}

/// UTF-16 is known by its mark, or by the zeros of its first two letters.
fn utf16(start: &[u8]) -> Option<&'static encoding_rs::Encoding> {
    match start {
        [0xff, 0xfe, ..] | [1..=127, 0, 1..=127, 0, ..] => Some(encoding_rs::UTF_16LE),
        [0xfe, 0xff, ..] | [0, 1..=127, 0, 1..=127, ..] => Some(encoding_rs::UTF_16BE),
        _ => None,
    }
}

/// The start of a file as text, for telling formats apart.
pub(in crate::read) fn preview(start: &[u8]) -> String {
    let text = utf16(start).unwrap_or(encoding_rs::UTF_8).decode(start).0;
    text.trim_start_matches(['\u{feff}', ' ', '\t', '\r', '\n']).to_owned()
}

/// The lines at the start of a file.
pub(in crate::read) struct Lines<'a> {
    file: &'a DataFile,
    input: Box<dyn BufRead>,
    ending: u8,
    /// Where the header, or this part of it, starts.
    start: u64,
    position: u64,
    transcoded: bool,
}

impl<'a> Lines<'a> {
    pub fn new(file: &'a DataFile) -> Result<Self> {
        let mut start = file.head(1024)?;
        let encoding = utf16(&start);
        let input: Box<dyn BufRead> = match encoding {
            Some(encoding) => {
                start = encoding.decode(&file.head(MAX_HEADER)?).0.into_owned().into_bytes();
                Box::new(Cursor::new(start.clone()))
            }
            None => Box::new(BufReader::new(file.reader(0).take(MAX_HEADER))),
        };
        // The first line decides, since binary data may follow the last.
        let first = start.iter().position(|byte| b"\r\n".contains(byte));
        let bare_return =
            first.is_some_and(|at| start[at..].iter().find(|&&b| b != b'\r') != Some(&b'\n'));
        let ending = if bare_return { b'\r' } else { b'\n' };
        Ok(Self { file, input, ending, start: 0, position: 0, transcoded: encoding.is_some() })
    }

    /// Goes on at `offset`, after data that interrupt the header.
    pub fn resume(&mut self, offset: u64) {
        self.input = Box::new(BufReader::new(self.file.reader(offset).take(MAX_HEADER)));
        (self.start, self.position) = (offset, offset);
    }

    /// The next line, trimmed.
    pub fn next(&mut self) -> Result<Option<String>> {
        let mut line = Vec::new();
        let read = self.input.read_until(self.ending, &mut line);
        self.position += read.map_err(|error| self.file.read_error(error))? as u64;
        if self.position - self.start >= MAX_HEADER {
            return Err(self.file.error("is corrupt: its header does not end"));
        }
        let blank = |letter: char| letter.is_whitespace() || "\u{feff}\u{1a}".contains(letter);
        Ok((!line.is_empty()).then(|| decode(&line).trim_matches(blank).to_owned()))
    }

    /// The next line of a header that must go on.
    pub fn expect(&mut self) -> Result<String> {
        self.next()?.ok_or_else(|| self.file.error("is cut off within its header"))
    }

    /// All further lines that are not empty.
    pub fn rest(&mut self) -> Result<Vec<String>> {
        let lines = std::iter::from_fn(|| self.next().transpose());
        lines.filter(|line| !line.as_ref().is_ok_and(String::is_empty)).collect()
    }

    /// Where the data start, if they follow the lines read so far.
    pub fn position(&self) -> Result<u64> {
        if self.transcoded {
            return Err(self.file.error("has its data in UTF-16: save it as UTF-8"));
        }
        Ok(self.position)
    }
}
