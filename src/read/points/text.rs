//! A table of points as people save it.

use super::columns::choose;
use super::layout::TableLayout;
use super::lines::lines;
use super::numbers::{DecimalMark, is_number, plain};
use super::{Parsed, PointFileOptions, quoted};
use crate::fit::Grid;

/// A coordinate and the number of its line.
type Cell<'a> = (&'a str, usize);

pub(super) fn parse(text: &str, options: &PointFileOptions) -> Parsed {
    let layout = TableLayout::find(lines(text))?;
    let chosen = choose(&layout.columns, options)
        .map_err(|cause| format!("the table from line {} on {cause}", layout.first))?;
    let (mut fields, mut cells) = (Vec::new(), Vec::new());
    let width = layout.columns.len();
    for line in lines(text).filter(|line| {
        line.number >= layout.first && !line.is_comment && Some(line.text) != layout.header
    }) {
        layout.delimiter.split(line.text, &mut fields);
        // With white space between fields, a missing one would shift the rest unseen.
        let least = if layout.delimiter.0 == ' ' {
            layout.columns.iter().rposition(|column| column.numeric)
        } else {
            chosen.iter().copied().max()
        };
        let surplus = fields.iter().skip(width).any(|field| is_number(field));
        if surplus || least.is_some_and(|last| fields.len() <= last) {
            let (number, found, text) = (line.number, fields.len(), quoted(line.text.trim()));
            let plural = if found == 1 { "" } else { "s" };
            return Err(format!(
                "line {number}: {text} has {found} field{plural} where the other lines have {width}"
            ));
        }
        cells.extend(chosen.iter().map(|&column| (fields[column], line.number)));
    }
    layout.check_counts(cells.len() / chosen.len())?;
    let mark = options.decimal.map_or_else(|| decimal_mark(&cells, layout.delimiter.0), Ok)?;
    let round = |&(cell, line): &Cell| {
        let cause = match (cell, mark) {
            ("", _) => return Err(format!("line {line}: a coordinate is missing")),
            _ if !is_number(cell) => "is not a number",
            (_, DecimalMark::Point) => "is not a number with a decimal point, as the others are",
            (_, DecimalMark::Comma) => "is not a number with a decimal comma, as the others are",
        };
        let rounded =
            plain(cell, mark).ok_or(cause).and_then(|number| Grid(options.grid).text(&number));
        rounded.map_err(|cause| format!("line {line}: {} {cause}", quoted(cell)))
    };
    Ok((chosen.len(), cells.iter().map(round).collect::<Result<_, _>>()?))
}

/// The mark of the first number that can be read in only one way.
fn decimal_mark(cells: &[Cell], delimiter: char) -> Result<DecimalMark, String> {
    let mut doubtful = None;
    for &(cell, line) in cells.iter().filter(|(cell, _)| cell.contains(['.', ','])) {
        match [DecimalMark::Point, DecimalMark::Comma].map(|mark| plain(cell, mark).is_some()) {
            [true, false] => return Ok(DecimalMark::Point),
            [false, true] => return Ok(DecimalMark::Comma),
            // Points group thousands where commas are decimal marks, and there semicolons part fields.
            [true, true] if cell.contains(',') || delimiter == ';' => {
                doubtful = doubtful.or(Some((cell, line)))
            }
            _ => {}
        }
    }
    doubtful.map_or(Ok(DecimalMark::Point), |(cell, line)| {
        Err(format!(
            "line {line}: {} may have decimals or a thousands separator: give --decimal point or --decimal comma",
            quoted(cell)
        ))
    })
}
