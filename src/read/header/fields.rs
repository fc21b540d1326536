//! The named values of a header.

use super::text::Lines;
use crate::error::Result;
use crate::read::bytes::DataFile;
use crate::read::folder;
use std::collections::HashSet;
use std::path::PathBuf;
use std::str::FromStr;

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

    /// The lines `name = value` of a whole file, each as `section/name` if a line `[section]` is
    /// above it. VGStudio's `{group1}` goes before that as `group/`, and `{group2}` is left out.
    pub fn of_sections(file: &'a DataFile) -> Result<Self> {
        let (mut lines, mut fields) = (Lines::new(file)?, Self::new(file));
        let (mut groups, mut group, mut section) =
            (HashSet::new(), Some(String::new()), String::new());
        while let Some(line) = lines.next()? {
            let within = |open, close| line.strip_prefix(open)?.strip_suffix(close).map(str::trim);
            if let Some(name) = within('{', '}') {
                let name = format!(
                    "{:.40}/",
                    name.trim_end_matches(|letter: char| letter.is_ascii_digit())
                );
                (group, section) = (groups.insert(name.clone()).then_some(name), String::new());
            } else if let Some(name) = within('[', ']') {
                section = format!("{name:.40}/");
            } else if let Some((group, (name, value))) = group.as_ref().zip(line.split_once('=')) {
                fields.insert(&format!("{group}{section}{name}"), value);
            }
        }
        Ok(fields)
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
        if path.exists() { path } else { folder::locate(&self.file.path, name).unwrap_or(path) }
    }
}

pub(in crate::read) fn look_up<T: Copy>(table: &[(&str, T)], word: &str) -> Option<T> {
    table.iter().find(|row| row.0.split('|').any(|name| same_name(name, word))).map(|row| row.1)
}
