//! Text headers as people save them: with a byte-order mark, any line ending, in Latin-1 or UTF-16.

use crate::error::Result;
use crate::read::bytes::DataFile;
use std::io::{BufRead, BufReader, Cursor, Read};
use std::path::PathBuf;
use std::str::FromStr;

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
        Ok(Self { file, input, ending, position: 0, transcoded: encoding.is_some() })
    }

    /// The next line, trimmed.
    pub fn next(&mut self) -> Result<Option<String>> {
        let mut line = Vec::new();
        let read = self.input.read_until(self.ending, &mut line);
        self.position += read.map_err(|error| self.file.read_error(error))? as u64;
        if self.position >= MAX_HEADER {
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

/// Named values. Case and spaces in a name do not matter, and `a|b` asks for either name.
pub(in crate::read) struct Fields<'a> {
    pub file: &'a DataFile,
    entries: Vec<(String, String)>,
}

fn same_name(a: &str, b: &str) -> bool {
    let letters = |name| str::bytes(name).filter(|&b| b != b' ').map(|b| b.to_ascii_lowercase());
    letters(a).eq(letters(b))
}

impl<'a> Fields<'a> {
    pub fn new(file: &'a DataFile) -> Self {
        Self { file, entries: Vec::new() }
    }

    pub fn insert(&mut self, name: &str, value: &str) {
        self.entries.push((name.trim().to_owned(), value.trim().to_owned()));
    }

    /// Fails if the field is there twice, with different values.
    pub fn get(&self, names: &str) -> Result<Option<&str>> {
        for name in names.split('|') {
            let mut values = self.entries.iter().filter(|entry| same_name(&entry.0, name));
            if let Some((_, first)) = values.next() {
                if values.any(|other| other.1 != *first) {
                    return Err(self.file.error(format!("has two different values of {name}")));
                }
                return Ok(Some(first));
            }
        }
        Ok(None)
    }

    pub fn required<T>(&self, names: &str, value: Option<T>) -> Result<T> {
        let name = names.split('|').next().unwrap_or(names);
        value.ok_or_else(|| self.file.error(format!("has no {name} in its header")))
    }

    /// The field as `parse` reads it. `expected` says what it should be, if it is not.
    pub fn parsed<T>(
        &self,
        names: &str,
        expected: &str,
        parse: impl FnOnce(&str) -> Option<T>,
    ) -> Result<Option<T>> {
        let Some(text) = self.get(names)? else { return Ok(None) };
        let name = names.split('|').next().unwrap_or(names);
        let wrong = || self.file.error(format!("has {name} {text:.80?}, which is not {expected}"));
        parse(text).map(Some).ok_or_else(wrong)
    }

    /// `count` numbers with spaces between them.
    pub fn numbers<T: FromStr>(&self, names: &str, count: usize) -> Result<Option<Vec<T>>> {
        let expected =
            if count == 1 { "a valid number".into() } else { format!("{count} valid numbers") };
        self.parsed(names, &expected, |text| {
            // The count is known, so a comma within a word can only be a decimal one.
            let number = |word: &str| {
                word.trim_end_matches(',').replace([','], ".").replace('−', "-").parse().ok()
            };
            let numbers: Vec<T> = text.split_whitespace().map(number).collect::<Option<_>>()?;
            (numbers.len() == count).then_some(numbers)
        })
    }

    pub fn number<T: FromStr>(&self, names: &str) -> Result<Option<T>> {
        Ok(self.numbers(names, 1)?.and_then(|mut numbers| numbers.pop()))
    }

    /// The value that `table` gives the field. Its keys, too, may be `a|b`.
    pub fn choice<T: Copy>(&self, names: &str, table: &[(&str, T)]) -> Result<Option<T>> {
        self.parsed(names, "supported", |text| look_up(table, text))
    }

    /// The path of a file that the header names.
    pub fn beside(&self, name: &str) -> PathBuf {
        let path = self.file.path.with_file_name(name);
        let portable = || self.file.path.with_file_name(name.trim_matches('"').replace('\\', "/"));
        if path.exists() { path } else { portable() }
    }
}

pub(in crate::read) fn look_up<T: Copy>(table: &[(&str, T)], word: &str) -> Option<T> {
    table.iter().find(|row| row.0.split('|').any(|name| same_name(name, word))).map(|row| row.1)
}
