//! Bytes to text, text to lines, and lines to fields.

use super::numbers::is_number;
use encoding_rs::{Encoding, UTF_8, UTF_16BE, UTF_16LE, WINDOWS_1252};

/// How many lines decide the delimiter and the columns.
pub(super) const SAMPLE: usize = 1000;

/// Text in UTF-8, UTF-16 or a legacy code page, with `\n` between its lines.
pub(super) fn decode(bytes: &[u8]) -> Result<String, String> {
    let head = &bytes[..bytes.len().min(4096)];
    let zeros_from =
        |first: usize| head.iter().skip(first).step_by(2).filter(|&&byte| byte == 0).count();
    // Without a byte-order mark, UTF-16 shows by the zero half of every digit. A code page only
    // changes words, never numbers, so any will do.
    let guess: &'static Encoding = match [0, 1].map(|first| 4 * zeros_from(first) > head.len()) {
        [false, true] => UTF_16LE,
        [true, false] => UTF_16BE,
        _ if std::str::from_utf8(bytes).is_ok() => UTF_8,
        _ => WINDOWS_1252,
    };
    let (text, ..) = guess.decode(bytes);
    let text = text.trim_end_matches(['\0', '\x1a']);
    if text.contains(|c: char| c < ' ' && !c.is_whitespace()) {
        return Err("is not text in UTF-8, UTF-16 or a code page, nor a .npy or PLY file".into());
    }
    Ok(text.replace("\r\n", "\n").replace('\r', "\n").replace(['\u{feff}', '\u{200b}'], ""))
}

/// A line that is not blank.
#[derive(Clone, Copy)]
pub(super) struct TextLine<'a> {
    /// From 1.
    pub number: usize,
    /// Without a comment at its end, or without the sign that makes it a comment.
    pub text: &'a str,
    pub is_comment: bool,
}

pub(super) fn lines(text: &str) -> impl Iterator<Item = TextLine<'_>> + Clone {
    let is_blank = |text: &str| text.chars().all(|c| c.is_whitespace() || ",;|\"`".contains(c));
    (1..).zip(text.lines()).filter(move |(_, text)| !is_blank(text)).map(|(number, text)| {
        let start = text.trim_start().trim_start_matches('"');
        // A spreadsheet's error values start like comments.
        let is_error = ["#N/A", "#VALUE!", "#DIV/0!", "#REF!", "#NUM!", "#NAME?"]
            .iter()
            .any(|error| start.starts_with(error));
        match ["#", "//", "%"].iter().find_map(|sign| start.strip_prefix(sign)) {
            Some(text) if !is_error => TextLine { number, text, is_comment: true },
            _ => TextLine { number, text: without_comment(text), is_comment: false },
        }
    })
}

fn without_comment(text: &str) -> &str {
    let mut in_quotes = false;
    for (place, byte) in text.bytes().enumerate() {
        in_quotes ^= byte == b'"';
        let is_sign = byte == b'#' || (byte == b'/' && text[place..].starts_with("//"));
        if is_sign
            && !in_quotes
            && text[..place].ends_with(|c: char| c.is_whitespace() || c.is_ascii_digit())
        {
            return &text[..place];
        }
    }
    text
}

/// What stands between fields. A space stands for any run of white space.
#[derive(Clone, Copy, PartialEq)]
pub(super) struct Delimiter(pub char);

impl Delimiter {
    /// The one that leaves the most fields as numbers. The comma loses a tie, as it may be a decimal mark.
    pub(super) fn detect<'a>(lines: impl Iterator<Item = TextLine<'a>> + Clone) -> Self {
        let mut fields = Vec::new();
        let mut score = |delimiter: Self| {
            let mut total = 0;
            for line in lines.clone().filter(|line| !line.is_comment).take(SAMPLE) {
                delimiter.split(line.text, &mut fields);
                let numbers = fields.iter().filter(|field| is_number(field)).count();
                total += if numbers < 2 { 0 } else { 1000 * numbers / fields.len() };
            }
            total
        };
        [',', ' ', '|', '\t', ';']
            .map(Self)
            .into_iter()
            .max_by_key(|&delimiter| score(delimiter))
            .unwrap_or(Self(' '))
    }

    /// The fields of `text`, without quotes, outer spaces or empty ones at the end.
    pub(super) fn split<'a>(self, text: &'a str, fields: &mut Vec<&'a str>) {
        let mut in_quotes = false;
        let parts = text.split(|c: char| {
            in_quotes ^= c == '"';
            !in_quotes && if self.0 == ' ' { c.is_whitespace() } else { c == self.0 }
        });
        let parts = parts.filter(|part| self.0 != ' ' || !part.is_empty());
        fields.clear();
        fields
            .extend(parts.map(|part| {
                part.trim().trim_start_matches("=\"").trim_matches(['"', '\'']).trim()
            }));
        while fields.pop_if(|field| field.is_empty()).is_some() {}
    }
}
