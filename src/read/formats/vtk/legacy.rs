//! The legacy format: lines of keywords, with each array as text or big-endian numbers between them.

use super::grid::{GridArray, NAME, pick};
use crate::error::Result;
use crate::read::bytes::{Conversion, DataFile, Encoding};
use crate::read::flat::{Flat, Surplus};
use crate::read::header::{Fields, Lines, look_up, padded};
use crate::scan::{Dtype, Input, ReadOptions};
use std::io::{BufReader, Read};

const TYPES: [(&str, Dtype); 10] = [
    ("char|signed_char", Dtype::I8),
    ("unsigned_char", Dtype::U8),
    ("short", Dtype::I16),
    ("unsigned_short", Dtype::U16),
    ("int|vtkIdType|vtktypeint32", Dtype::I32),
    ("unsigned_int|vtktypeuint32", Dtype::U32),
    ("long|vtktypeint64", Dtype::I64),
    ("unsigned_long|vtktypeuint64", Dtype::U64),
    ("float", Dtype::F32),
    ("double", Dtype::F64),
];

/// The keywords that a name and a type follow, and their numbers of components.
const ATTRIBUTES: [(&str, u64); 4] = [
    ("SCALARS|GLOBAL_IDS|PEDIGREE_IDS", 1),
    ("VECTORS|NORMALS", 3),
    ("TENSORS6", 6),
    ("TENSORS", 9),
];

struct LegacyPlace {
    start: u64,
    end: u64,
    /// VTK writes scalars of bytes as colours, which as text run from 0 to 1.
    is_colour: bool,
}

pub(super) fn open(file: &DataFile, options: &ReadOptions) -> Result<Input<'static>> {
    let (mut lines, mut fields, mut notes) = (Lines::new(file)?, Fields::new(file), Vec::new());
    while lines.expect()?.is_empty() {}
    let _title = lines.expect()?;
    fields.insert("form", &lines.expect()?);
    let is_text = fields.choice("form", &[("ASCII", true), ("BINARY", false)])? == Some(true);
    let arrays = list_arrays(&mut lines, &mut fields, is_text, &mut notes)?;
    let points = padded(&fields.required("DIMENSIONS", fields.numbers("DIMENSIONS", 3)?)?, 1);
    let (array, dtype) = pick(&file.path, arrays, options, &mut notes)?;
    let (layout, calibration) = array.on_grid(&fields, [0; 3], points, options)?;

    let LegacyPlace { start, end, is_colour } = array.place;
    let encoding = if is_text { Encoding::Text(dtype) } else { Encoding::Raw };
    let flat = Flat::new(&file.until(end)?, start, dtype, layout);
    let mut input =
        Flat { encoding, big_endian: true, surplus: Surplus::Refuse, ..flat }.input(NAME)?;
    if is_colour && is_text {
        input = Conversion::Fraction.apply(input);
    }
    input.notes.append(&mut notes);
    calibration.apply(input, &file.path, options)
}

/// Each array of the points or cells. The lines about the grid go to `fields`.
fn list_arrays(
    lines: &mut Lines,
    fields: &mut Fields,
    is_text: bool,
    notes: &mut Vec<String>,
) -> Result<Vec<GridArray<LegacyPlace>>> {
    let (file, mut arrays) = (fields.file, Vec::<GridArray<_>>::new());
    // Whether the arrays that follow are on cells, and how many tuples each has.
    let (mut section, mut in_field) = (None, 0_u64);
    while let Some(line) = lines.next()? {
        let words = Vec::from_iter(line.split_whitespace());
        let word = |index: usize| words.get(index).copied().unwrap_or_default();
        let corrupt = || file.error(format!("is corrupt: its header has {line:.40?}"));
        let count = |index: usize| word(index).parse::<u64>().map_err(|_| corrupt());
        let (keyword, tuples) = (word(0).to_uppercase(), section.map_or(0, |(_, tuples)| tuples));
        let colours = if is_text { "float" } else { "unsigned_char" };
        let (name, kind, components, own_tuples) =
            match (keyword.as_str(), look_up(&ATTRIBUTES, &keyword)) {
                ("", _) => continue,
                ("METADATA", _) => {
                    while lines.next()?.is_some_and(|line| !line.is_empty()) {}
                    continue;
                }
                _ if in_field > 0 => {
                    in_field -= 1;
                    (Some(word(0)), word(3), count(1)?, count(2)?)
                }
                ("SCALARS", _) => {
                    let table = lines.expect()?.to_uppercase();
                    let components = if words.len() > 3 { count(3)? } else { 1 };
                    table
                        .starts_with("LOOKUP_TABLE")
                        .then_some((Some(word(1)), word(2), components, tuples))
                        .ok_or_else(corrupt)?
                }
                (_, Some(components)) => (Some(word(1)), word(2), components, tuples),
                ("COLOR_SCALARS", _) => (Some(word(1)), colours, count(2)?, tuples),
                ("TEXTURE_COORDINATES", _) => (Some(word(1)), word(3), count(2)?, tuples),
                ("LOOKUP_TABLE", _) => (None, colours, 4, count(2)?),
                (other, _) => {
                    match other {
                        "DATASET" if !word(1).eq_ignore_ascii_case("STRUCTURED_POINTS") => {
                            return Err(file.error(format!(
                                "holds {:.40?}, not an image: resample it to one in ParaView",
                                word(1)
                            )));
                        }
                        "POINT_DATA" | "CELL_DATA" => {
                            section = Some((other == "CELL_DATA", count(1)?))
                        }
                        "FIELD" => in_field = count(2)?,
                        "DATASET" | "DIMENSIONS" | "SPACING" | "ASPECT_RATIO" | "ORIGIN"
                        | "DIRECTION" => {
                            fields.insert(other, &words[1..].join(" "));
                        }
                        _ => return Err(corrupt()),
                    }
                    continue;
                }
            };
        let Some(dtype) = look_up(&TYPES, kind) else {
            if arrays.is_empty() {
                return Err(
                    file.error(format!("has an array of {kind:.40?}, which is not supported"))
                );
            }
            notes.push(format!("ignored an array of {kind:.40?}, and all that follows it"));
            break;
        };
        let (start, values) = (lines.position()?, components.saturating_mul(own_tuples));
        let len = if is_text {
            text_len(file, start, values)?
        } else {
            values.saturating_mul(dtype.size() as u64)
        };
        file.require(start, len)?;
        lines.resume(start + len);
        if let Some((name, (on_cells, _))) = name.zip(section) {
            let is_active =
                keyword.ends_with("SCALARS") && !arrays.iter().rev().any(|array| array.is_active);
            let name = name.replace("%20", " ");
            let place =
                LegacyPlace { start, end: start + len, is_colour: keyword == "COLOR_SCALARS" };
            arrays.push(GridArray {
                name,
                dtype: Some(dtype),
                components,
                on_cells,
                is_active,
                place,
            });
        }
    }
    Ok(arrays)
}

/// How many bytes the next `words` take.
fn text_len(file: &DataFile, start: u64, mut words: u64) -> Result<u64> {
    let (mut len, mut within) = (0, false);
    // The end of the file ends a word too.
    let mut bytes = BufReader::new(file.reader(start)).bytes().chain([Ok(b' ')]);
    while words > 0 {
        let byte = bytes.next().ok_or_else(|| file.error("is cut off: its data end early"))?;
        let is_blank = byte.map_err(|error| file.read_error(error))?.is_ascii_whitespace();
        words -= u64::from(within && is_blank);
        (len, within) = (len + u64::from(words > 0), !is_blank);
    }
    Ok(len)
}
