//! The tags of a `.vti` file. Its arrays may lie between them and be larger than the memory, so the
//! file is scanned tag by tag and never parsed as a whole.

use super::blocks::{BlockSource, Compressor, StoredBytes};
use super::grid::{GridArray, NAME, pick};
use crate::error::Result;
use crate::read::bytes::{DataFile, Encoding, FileCursor};
use crate::read::flat::{Flat, Surplus};
use crate::read::header::{self, Fields};
use crate::scan::{Dtype, Input, ReadOptions};
use std::array::from_fn;
use std::io::{BufRead, BufReader, Read};

/// No writer's tag is longer, in bytes.
const MAX_TAG: u64 = 1 << 16;

/// Where an array is.
#[derive(Clone, Copy)]
enum ArrayPlace {
    /// Between these offsets.
    Text([u64; 2]),
    /// From this offset on.
    Base64(u64),
    /// This far into the appended data.
    Appended(u64),
}

struct TagScanner<'a> {
    file: &'a DataFile,
    input: BufReader<FileCursor>,
    position: u64,
}

impl<'a> TagScanner<'a> {
    /// Goes past the next `byte`, and returns where it is.
    fn pass(&mut self, byte: u8) -> Result<u64> {
        self.position +=
            self.input.skip_until(byte).map_err(|error| self.file.read_error(error))? as u64;
        if self.position >= self.file.len {
            return Err(self.file.error("is cut off: its XML does not end"));
        }
        Ok(self.position - 1)
    }

    /// The name and the attributes of the tag whose `<` has been passed.
    fn tag(&mut self) -> Result<(String, Fields<'a>)> {
        let (mut bytes, mut fields) = (Vec::new(), Fields::new(self.file));
        let mut limited = (&mut self.input).take(MAX_TAG);
        while bytes.is_empty() || bytes.starts_with(b"!--") && !bytes.ends_with(b"-->") {
            if limited.read_until(b'>', &mut bytes).map_err(|error| self.file.read_error(error))?
                == 0
            {
                return Err(self.file.error("is cut off or corrupt: a tag does not end"));
            }
        }
        self.position += bytes.len() as u64;
        let text = header::decode(&bytes);
        let text = text.trim_end_matches(['>', '/']);
        if !text.starts_with(['/', '?', '!']) {
            let alone = format!("<{text}/>");
            let parsed = roxmltree::Document::parse(&alone);
            let parsed = parsed.map_err(|_| {
                self.file.error(format!("is cut off or corrupt: it has the tag {text:.40?}"))
            })?;
            parsed
                .root_element()
                .attributes()
                .for_each(|pair| fields.insert(pair.name(), pair.value()));
        }
        Ok((text.split_whitespace().next().unwrap_or_default().to_owned(), fields))
    }
}

pub(super) fn open(file: &DataFile, options: &ReadOptions) -> Result<Input<'static>> {
    if file.head(4)?.contains(&0) {
        return Err(file.error("has its data in UTF-16: save it as UTF-8"));
    }
    let mut scanner = TagScanner { file, input: BufReader::new(file.reader(0)), position: 0 };
    let [mut root, mut image] = [(); 2].map(|()| Fields::new(file));
    let (mut extent, mut section, mut arrays, mut appended) = (None, None, Vec::new(), None);
    scanner.pass(b'<')?;
    loop {
        let (name, fields) = scanner.tag()?;
        if name == "/VTKFile" {
            break;
        } else if name == "AppendedData" {
            let is_base64 =
                fields.choice("encoding", &[("raw", false), ("base64", true)])? == Some(true);
            appended = Some((scanner.pass(b'_')? + 1, is_base64));
            break;
        }
        let content = [scanner.position, scanner.pass(b'<')?];
        match name.as_str() {
            "VTKFile" if fields.get("type")? != Some("ImageData") => {
                let kind = fields.get("type")?.unwrap_or_default();
                return Err(file.error(format!(
                    "holds {kind:.40?}, not one image: save it as .vti in ParaView"
                )));
            }
            "VTKFile" => root = fields,
            "ImageData" => image = fields,
            "Piece" if extent.is_some() => {
                return Err(file.error("has several pieces: save it as one in ParaView"));
            }
            "Piece" => extent = fields.numbers::<i32>("Extent", 6)?,
            "PointData" | "CellData" => {
                section = Some((name == "CellData", fields.get("Scalars")?.map(str::to_owned)))
            }
            "/PointData" | "/CellData" | "FieldData" => section = None,
            "DataArray" => {
                if let Some((on_cells, active)) = &section {
                    arrays.push(array(&fields, content, *on_cells, active.as_deref())?);
                }
            }
            _ => {}
        }
    }

    let extent = root.required("Extent", extent)?;
    let first: [i64; 3] = from_fn(|axis| extent[2 * axis].into());
    let points = from_fn(|axis| (i64::from(extent[2 * axis + 1]) - first[axis] + 1).max(0) as u64);
    let mut notes = Vec::new();
    let (array, dtype) = pick(&file.path, arrays, options, &mut notes)?;
    let (layout, calibration) = array.on_grid(&image, first, points, options)?;
    let (start, is_base64) = match array.place {
        ArrayPlace::Text([start, end]) => {
            let flat = Flat::new(&file.until(end)?, start, dtype, layout);
            let input = Flat { encoding: Encoding::Text(dtype), surplus: Surplus::Refuse, ..flat }
                .input(NAME)?;
            return calibration.apply(Input { notes, ..input }, &file.path, options);
        }
        ArrayPlace::Base64(start) => (start, true),
        ArrayPlace::Appended(offset) => {
            let (start, is_base64) = root.required("AppendedData", appended)?;
            (start.saturating_add(offset), is_base64)
        }
    };
    let big_endian =
        root.choice("byte_order", &[("LittleEndian", false), ("BigEndian", true)])? == Some(true);
    let word = root.choice("header_type", &[("UInt32", 4), ("UInt64", 8)])?.unwrap_or(4);
    let stored = StoredBytes { file: file.clone(), start, is_base64, big_endian };
    let source = BlockSource::open(stored, word, Compressor::of(&root)?, dtype, layout)?;
    calibration.apply(Input { notes, ..Input::new(NAME, source) }, &file.path, options)
}

/// The array of a `DataArray` tag, whose text lies between the offsets `content`.
fn array(
    fields: &Fields,
    content: [u64; 2],
    on_cells: bool,
    active: Option<&str>,
) -> Result<GridArray<ArrayPlace>> {
    let name = fields.get("Name")?.unwrap_or_default();
    let place = match fields.get("format")? {
        Some("appended") => {
            ArrayPlace::Appended(fields.required("offset", fields.number("offset")?)?)
        }
        Some("binary") => {
            let start = fields.file.bytes(content[0], (content[1] - content[0]).min(1024))?;
            ArrayPlace::Base64(content[0] + (start.len() - start.trim_ascii_start().len()) as u64)
        }
        _ => ArrayPlace::Text(content),
    };
    Ok(GridArray {
        name: name.to_owned(),
        dtype: fields.get("type")?.and_then(|kind| kind.parse::<Dtype>().ok()),
        components: fields.number("NumberOfComponents")?.unwrap_or(1),
        on_cells,
        is_active: active == Some(name),
        place,
    })
}
