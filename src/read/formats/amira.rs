//! Uniform lattices of Amira and Avizo: raw, `HxZip`, `HxByteRLE` or text.

use crate::error::Result;
use crate::lattice::vector::{add, scale};
use crate::read::bytes::{DataFile, Encoding};
use crate::read::flat::{Flat, Surplus};
use crate::read::format::Format;
use crate::read::header::{Calibration, Fields, IDENTITY, Layout, Lines, Role, look_up, padded};
use crate::scan::{Dtype, Input, ReadOptions};
use crate::volume::combine;

pub(super) const FORMAT: Format = Format::new(
    &["am"],
    |start| ["# amiramesh", "# avizo"].iter().any(|title| start.text.starts_with(title)),
    open,
);

const TYPES: [(&str, Dtype); 10] = [
    ("byte|ubyte", Dtype::U8),
    ("sbyte", Dtype::I8),
    ("short", Dtype::I16),
    ("ushort", Dtype::U16),
    ("int", Dtype::I32),
    ("uint", Dtype::U32),
    ("int64", Dtype::I64),
    ("uint64", Dtype::U64),
    ("float", Dtype::F32),
    ("double", Dtype::F64),
];

fn open(file: &DataFile, options: &ReadOptions) -> Result<Input<'static>> {
    let (mut lines, mut fields) = (Lines::new(file)?, Fields::new(file));
    let mut title = String::new();
    while title.is_empty() {
        title = lines.expect()?.to_uppercase();
    }
    let (mut parameters, mut declarations) = (Parameters::default(), Vec::new());
    let section = loop {
        let line = lines.expect()?;
        let words: Vec<&str> = line.split_whitespace().collect();
        match words[..] {
            _ if parameters.is_open() => parameters.read(&line, &mut fields),
            [] => {}
            [first, ..] if first.starts_with('#') => {}
            [first, ..] if first.starts_with('@') => break first[1..].to_owned(),
            ["define", "Lattice", ..] => fields.insert("Lattice", &words[2..].join(" ")),
            [first, ..] if first.starts_with("Lattice") => declarations.push(line),
            _ => parameters.read(&line, &mut fields),
        }
    };
    let Some(lattice) = fields.get("Lattice")? else {
        return Err(file.error("holds a surface, a graph or a mesh, not a lattice of voxels"));
    };
    fields.choice("CoordType", &[("uniform", ())])?;
    let count = lattice.split(' ').count().min(3);
    let sides = padded(&fields.required("Lattice", fields.numbers::<u64>("Lattice", count)?)?, 1);

    let data = declarations
        .iter()
        .filter_map(|line| Data::parse(line))
        .find(|data| data.section == section);
    let data =
        data.ok_or_else(|| file.error("does not start with lattice data of a known type"))?;
    let encoding = match data.codec {
        _ if title.contains("ASCII") => Encoding::Text(data.dtype),
        None => Encoding::Raw,
        Some("HxZip") => Encoding::Deflate,
        Some("HxByteRLE") => Encoding::ByteRuns,
        Some(other) => return Err(file.error(format!("has the unsupported encoding {other:.20?}"))),
    };
    let [x, y, z] = sides.map(|side| (Role::Space, side));
    let layout = Layout::select(&file.path, &[(Role::Channel, data.channels), x, y, z], options)?;
    let flat = Flat::new(file, lines.position()?, data.dtype, layout);
    let surplus = if declarations.len() > 1 { Surplus::Allow } else { Surplus::Warn };
    let big_endian = !title.contains("LITTLE-ENDIAN");
    let mut input = Flat { encoding, big_endian, surplus, ..flat }.input("Amira")?;
    if declarations.len() > 1 {
        input.notes.push(format!("read the first of the lattice's {} fields", declarations.len()));
    }
    calibration(&fields, sides)?.apply(input, &file.path, options)
}

/// A line such as `Lattice { float[3] Data } @1(HxZip,2722)`.
struct Data<'a> {
    dtype: Dtype,
    channels: u64,
    section: &'a str,
    codec: Option<&'a str>,
}

impl<'a> Data<'a> {
    fn parse(line: &'a str) -> Option<Self> {
        let (declaration, place) = line.split_once('{')?.1.split_once('@')?;
        let dtype = look_up(&TYPES, declaration.trim_start().split([' ', '\t', '[']).next()?)?;
        let channels = match declaration.split_once('[') {
            Some((_, rest)) => rest.split_once(']')?.0.trim().parse().ok()?,
            None => 1,
        };
        let mut words = place.split(['(', ',', ')']).map(str::trim);
        Some(Self { dtype, channels, section: words.next()?, codec: words.next() })
    }
}

/// Reads the nested `Parameters { Name value, Group { … } }`, a line at a time.
#[derive(Default)]
struct Parameters {
    groups: Vec<String>,
    statement: String,
    quoted: bool,
}

impl Parameters {
    fn is_open(&self) -> bool {
        self.quoted || !self.groups.is_empty()
    }

    /// Keeps the outermost parameters and the units; the history, for one, has others of their names.
    fn read(&mut self, line: &str, fields: &mut Fields) {
        let mut escaped = false;
        for letter in line.chars().chain(['\n']) {
            match letter {
                '"' if !escaped => self.quoted = !self.quoted,
                '{' if !self.quoted => self.groups.push(std::mem::take(&mut self.statement)),
                ',' | '\n' | '}' if !self.quoted => {
                    let wanted = match &self.groups[..] {
                        [_, group] => group.trim() == "Units",
                        groups => groups.len() == 1,
                    };
                    let statement = self.statement.trim().split_once(char::is_whitespace);
                    statement
                        .filter(|_| wanted)
                        .inspect(|(name, value)| fields.insert(name, value));
                    self.statement.clear();
                    self.groups.truncate(self.groups.len().saturating_sub((letter == '}').into()));
                }
                _ => self.statement.push(letter),
            }
            escaped = letter == '\\' && !escaped;
        }
    }
}

/// The bounding box runs between the centres of the first voxel and the last.
fn calibration(fields: &Fields, sides: [u64; 3]) -> Result<Calibration> {
    let Some(bounds) = fields.numbers::<f64>("BoundingBox", 6)? else {
        return Ok(Calibration::default());
    };
    let mut origin = [bounds[0], bounds[2], bounds[4]];
    let mut steps = [0, 1, 2].map(|axis| match sides[axis] {
        1 => [0.0; 3],
        side => scale(IDENTITY[axis], (bounds[2 * axis + 1] - origin[axis]) / (side - 1) as f64),
    });
    let mut axes = IDENTITY;
    if let Some(matrix) = fields.numbers::<f64>("TransformationMatrix", 16)? {
        let [x, y, z, shift] = [0, 4, 8, 12].map(|start| padded(&matrix[start..], 0.0));
        axes = [x, y, z];
        origin = add(combine(&axes, origin), shift);
        steps = steps.map(|step| combine(&axes, step));
    }
    let axes = [0, 1, 2].map(|axis| if steps[axis] == [0.0; 3] { axes[axis] } else { steps[axis] });
    let calibration = Calibration { axes, ..Calibration::from_steps(origin, steps) };
    Ok(calibration.with_unit(fields.get("Coordinates")?))
}
