//! The vertices of a PLY file, as text or binary of either byte order.

use super::columns::{Column, choose};
use super::{Parsed, PointFileOptions, binary, quoted};
use crate::fit::{Grid, Rounded};
use crate::scan::{Dtype, Number};

const CUT_OFF: &str = "is cut off: its data end early";

struct Property<'a> {
    name: &'a str,
    dtype: Dtype,
    /// The type of its length, for a list.
    length: Option<Dtype>,
}

struct Element<'a> {
    name: &'a str,
    count: usize,
    properties: Vec<Property<'a>>,
}

/// The data after the header.
struct Body<'a> {
    rest: &'a [u8],
    /// `None` for text.
    big_endian: Option<bool>,
}

enum Value<'a> {
    Text(std::borrow::Cow<'a, str>),
    Stored(Number, Dtype),
}

pub(super) fn is_ply(bytes: &[u8]) -> bool {
    bytes.starts_with(b"ply") && bytes.get(3).is_some_and(u8::is_ascii_whitespace)
}

pub(super) fn parse(bytes: &[u8], options: &PointFileOptions) -> Parsed {
    const END: &[u8] = b"end_header";
    let is_end = |window: &[u8]| matches!(window[0], b'\n' | b'\r') && &window[1..] == END;
    let end =
        bytes.windows(END.len() + 1).position(is_end).ok_or("is cut off: its header has no end")?;
    let header = String::from_utf8_lossy(&bytes[..end]);
    let (big_endian, elements) = parse_header(&header)?;
    let rest = &bytes[end + 1 + END.len()..];
    let line_end = rest.iter().take_while(|byte| matches!(byte, b' ' | b'\r')).count();
    let mut body = Body {
        rest: rest[line_end..].strip_prefix(b"\n").unwrap_or(&rest[line_end..]),
        big_endian,
    };
    let place = elements
        .iter()
        .position(|element| element.name == "vertex")
        .ok_or("has no vertex element")?;
    let mut row = Vec::new();
    for element in elements[..place].iter().filter(|element| !element.properties.is_empty()) {
        (0..element.count).try_for_each(|_| body.row(element, &mut row))?;
    }
    let vertices = &elements[place];
    // Normals and colours are no further coordinates.
    let column =
        |property: &Property<'_>| ["x", "y", "z"].contains(&property.name.to_lowercase().as_str());
    let columns: Vec<_> = vertices
        .properties
        .iter()
        .map(|property| Column { name: Some(property.name), numeric: column(property) })
        .collect();
    let chosen = choose(&columns, options)?;
    if chosen.iter().any(|&column| vertices.properties[column].length.is_some()) {
        return Err("has a list where a coordinate is needed".into());
    }
    let mut steps = Vec::new();
    for vertex in 0..vertices.count {
        body.row(vertices, &mut row)?;
        for &column in &chosen {
            let rounded = row[column].round(Grid(options.grid));
            steps.push(rounded.map_err(|cause| {
                format!("vertex {vertex}: {} {cause}", quoted(&row[column].text()))
            })?);
        }
    }
    Ok((chosen.len(), steps))
}

fn parse_header(header: &str) -> Result<(Option<bool>, Vec<Element<'_>>), String> {
    let (mut format, mut elements) = (None, Vec::<Element>::new());
    for line in header.split(['\n', '\r']).skip(1) {
        let mut understand = || {
            match line.split_whitespace().collect::<Vec<_>>()[..] {
                [] | ["comment" | "obj_info", ..] => {}
                ["format", "ascii", _] => format = Some(None),
                ["format", "binary_little_endian", _] => format = Some(Some(false)),
                ["format", "binary_big_endian", _] => format = Some(Some(true)),
                ["element", name, count] => elements.push(Element {
                    name,
                    count: count.parse().ok()?,
                    properties: Vec::new(),
                }),
                ["property", kind, name] => elements.last_mut()?.properties.push(Property {
                    name,
                    dtype: dtype(kind)?,
                    length: None,
                }),
                ["property", "list", length, kind, name] => {
                    let property =
                        Property { name, dtype: dtype(kind)?, length: Some(dtype(length)?) };
                    elements.last_mut()?.properties.push(property);
                }
                _ => return None,
            }
            Some(())
        };
        understand()
            .ok_or_else(|| format!("has a header line that is not PLY: {}", quoted(line)))?;
    }
    Ok((format.ok_or("has no format line")?, elements))
}

fn dtype(name: &str) -> Option<Dtype> {
    let numpy_name = match name {
        "char" => "int8",
        "uchar" => "uint8",
        "short" => "int16",
        "ushort" => "uint16",
        "int" => "int32",
        "uint" => "uint32",
        "float" => "float32",
        "double" => "float64",
        sized => sized,
    };
    numpy_name.parse().ok()
}

impl<'a> Body<'a> {
    /// One value a property. A list leaves its length.
    fn row(&mut self, element: &Element, row: &mut Vec<Value<'a>>) -> Result<(), String> {
        row.clear();
        for property in &element.properties {
            let value = self.value(property.length.unwrap_or(property.dtype))?;
            if property.length.is_some() {
                let length: u64 = value
                    .text()
                    .parse()
                    .map_err(|_| format!("has a list of length {}", quoted(&value.text())))?;
                (0..length).try_for_each(|_| self.value(property.dtype).map(drop))?;
            }
            row.push(value);
        }
        Ok(())
    }

    fn value(&mut self, dtype: Dtype) -> Result<Value<'a>, String> {
        if let Some(big_endian) = self.big_endian {
            let number = binary::number(self.rest, dtype, big_endian).ok_or(CUT_OFF)?;
            self.rest = &self.rest[dtype.size()..];
            return Ok(Value::Stored(number, dtype));
        }
        let rest = self.rest.trim_ascii_start();
        let (word, rest) =
            rest.split_at(rest.iter().take_while(|byte| !byte.is_ascii_whitespace()).count());
        self.rest = rest;
        if word.is_empty() {
            Err(CUT_OFF.into())
        } else {
            Ok(Value::Text(String::from_utf8_lossy(word)))
        }
    }
}

impl Value<'_> {
    fn round(&self, grid: Grid) -> Rounded {
        match self {
            Self::Text(text) => grid.text(text),
            &Self::Stored(number, dtype) => binary::round(number, dtype, grid),
        }
    }

    fn text(&self) -> String {
        match self {
            Self::Text(text) => text.to_string(),
            Self::Stored(number, _) => number.to_string(),
        }
    }
}
