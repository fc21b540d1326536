//! NIfTI-1, NIfTI-2 and Analyze 7.5, as one file or a `.hdr` and `.img` pair, plain or compressed.

use crate::error::Result;
use crate::read::bytes::{Conversion, DataFile, Encoding};
use crate::read::flat::Flat;
use crate::read::format::{Format, Open};
use crate::read::header::{Binary, Calibration, Layout, Role, padded, widen};
use crate::scan::{Dtype, Input, ReadOptions};
use std::array::from_fn;
use std::path::{Path, PathBuf};

/// Analyze has no signature, and nor has the `.img` of any pair.
pub(super) const FORMAT: Format =
    Format::new(&[], |start| has_magic(&start.unpacked), open).or_by_name(by_name);

/// The fields that both versions have, under their names in the standard.
struct Header {
    format: &'static str,
    big_endian: bool,
    /// The least offset of attached data; `None` if they are in another file.
    attached: Option<u64>,
    dim: [u64; 8],
    datatype: i16,
    pixdim: [f64; 4],
    vox_offset: f64,
    scl: [f64; 2],
    xyzt_units: u8,
    /// The quaternion's b, c and d, then the offset.
    qform: Option<[f64; 6]>,
    sform: Option<[[f64; 4]; 3]>,
    /// Whether an Analyze header has SPM's origin.
    has_originator: bool,
}

/// The header's size and whether it is big-endian, if it starts like one.
fn header_size(start: &[u8]) -> Option<(usize, bool)> {
    let bytes = start.get(..4)?;
    let size = |big_endian| (Binary { bytes, big_endian }.unsigned(0, 4) as usize, big_endian);
    [size(false), size(true)].into_iter().find(|(size, _)| [348, 540].contains(size))
}

fn has_magic(start: &[u8]) -> bool {
    let at = |size| if size == 348 { 344 } else { 4 };
    let magic = header_size(start).and_then(|(size, _)| start.get(at(size)..at(size) + 4));
    matches!(magic, Some([b'n', b'+' | b'i', b'1' | b'2', 0]))
}

fn by_name(file: &DataFile) -> Option<Open> {
    if file.is_named(&["nii", "hdr"]) {
        return Some(open);
    }
    let open_pair: Open = |image, options| {
        let header = partner(&image.path, "hdr").unwrap_or_default();
        open(&DataFile::open(&header)?, options)
    };
    (file.is_named(&["img"]) && partner(&file.path, "hdr").is_some()).then_some(open_pair)
}

/// The other file of a pair: that with `extension`, in either case, compressed or not.
fn partner(path: &Path, extension: &str) -> Option<PathBuf> {
    let compressed = path.extension().is_some_and(|last| last.eq_ignore_ascii_case("gz"));
    let plain = if compressed { path.with_extension("") } else { path.to_owned() };
    let endings = [extension.to_owned(), format!("{extension}.gz")];
    let endings = endings.into_iter().flat_map(|ending| [ending.clone(), ending.to_uppercase()]);
    endings.map(|ending| plain.with_extension(ending)).find(|path| path.is_file())
}

fn open(file: &DataFile, options: &ReadOptions) -> Result<Input<'static>> {
    let bytes = Encoding::of(file)?.head(file, 540)?;
    let header = match header_size(&bytes) {
        Some((size, _)) if bytes.len() < size => {
            return Err(file.error("is cut off within its header"));
        }
        Some((348, big_endian)) => version_1(bytes, big_endian),
        Some((_, big_endian)) => Some(version_2(Binary { bytes: &bytes, big_endian })),
        None => None,
    };
    let valid = |header: &Header| (1..=7).contains(&header.dim[0]) && header.vox_offset >= 0.0;
    let header = header.filter(valid).ok_or_else(|| file.error("has no valid NIfTI header"))?;

    let (dtype, colours) = match header.datatype {
        2 => (Dtype::U8, 1),
        4 => (Dtype::I16, 1),
        8 => (Dtype::I32, 1),
        16 => (Dtype::F32, 1),
        64 => (Dtype::F64, 1),
        128 => (Dtype::U8, 3),
        256 => (Dtype::I8, 1),
        512 => (Dtype::U16, 1),
        768 => (Dtype::U32, 1),
        1024 => (Dtype::I64, 1),
        1280 => (Dtype::U64, 1),
        2304 => (Dtype::U8, 4),
        other => return Err(file.error(format!("has the unsupported NIfTI datatype {other}"))),
    };
    let roles = [
        Role::Space,
        Role::Space,
        Role::Space,
        Role::Time,
        Role::Channel,
        Role::Other,
        Role::Other,
    ];
    let mut axes = vec![(Role::Channel, colours)];
    axes.extend(roles.into_iter().zip(header.dim[1..=header.dim[0] as usize].iter().copied()));
    let layout = Layout::select(&file.path, &axes, options)?;

    let data = match header.attached {
        Some(_) => file.clone(),
        None => DataFile::open(
            &partner(&file.path, "img").ok_or_else(|| file.error("has no .img file beside it"))?,
        )?,
    };
    // Voxels may start like a compressed stream, but a header cannot.
    let plain = header.attached.is_none() && !data.is_named(&["gz"]);
    let encoding = if plain { Encoding::Raw } else { Encoding::of(&data)? };
    let offset = (header.vox_offset as u64).max(header.attached.unwrap_or(0));
    let flat = Flat::within(&data, encoding, offset, dtype, layout);
    let mut input = Flat { big_endian: header.big_endian, ..flat }.input(header.format)?;

    let [slope, intercept] = header.scl.map(|value| if value.is_finite() { value } else { 0.0 });
    if slope != 0.0 && (slope, intercept) != (1.0, 0.0) && colours == 1 {
        input = Conversion::Scale { slope, intercept }.apply(input);
    }
    let calibration = calibration(&header, header.sform);
    input.notes.extend(other_answer(&header, &calibration, input.source.shape()));
    calibration.apply(input, &file.path, options)
}

fn version_1(mut bytes: Vec<u8>, big_endian: bool) -> Option<Header> {
    let analyze = !has_magic(&bytes);
    let has_originator = analyze && bytes[253..259] != [0; 6];
    if analyze {
        // NIfTI-1 kept Analyze's layout and SPM's scale, and gave new meanings to these fields.
        bytes[344..348].copy_from_slice(b"ni1\0");
        [120..124, 252..256].into_iter().for_each(|fields| bytes[fields].fill(0));
        let units = [&b"mm"[..], b"um"].iter().position(|unit| bytes[56..60].starts_with(unit));
        bytes[123] = units.map_or(0, |index| index as u8 + 2);
    }
    let header =
        nifti::NiftiHeader::from_reader(&bytes[..348]).ok().filter(|h| h.sizeof_hdr == 348)?;
    let nifti::NiftiHeader { quatern_b: b, quatern_c: c, quatern_d: d, .. } = header;
    let qform = [b, c, d, header.quatern_x, header.quatern_y, header.quatern_z];
    let sform = [header.srow_x, header.srow_y, header.srow_z];
    Some(Header {
        format: if analyze { "Analyze" } else { "NIfTI-1" },
        big_endian,
        attached: (header.magic[1] == b'+').then_some(352),
        dim: header.dim.map(u64::from),
        datatype: header.datatype,
        pixdim: from_fn(|index| widen(header.pixdim[index])),
        vox_offset: header.vox_offset.into(),
        scl: [header.scl_slope.into(), header.scl_inter.into()],
        xyzt_units: header.xyzt_units,
        qform: (header.qform_code > 0).then(|| qform.map(widen)),
        sform: (header.sform_code > 0).then(|| sform.map(|row| row.map(widen))),
        has_originator,
    })
}

fn version_2(header: Binary) -> Header {
    Header {
        format: "NIfTI-2",
        big_endian: header.big_endian,
        attached: (header.bytes[5] == b'+').then_some(544),
        dim: from_fn(|index| header.unsigned(16 + 8 * index, 8)),
        datatype: header.unsigned(12, 2) as i16,
        pixdim: from_fn(|index| header.f64(104 + 8 * index)),
        vox_offset: header.unsigned(168, 8) as i64 as f64,
        scl: [header.f64(176), header.f64(184)],
        xyzt_units: header.i32(500) as u8,
        qform: (header.i32(344) > 0).then(|| from_fn(|index| header.f64(352 + 8 * index))),
        sform: (header.i32(348) > 0)
            .then(|| from_fn(|row| from_fn(|column| header.f64(400 + 32 * row + 8 * column)))),
        has_originator: false,
    }
}

/// A note on what else the header says of the voxels' place than `used`.
fn other_answer(header: &Header, used: &Calibration, shape: [usize; 3]) -> Option<String> {
    let other = calibration(header, None);
    let [own, stated] = [used, &other].map(|calibration| calibration.spacing.map(f64::abs));
    let differs = |axis: usize| {
        shape[axis] > 1 && stated[axis] > 0.0 && (own[axis] / stated[axis] - 1.0).abs() > 1e-3
    };
    let is_moved = |axis: usize| (used.origin[axis] - other.origin[axis]).abs() > own[axis] / 2.0;
    if (0..3).any(differs) {
        let [own, stated] = [own, stated].map(|sizes| sizes.map(|size| size as f32));
        Some(format!(
            "the voxel size is {own:?} by the sform, which is used, but {stated:?} by pixdim; --spacing sets it"
        ))
    } else if header.qform.is_some() && (0..3).any(is_moved) {
        Some("the sform and the qform give different origins, and the sform's is used".into())
    } else {
        header.has_originator.then(|| "ignored SPM's origin: the first voxel is at 0".into())
    }
}

/// By `sform` if there is one, else the qform, else the voxel size alone.
fn calibration(header: &Header, sform: Option<[[f64; 4]; 3]>) -> Calibration {
    let mut spacing = padded(&header.pixdim[1..], 0.0).map(f64::abs);
    let calibration = if let Some(rows) = sform {
        let column = |index: usize| rows.map(|row| row[index]);
        Calibration::from_steps(column(3), from_fn(column))
    } else if let Some([b, c, d, origin @ ..]) = header.qform {
        // What is left of a half turn is rounding, which the square root would magnify.
        let a =
            Some(1.0 - b * b - c * c - d * d).filter(|&rest| rest > 1e-7).map_or(0.0, f64::sqrt);
        let axes = [
            [a * a + b * b - c * c - d * d, 2.0 * (b * c + a * d), 2.0 * (b * d - a * c)],
            [2.0 * (b * c - a * d), a * a + c * c - b * b - d * d, 2.0 * (c * d + a * b)],
            [2.0 * (b * d + a * c), 2.0 * (c * d - a * b), a * a + d * d - b * b - c * c],
        ];
        spacing[2] *= if header.pixdim[0] < 0.0 { -1.0 } else { 1.0 };
        Calibration { origin, spacing, axes, ..Calibration::default() }
    } else {
        Calibration { spacing, ..Calibration::default() }
    };
    let is_ras = sform.is_some() || header.qform.is_some();
    Calibration { is_ras, ..calibration }
        .with_unit(["", "m", "mm", "µm"].get(usize::from(header.xyzt_units & 7)).copied())
}
