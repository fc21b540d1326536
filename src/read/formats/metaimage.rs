//! ITK's MetaImage: `.mha` with its data attached, `.mhd` with them detached.

use crate::error::Result;
use crate::read::bytes::{DataFile, Encoding};
use crate::read::flat::{Flat, series};
use crate::read::format::Format;
use crate::read::header::{Calibration, Fields, Layout, Lines, Role, padded};
use crate::scan::{Dtype, Input, ReadOptions};

pub(super) const FORMAT: Format = Format::new(
    &["mha", "mhd"],
    |start| start.has_field(&["objecttype", "ndims", "dimsize"], '='),
    open,
);

const TYPES: [(&str, Dtype); 10] = [
    ("MET_CHAR|MET_CHAR_ARRAY", Dtype::I8),
    ("MET_UCHAR|MET_UCHAR_ARRAY", Dtype::U8),
    ("MET_SHORT|MET_SHORT_ARRAY", Dtype::I16),
    ("MET_USHORT|MET_USHORT_ARRAY", Dtype::U16),
    ("MET_INT|MET_LONG|MET_INT_ARRAY", Dtype::I32),
    ("MET_UINT|MET_ULONG|MET_UINT_ARRAY", Dtype::U32),
    ("MET_LONG_LONG", Dtype::I64),
    ("MET_ULONG_LONG", Dtype::U64),
    ("MET_FLOAT|MET_FLOAT_ARRAY", Dtype::F32),
    ("MET_DOUBLE|MET_DOUBLE_ARRAY", Dtype::F64),
];

fn open(file: &DataFile, options: &ReadOptions) -> Result<Input<'static>> {
    let (mut lines, mut fields) = (Lines::new(file)?, Fields::new(file));
    let mut stray = None;
    let data = loop {
        let line = lines.expect()?;
        match line.split_once(['=', ':']) {
            _ if line.is_empty() || line.starts_with(['#', '/']) => {}
            Some((name, value)) if name.trim().eq_ignore_ascii_case("ElementDataFile") => {
                break value.trim().to_owned();
            }
            Some((name, value)) => fields.insert(name, value),
            // ITK writes a picture's description as it is, with its line breaks.
            None if !line.contains('\0') => drop(stray.get_or_insert(line)),
            None => return Err(file.error(format!("is corrupt: its header has {line:.40?}"))),
        }
    };
    let (start, paths) = if data.eq_ignore_ascii_case("LOCAL") {
        (lines.position()?, vec![file.path.clone()])
    } else {
        (0, series::data_files(&fields, &data, &mut lines)?)
    };
    // The data file should come last, but people add fields below it.
    for line in if start == 0 { lines.rest()? } else { Vec::new() } {
        line.split_once('=').inspect(|(name, value)| fields.insert(name, value));
    }

    let count = usize::from(fields.required("NDims", fields.number::<u8>("NDims")?)?);
    let sides: Vec<u64> = fields.required("DimSize", fields.numbers("DimSize", count)?)?;
    let mut axes = vec![(Role::Channel, fields.number("ElementNumberOfChannels")?.unwrap_or(1))];
    let role = |axis| if axis < 3 { Role::Space } else { Role::Other };
    axes.extend(sides.into_iter().enumerate().map(|(axis, side)| (role(axis), side)));
    let layout = Layout::select(&file.path, &axes, options)?;

    let flag = |names| fields.choice(names, &[("True|T|1", true), ("False|F|0", false)]);
    let dtype = fields.required("ElementType", fields.choice("ElementType", &TYPES)?)?;
    let big_endian = flag("BinaryDataByteOrderMSB|ElementByteOrderMSB")?.unwrap_or(false);
    let encoding = match (flag("CompressedData")?, flag("BinaryData")?) {
        (Some(true), _) => Encoding::Deflate,
        (_, Some(false)) => Encoding::Text(dtype),
        _ => Encoding::Raw,
    };
    let valid = |text: &str| text.parse().ok().filter(|&size: &i64| size >= -1);
    let header_size = fields.parsed("HeaderSize", "a count or -1", valid)?.unwrap_or(0);
    let locate = move |data: &DataFile, layout| {
        let offset = if header_size > 0 { header_size as u64 } else { start };
        let flat = Flat { encoding, big_endian, ..Flat::new(data, offset, dtype, layout) };
        if header_size < 0 { flat.at_end() } else { Ok(flat) }
    };
    let mut input = series::open("MetaImage", file, paths, layout, locate)?;
    input.notes.extend(
        stray.map(|line| format!("ignored header lines that are no fields, such as {line:.40?}")),
    );
    calibration(&fields, count)?.apply(input, &file.path, options)
}

fn calibration(fields: &Fields, count: usize) -> Result<Calibration> {
    let mut calibration = Calibration::default().with_unit(fields.get("DistanceUnits")?);
    if let Some(spacing) = fields.numbers("ElementSpacing|ElementSize", count)? {
        calibration.spacing = padded(&spacing, f64::NAN);
    }
    if let Some(origin) = fields.numbers("Offset|Origin|Position", count)? {
        calibration.origin = padded(&origin, 0.0);
    }
    if let Some(matrix) = fields.numbers("TransformMatrix|Rotation|Orientation", count * count)? {
        for (axis, direction) in calibration.axes.iter_mut().zip(matrix.chunks(count)) {
            *axis = padded(direction, 0.0);
        }
    }
    Ok(calibration)
}
