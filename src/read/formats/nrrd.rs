//! NRRD, versions 1 to 5, with the data attached or detached.

use crate::error::Result;
use crate::read::bytes::{DataFile, Encoding};
use crate::read::flat::{Flat, series};
use crate::read::format::Format;
use crate::read::header::{Calibration, Fields, Layout, Lines, Role, look_up, padded, unit_ratio};
use crate::scan::{Dtype, Input, ReadOptions};
use std::array::from_fn;
use std::io::{BufRead, BufReader};

pub(super) const FORMAT: Format =
    Format::new(&["nrrd", "nhdr"], |start| start.text.starts_with("nrrd000"), open);

const TYPES: [(&str, Dtype); 10] = [
    ("signed char|int8|int8_t", Dtype::I8),
    ("uchar|unsigned char|uint8|uint8_t", Dtype::U8),
    ("short|short int|signed short|signed short int|int16|int16_t", Dtype::I16),
    ("ushort|unsigned short|unsigned short int|uint16|uint16_t", Dtype::U16),
    ("int|signed int|int32|int32_t", Dtype::I32),
    ("uint|unsigned int|uint32|uint32_t", Dtype::U32),
    ("long long|long long int|signed long long|signed long long int|int64|int64_t", Dtype::I64),
    ("ulonglong|unsigned long long|unsigned long long int|uint64|uint64_t", Dtype::U64),
    ("float", Dtype::F32),
    ("double", Dtype::F64),
];

fn open(file: &DataFile, options: &ReadOptions) -> Result<Input<'static>> {
    let (mut lines, mut fields) = (Lines::new(file)?, Fields::new(file));
    while lines.expect()?.is_empty() {}
    let mut detached = None;
    while let Some(line) = lines.next()? {
        match line.split_once(':') {
            // Only a header with its data attached ends at an empty line.
            _ if line.is_empty() && detached.is_none() && !file.is_named(&["nhdr"]) => break,
            _ if line.is_empty() || line.starts_with('#') => {}
            Some((_, value)) if value.starts_with('=') => {}
            Some((name, value))
                if name.trim().replace(' ', "").eq_ignore_ascii_case("datafile") =>
            {
                detached = Some(series::data_files(&fields, value.trim(), &mut lines)?);
            }
            Some((name, value)) => fields.insert(name, value),
            None => return Err(file.error(format!("is corrupt: its header has {line:.40?}"))),
        }
    }

    let dimension: u8 = fields.required("dimension", fields.number("dimension")?)?;
    let sizes: Vec<u64> = fields.required("sizes", fields.numbers("sizes", dimension.into())?)?;
    let (roles, calibration) = geometry(&fields, &sizes)?;
    let axes: Vec<_> = roles.into_iter().zip(sizes).collect();
    let layout = Layout::select(&file.path, &axes, options)?;

    let dtype = fields.required("type", fields.choice("type", &TYPES)?)?;
    let encodings = [
        ("raw", Encoding::Raw),
        ("gzip|gz", Encoding::Deflate),
        ("bzip2|bz2", Encoding::Bzip2),
        ("ascii|text|txt", Encoding::Text(dtype)),
        ("hex", Encoding::Hex),
    ];
    let encoding = fields.required("encoding", fields.choice("encoding", &encodings)?)?;
    let orderless = (dtype.size() == 1 || encoding == Encoding::Text(dtype)).then_some(false);
    let order = fields.choice("endian", &[("little", false), ("big", true)])?;
    let big_endian = fields.required("endian", order.or(orderless))?;
    let line_skip: u64 = fields.number("line skip")?.unwrap_or(0);
    let valid = |text: &str| text.parse().ok().filter(|&skip: &i64| skip >= -1);
    let byte_skip = fields.parsed("byte skip", "a count or -1", valid)?.unwrap_or(0);

    let start = if detached.is_some() { 0 } else { lines.position()? };
    let locate = move |data: &DataFile, layout| {
        let offset = skip_lines(data, start, line_skip)?;
        let flat = Flat { encoding, big_endian, ..Flat::new(data, offset, dtype, layout) };
        match (u64::try_from(byte_skip), encoding) {
            (Err(_), _) => flat.at_end(),
            (Ok(skip), Encoding::Deflate | Encoding::Bzip2) => Ok(Flat { skip, ..flat }),
            (Ok(skip), _) => Ok(Flat { offset: offset + skip, ..flat }),
        }
    };
    let paths = detached.unwrap_or_else(|| vec![file.path.clone()]);
    calibration.apply(series::open("NRRD", file, paths, layout, locate)?, &file.path, options)
}

fn skip_lines(file: &DataFile, mut offset: u64, count: u64) -> Result<u64> {
    let mut input = BufReader::new(file.reader(offset));
    for _ in 0..count {
        match input.skip_until(b'\n').map_err(|error| file.read_error(error))? {
            0 => return Err(file.error("is cut off within the lines to skip")),
            len => offset += len as u64,
        }
    }
    Ok(offset)
}

/// What each axis stands for, and where those of space lie.
fn geometry(fields: &Fields, sizes: &[u64]) -> Result<(Vec<Role>, Calibration)> {
    let count = sizes.len();
    let words = |names| {
        let split = |text: &str| Some(text.split_whitespace().map(str::to_lowercase).collect());
        let one_each = |text: &str| split(text).filter(|words: &Vec<_>| words.len() == count);
        fields.parsed(names, "a word for each axis", one_each)
    };
    let one_each = |text: &str| vectors(text).filter(|vectors| vectors.len() == count);
    let directions = fields.parsed("space directions", "a vector for each axis", one_each)?;
    let spacings = fields.numbers::<f64>("spacings", count)?;
    let kinds = words("kinds")?;

    let mut space = Vec::new();
    let mut role = |axis: usize| {
        let kind = kinds.as_ref().map_or("none", |kinds| &kinds[axis]);
        let placed = directions.as_ref().map(|all| all[axis].is_some_and(|step| step != [0.0; 3]));
        let unspaced = count > 3 && spacings.as_ref().is_some_and(|all| all[axis].is_nan());
        match (kind, placed) {
            ("time", _) => Role::Time,
            (kind, _) if kind.ends_with("vector") || kind.ends_with("color") => Role::Channel,
            (_, Some(true)) | ("domain" | "space" | "none" | "???", None)
                if space.len() < 3 && (placed.is_some() || !unspaced) =>
            {
                space.push(axis);
                Role::Space
            }
            _ => Role::Other,
        }
    };
    let roles: Vec<Role> = (0..count).map(&mut role).collect();
    let of_space =
        |all: &[f64], fill| padded(&space.iter().map(|&axis| all[axis]).collect::<Vec<_>>(), fill);

    let (in_space, by_axis) = (quoted(fields.get("space units")?), quoted(fields.get("units")?));
    // The units of space belong to the coordinates of each vector, not to the axes.
    let ratio = |along: usize| unit_ratio(in_space.get(along)?, &in_space[0]);
    let in_one_unit =
        |vector: [f64; 3]| from_fn(|along| vector[along] * ratio(along).unwrap_or(1.0));

    let mut calibration = Calibration::default();
    if let Some(directions) = &directions {
        let steps: Vec<_> =
            space.iter().filter_map(|&axis| directions[axis]).map(in_one_unit).collect();
        calibration = Calibration::from_steps([0.0; 3], padded(&steps, [0.0; 3]));
    } else if let Some(spacings) = spacings {
        calibration.spacing = of_space(&spacings, f64::NAN);
    }
    let origin = fields.parsed("space origin", "a vector", |text| *vectors(text)?.first()?)?;
    if let Some(origin) = origin {
        calibration.origin = if directions.is_some() { in_one_unit(origin) } else { origin };
    } else if let Some(mins) = fields.numbers::<f64>("axis mins", count)? {
        let (centers, maxs) =
            (words("centers|centerings")?, fields.numbers::<f64>("axis maxs", count)?);
        for (index, &axis) in space.iter().enumerate().filter(|(_, axis)| !mins[**axis].is_nan()) {
            // Teem and ITK take samples for cells unless told otherwise.
            let node = centers.as_ref().is_some_and(|centers| centers[axis] == "node");
            let (step, intervals) =
                (&mut calibration.spacing[index], sizes[axis].saturating_sub(node.into()));
            if let Some(maxs) = maxs.as_ref().filter(|_| step.is_nan() && intervals > 0) {
                *step = (maxs[axis] - mins[axis]) / intervals as f64;
            }
            let half = Some(*step / 2.0).filter(|half| !node && !half.is_nan());
            calibration.origin[index] = mins[axis] + half.unwrap_or(0.0);
        }
    }
    calibration.units = from_fn(|index| {
        let converted = directions.is_some() && ratio(index).is_some();
        let own = in_space.get(if converted { 0 } else { index });
        own.or_else(|| by_axis.get(*space.get(index)?)).cloned()
    });
    let ras = [("right-anterior-superior|right-anterior-superior-time|RAS|RAST", ())];
    calibration.is_ras = fields.get("space")?.is_some_and(|name| look_up(&ras, name).is_some());
    Ok((roles, calibration))
}

/// A list such as `none (1,0,0) (0, 1, 0)`.
fn vectors(mut text: &str) -> Option<Vec<Option<[f64; 3]>>> {
    let mut vectors = Vec::new();
    while !text.is_empty() {
        if let Some(rest) = text.strip_prefix("none") {
            vectors.push(None);
            text = rest.trim_start();
            continue;
        }
        let (inner, rest) = text.strip_prefix('(')?.split_once(')')?;
        let parts: Vec<f64> =
            inner.split(',').map(|part| part.trim().parse().ok()).collect::<Option<_>>()?;
        // More parts than space and time have would come of decimal commas.
        if parts.len() > 4 {
            return None;
        }
        vectors.push(Some(padded(&parts, 0.0)).filter(|vector| !vector[0].is_nan()));
        text = rest.trim_start();
    }
    Some(vectors)
}

fn quoted(text: Option<&str>) -> Vec<String> {
    let text = text.unwrap_or_default();
    if text.contains(['"', '“']) {
        text.split(['"', '“', '”']).skip(1).step_by(2).map(str::to_owned).collect()
    } else {
        text.split_whitespace().map(str::to_owned).collect()
    }
}
