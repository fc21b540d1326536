//! What each maker's text header says of its raw volume.

use crate::error::Result;
use crate::read::bytes::DataFile;
use crate::read::folder;
use crate::read::header::{Calibration, Fields, padded};
use crate::scan::Dtype;

#[derive(Default)]
pub(super) struct RawVolume {
    pub format: &'static str,
    pub shape: [u64; 3],
    /// `None` if only the size of the file shows it.
    pub dtype: Option<Dtype>,
    pub big_endian: bool,
    pub offset: u64,
    pub calibration: Calibration,
    /// The paths that the header gives its data, the likeliest first. At least one.
    pub data: Vec<String>,
    pub notes: Vec<String>,
}

pub(super) fn read(file: &DataFile) -> Result<RawVolume> {
    let fields = Fields::of_sections(file)?;
    let has = |name| fields.get(name).map(|value| value.is_some());
    if has("VolumeData/Volume_SizeX")? || file.is_named(&["pcr"]) {
        phoenix(&fields)
    } else if has("XTekCT/VoxelsX")? || file.is_named(&["xtekct"]) {
        nikon(&fields)
    } else if has("NUM_X")? || file.is_named(&["info"]) {
        pyhst(&fields)
    } else {
        vgstudio(&fields)
    }
}

/// The fields whose names are `prefix` and X, Y or Z.
fn sides(fields: &Fields, prefix: &str) -> Result<[u64; 3]> {
    let [x, y, z] = ['X', 'Y', 'Z'].map(|axis| {
        let name = format!("{prefix}{axis}");
        fields.required(&name, fields.number(&name)?)
    });
    Ok([x?, y?, z?])
}

fn sized(spacing: [Option<f64>; 3], unit: &str) -> Calibration {
    let spacing = spacing.map(|size| size.unwrap_or(f64::NAN));
    Calibration { spacing, ..Calibration::default() }.with_unit(Some(unit))
}

/// The header's own name, with `.vol` for its ending.
fn namesake(fields: &Fields) -> String {
    folder::name(&fields.file.path.with_extension("vol"))
}

/// A note if one of the fields `names` has a number other than 0.
fn ignored(fields: &Fields, names: &[&str], what: &str) -> Option<String> {
    let mut words =
        names.iter().filter_map(|name| fields.get(name).ok()?).flat_map(str::split_whitespace);
    let is_set = words.any(|word| word.contains(|digit| ('1'..='9').contains(&digit)));
    is_set.then(|| {
        format!("ignored the header's {what}: voxels are as stored, and the first is at 0")
    })
}

/// VGStudio's `.vgi`. `[representation]` is how that program loads the data, and `[file1]` how they are stored.
fn vgstudio(fields: &Fields) -> Result<RawVolume> {
    let key = |name: &str| format!("volume/file1/{name}|volume/representation/{name}");
    let is_raw =
        fields.get("volume/file1/FileFormat")?.is_none_or(|name| name.eq_ignore_ascii_case("raw"));
    if !is_raw || fields.get("volume/file2/Name")?.is_some() {
        return Err(fields
            .file
            .error("describes pictures or several files, not one raw volume: give their folder"));
    }
    let shape = padded(&fields.required("Size", fields.numbers(&key("Size"), 3)?)?, 1);
    let kinds = [
        ("unsigned integer|unsigned", 'u'),
        ("signed integer|signed|integer", 'i'),
        ("float|double", 'f'),
    ];
    let kind = fields.required("Datatype", fields.choice(&key("Datatype"), &kinds)?)?;
    let sized_so = |bits: &str| {
        Dtype::of_kind(kind, bits.parse::<usize>().ok().filter(|bits| bits % 8 == 0)? / 8)
    };
    let dtype = fields.required(
        "BitsPerElement",
        fields.parsed(&key("BitsPerElement"), "supported", sized_so)?,
    )?;
    let orders = [("little|little endian", false), ("big|big endian", true)];

    let resolution = fields.numbers::<f64>("volumeprimitive/geometry/resolution", 3)?;
    let unit = fields.get("volumeprimitive/geometry/unit")?.unwrap_or_default();
    let placed = ["volumeprimitive/geometry/position", "volume/representation/mirror"];
    Ok(RawVolume {
        format: "VGStudio",
        shape,
        dtype: Some(dtype),
        big_endian: fields
            .choice("volume/file1/Endian|volume/file1/ByteOrder", &orders)?
            .unwrap_or(false),
        offset: fields.number("volume/file1/SkipHeader")?.unwrap_or(0),
        calibration: sized(
            [0, 1, 2].map(|axis| resolution.as_ref().map(|sizes| sizes[axis])),
            unit,
        ),
        data: fields
            .get("volume/file1/Name")?
            .map(str::to_owned)
            .into_iter()
            .chain([namesake(fields)])
            .collect(),
        notes: ignored(fields, &placed, "position or mirror").into_iter().collect(),
    })
}

/// The `.pcr` of GE's phoenix datos|x.
fn phoenix(fields: &Fields) -> Result<RawVolume> {
    Ok(RawVolume {
        format: "GE phoenix",
        shape: sides(fields, "VolumeData/Volume_Size")?,
        calibration: sized([fields.number("VolumeData/VoxelSizeRec")?; 3], "mm"),
        data: fields
            .get("VolumeData/VOL_File")?
            .map(str::to_owned)
            .into_iter()
            .chain([namesake(fields)])
            .collect(),
        notes: ignored(fields, &["ROI/ROI_OffX", "ROI/ROI_OffY", "ROI/ROI_OffZ"], "offsets")
            .into_iter()
            .collect(),
        ..RawVolume::default()
    })
}

/// The `.xtekct` of Nikon's CT Pro, which lies among the projections, above the volume's folder.
fn nikon(fields: &Fields) -> Result<RawVolume> {
    let [x, y, z] = ['X', 'Y', 'Z'].map(|axis| fields.number(&format!("XTekCT/VoxelSize{axis}")));
    let named = |name| fields.get(name).map(|value| value.filter(|value| !value.is_empty()));
    let within = named("XTekCT/OutputFolderName")?
        .and_then(|path| path.rsplit(['/', '\\']).find(|part| !part.is_empty()));
    let names = [named("XTekCT/OutputName")?, named("XTekCT/Name")?].into_iter().flatten();
    let paths = names.map(|name| format!("{}/{name}.vol", within.unwrap_or(".")));
    Ok(RawVolume {
        format: "Nikon",
        shape: sides(fields, "XTekCT/Voxels")?,
        calibration: sized([x?, y?, z?], named("XTekCT/Units")?.unwrap_or("mm")),
        data: paths.chain([namesake(fields)]).collect(),
        notes: ignored(fields, &["XTekCT/OffsetX", "XTekCT/OffsetY", "XTekCT/OffsetZ"], "offsets")
            .into_iter()
            .collect(),
        ..RawVolume::default()
    })
}

/// PyHST's `NAME.vol.info`. Its own volumes are floats, and those converted from them are `.raw`.
fn pyhst(fields: &Fields) -> Result<RawVolume> {
    let data = fields.file.path.with_extension("");
    let orders = [("LOWBYTEFIRST", false), ("HIGHBYTEFIRST", true)];
    Ok(RawVolume {
        format: "PyHST",
        shape: sides(fields, "NUM_")?,
        dtype: (!folder::has_ending(&data, &["raw"])).then_some(Dtype::F32),
        big_endian: fields.choice("BYTEORDER", &orders)?.unwrap_or(false),
        calibration: sized([fields.number("voxelSize")?; 3], "µm"),
        data: vec![folder::name(&data), namesake(fields)],
        ..RawVolume::default()
    })
}
