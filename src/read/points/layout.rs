//! Where a table starts in a text, and what its columns are.

use super::columns::{Column, names_axis};
use super::lines::{Delimiter, SAMPLE, TextLine};
use super::numbers::is_number;
use super::quoted;

pub(super) struct TableLayout<'a> {
    pub delimiter: Delimiter,
    pub columns: Vec<Column<'a>>,
    /// The header's text, which joined files repeat.
    pub header: Option<&'a str>,
    /// The number of the first line of data.
    pub first: usize,
    /// Lines of a few whole numbers above the data. They are counts, or else broken rows.
    counts: Vec<(TextLine<'a>, Vec<usize>)>,
}

impl<'a> TableLayout<'a> {
    pub(super) fn find(lines: impl Iterator<Item = TextLine<'a>> + Clone) -> Result<Self, String> {
        let delimiter = Delimiter::detect(lines.clone());
        let split = |line: TextLine<'a>| {
            let mut fields = Vec::new();
            delimiter.split(line.text, &mut fields);
            fields
        };
        let data = lines.clone().filter(|line| !line.is_comment);
        let rows: Vec<_> =
            data.clone().map(split).filter(|fields| numbers_in(fields) >= 2).take(SAMPLE).collect();
        let numeric = numeric_columns(&rows).ok_or_else(|| match data.clone().last() {
            Some(line) => format!(
                "has no points: no line has two numbers or more; line {} is {}",
                line.number,
                quoted(line.text)
            ),
            None => "has no points".to_owned(),
        })?;
        // Names of axes mark a header for certain. Else it is the last line of words that has the table's width.
        let (mut header, mut certain) = (None, false);
        let (mut counts, mut first) = (Vec::new(), usize::MAX);
        for line in lines {
            let fields = split(line);
            if !line.is_comment && is_row(&fields, &numeric, certain) {
                first = line.number;
                break;
            }
            let has = |axis: &str| fields.iter().any(|name| names_axis(name, axis));
            let as_wide = fields.len() == numeric.len();
            // Empty cells at the end of the rows leave them shorter than their header.
            let wider = fields.len() > numeric.len() && delimiter.0 != ' ' && !line.is_comment;
            if (has("x") && has("y") && (as_wide || wider)) || is_numbering(&fields) {
                (header, certain) = (Some(line), true);
            } else if !line.is_comment {
                if !certain && as_wide && numbers_in(&fields) == 0 {
                    header = Some(line);
                }
                let whole = fields
                    .iter()
                    .flat_map(|field| field.split_whitespace())
                    .map(|word| word.parse().ok());
                counts.extend(whole.collect::<Option<_>>().map(|numbers| (line, numbers)));
            }
        }
        let names = header.map(split);
        let name = |k: usize| names.as_ref().map(|names| names.get(k).copied().unwrap_or_default());
        let columns = numeric
            .iter()
            .enumerate()
            .map(|(k, &numeric)| Column { name: name(k), numeric })
            .collect();
        Ok(Self { delimiter, columns, header: header.map(|line| line.text), first, counts })
    }

    /// Fails unless each count above the data agrees with it.
    pub(super) fn check_counts(&self, rows: usize) -> Result<(), String> {
        let agrees =
            |numbers: &[usize]| numbers.iter().all(|&n| n == rows || n == self.columns.len());
        let has_total = self.counts.iter().any(|(_, numbers)| numbers.contains(&rows));
        match self.counts.iter().find(|(_, numbers)| !(has_total && agrees(numbers))) {
            Some((line, _)) => Err(format!(
                "line {}: {} is neither a point nor the count of the {rows} points that follow; correct or remove it",
                line.number,
                quoted(line.text.trim())
            )),
            None => Ok(()),
        }
    }
}

fn numbers_in(fields: &[&str]) -> usize {
    fields.iter().filter(|field| is_number(field)).count()
}

/// The header that pandas gives to columns without names.
fn is_numbering(fields: &[&str]) -> bool {
    fields.len() > 2
        && fields[0].is_empty()
        && (0..).zip(&fields[1..]).all(|(k, name)| name.parse() == Ok(k))
}

/// For each column of the commonest row length, whether it mostly holds numbers.
fn numeric_columns(rows: &[Vec<&str>]) -> Option<Vec<bool>> {
    let of_length = |length: usize| rows.iter().filter(move |row| row.len() == length);
    let length =
        rows.iter().map(Vec::len).max_by_key(|&length| (of_length(length).count(), length))?;
    let mostly = |k: usize| {
        2 * of_length(length).filter(|row| is_number(row[k])).count() >= of_length(length).count()
    };
    Some((0..length).map(mostly).collect())
}

/// Whether a line is data, though perhaps broken, and not a title, a header or a count.
fn is_row(fields: &[&str], numeric: &[bool], below_header: bool) -> bool {
    let cells =
        || fields.iter().zip(numeric).filter(|(_, numeric)| **numeric).map(|(field, _)| *field);
    let numbers = cells().filter(|field| is_number(field)).count();
    let broken = numeric.iter().filter(|&&numeric| numeric).count() - numbers;
    let may_count =
        fields.len() < numeric.len() && fields.iter().all(|field| field.parse::<usize>().is_ok());
    let is_missing = |field: &str| {
        ["nan", "inf", "na", "n/a", "null", "none"].contains(&field.to_lowercase().as_str())
    };
    let opens_with_word = cells()
        .next()
        .is_some_and(|first| first.starts_with(char::is_alphabetic) && !is_missing(first));
    if numbers == 0
        || may_count
        || is_numbering(fields)
        || (opens_with_word && numbers < 2 && !below_header)
    {
        return false;
    }
    numbers_in(fields) == fields.len()
        || broken == 0
        || (fields.len() == numeric.len() && (broken == 1 || below_header))
}
