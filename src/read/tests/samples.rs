//! The sample volume in every format that stores it as arrays.

use super::writers::*;
use super::{Case, volume};
use crate::scan::Dtype;

pub(super) const NRRD: &str = "NRRD0004\ntype: uchar\ndimension: 3\nsizes: 7 5 3\n";
pub(super) const META: &str =
    "ObjectType = Image\nNDims = 3\nDimSize = 7 5 3\nElementType = MET_UCHAR\n";

pub(super) fn amira(title: &str, parameters: &str, data: &str) -> String {
    format!(
        "# AmiraMesh {title} 2.1\n\ndefine Lattice 7 5 3\nParameters {{\n{parameters}\n}}\nLattice {data}\n# Data\n@1\n"
    )
}

fn with_slices(case: Case) -> Case {
    volume()
        .chunks(35)
        .zip(8..)
        .fold(case, |case, (slice, z)| case.and(&format!("s{z:02}.raw"), slice))
}

pub(super) fn dgtal() -> Vec<Case> {
    let header = |version| format!("Center-X: 0\nX: 7\nY: 5\nZ: 3\nVersion: {version}\n.\n");
    vec![
        Case::headed("2.vol", header(2), &volume()),
        Case::headed("3.vol", header(3).replace('\n', "\r\n"), &zlib(&volume())),
        Case::headed("a.longvol", header(2), &encoded(|value| u64::from(value).to_le_bytes())),
        Case::headed("binary.pgm3d", "P3D\n# note\n7 5 3\n255\n", &volume()),
        Case::headed("text.pgm3d", "P2-3D\n7 5 3\n255\n", &as_text()),
    ]
}

pub(super) fn numpy_and_raw() -> Vec<Case> {
    let by_columns =
        Vec::from_iter((0..105).map(|at| volume()[at / 15 + at / 3 % 5 * 7 + at % 3 * 35]));
    let halves = encoded(|value| half::f16::from(value).to_le_bytes());
    vec![
        Case::file("c.npy", npy(">u2", "False", "3, 5, 7", &big_shorts())),
        Case::file("fortran.npy", npy("|u1", "True", "3, 5, 7", &by_columns)),
        Case::file("half.npy", npy("<f2", "False", "3, 5, 7, 1", &halves)),
        Case::file(
            "time.npy",
            npy("|u1", "False", "2, 3, 5, 7", &[vec![0; 105], volume()].concat()),
        )
        .with(|options| options.time = Some(1)),
        Case::file("Sand_7x5x3_uint8.raw", volume()),
        Case::file("7x5x3_16bit_be.raw.gz", gzip(&big_shorts())),
        Case::headed("offset.bin", "II*\0", &big_shorts()).with(|options| {
            (options.shape, options.dtype) = (Some([7, 5, 3]), Some(Dtype::I16));
            (options.offset, options.big_endian) = (4, true);
        }),
    ]
}

pub(super) fn nrrd() -> Vec<Case> {
    let attached =
        |name, fields: &str, data: &[u8]| Case::headed(name, format!("{NRRD}{fields}\n\n"), data);
    let detached = |name, fields: &str| Case::file(name, format!("{NRRD}{fields}\n"));
    let vectors = "NRRD0005\ntype: int8\ndimension: 4\nsizes: 2 7 5 3\nkinds: vector space space space\nencoding: raw\n\n";
    let windows = format!("\u{feff}{NRRD}endian: big\nencoding: raw\n\n")
        .replace("uchar", "short")
        .replace('\n', "\r\n");
    let utf16 = format!("\u{feff}{NRRD}encoding: raw\ndata file: é.raw");
    let placed = "space directions: (1,0,0) (0,2,0) (0,0,3)\nspace origin: (1,2,3)\nspace units: \"mm\" \"mm\" \"um\"";
    vec![
        attached("raw.nrrd", &format!("# note\nkey:=value\n{placed}\nencoding: raw"), &volume()),
        attached(
            "gzip.nrrd",
            "encoding: gz\nline skip: 1\nbyte skip: 2",
            &[b"x\n", &gzip(&[vec![9, 9], volume()].concat())[..]].concat(),
        ),
        attached("bzip.nrrd", "encoding: bzip2", &bzip(&volume())),
        attached("text.nrrd", "spacings: 1 2 3\naxis mins: 0 0 0\nencoding: ASCII", &as_text()),
        attached("hex.nrrd", "encoding: hex", &encoded(|value| format!("{value:02X} "))),
        Case::headed("vectors.nrrd", vectors, &encoded(|value| [1, value]))
            .with(|options| options.channel = Some(1)),
        Case::headed("windows.nrrd", windows, &big_shorts()),
        Case::file("utf16.nhdr", Vec::from_iter(utf16.encode_utf16().flat_map(u16::to_le_bytes)))
            .and("é.raw", volume()),
        detached("end.nhdr", "encoding: gzip\nbyte skip: -1\ndatafile: a b.gz")
            .and("a b.gz", gzip(&[vec![9; 3], volume()].concat())),
        with_slices(detached("pattern.nhdr", "encoding: raw\ndata file: s%02d.raw 8 10 1")),
    ]
}

pub(super) fn metaimage_and_amira() -> Vec<Case> {
    let local = |name, fields: &str, data: &[u8]| {
        Case::headed(name, format!("{META}{fields}\nElementDataFile = LOCAL\n"), data)
    };
    let old_mac = format!("{META}ElementDataFile = a.raw\nElementByteOrderMSB = True\n")
        .replace("UCHAR", "SHORT")
        .replace('\n', "\r");
    let bounds = "BoundingBox 0 6 0 4 0 2,\nMaterials { Air { Id 1 } }\nCoordType \"uniform\"";
    let runs = [&[1, 0, 128 + 104], &volume()[1..]].concat();
    vec![
        local("raw.mha", "ElementSpacing = 1 2 3\nTransformMatrix = 0 1 0 1 0 0 0 0 1", &volume()),
        local("zip.mha", "CompressedData = True", &zlib(&volume())),
        local("text.mha", "BinaryData = False", &as_text()),
        Case::file("mac.mhd", old_mac).and("a.raw", big_shorts()),
        Case::file("end.mhd", format!("{META}HeaderSize = -1\nElementDataFile = a.raw"))
            .and("a.raw", [vec![9; 5], volume()].concat()),
        with_slices(Case::file(
            "list.mhd",
            format!("{META}ElementDataFile = LIST 2D\ns08.raw\ns09.raw\ns10.raw"),
        )),
        Case::headed("raw.am", amira("BINARY", bounds, "{ short Data } @1"), &big_shorts()),
        Case::headed(
            "zip.am",
            amira("BINARY-LITTLE-ENDIAN", bounds, "{ byte Data } @1(HxZip,99)"),
            &zlib(&volume()),
        ),
        Case::headed("rle.am", amira("BINARY", "", "{ byte Labels } = @1(HxByteRLE,107)"), &runs),
        Case::headed("text.am", amira("3D ASCII", "", "{ float Data } @1"), &as_text()),
    ]
}

pub(super) fn nifti_and_mrc() -> Vec<Case> {
    let pair =
        |magic: &[u8; 4]| nifti1(false).put(108, &[0.0_f32]).put(344, magic).bytes[..348].to_vec();
    vec![
        Case::file("one.nii", nifti1(false).put(252, &[1_i16]).then(&volume())),
        Case::file("big.nii.gz", gzip(&nifti1(true).then(&big_shorts()))),
        Case::file("two.nii", nifti2().then(&volume())),
        Case::file("scaled.nii", nifti1(false).put(112, &[-0.5_f32, 3.0]).then(&volume()))
            .giving(|value| 3.0 - value / 2.0),
        Case::file("pair.hdr", pair(b"ni1\0")).and("pair.img.gz", gzip(&volume())),
        Case::file("analyze.img", volume()).and("analyze.hdr", pair(&[0; 4])),
        Case::file(
            "big.mrc",
            mrc(1, true).put(92, &[2]).then(&[vec![9, 9], big_shorts()].concat()),
        ),
        Case::file(
            "imod.rec",
            mrc(0, false).put(152, &[1_146_047_817]).then(&encoded(|value| [value + 128])),
        )
        .giving(|value| value + 128.0),
        Case::file(
            "a.map.bz2",
            bzip(&mrc(2, false).then(&encoded(|value| f32::from(value).to_le_bytes()))),
        ),
    ]
}

pub(super) fn zarr() -> Vec<Case> {
    let space = |name| serde_json::json!({"name": name, "type": "space", "unit": "nanometer"});
    let steps = serde_json::json!([{"type": "scale", "scale": [3, 2, 1]}, {"type": "translation", "translation": [6, 5, 4]}]);
    let image = serde_json::json!({"multiscales": [{
        "axes": [space("z"), space("y"), space("x")],
        "datasets": [{"path": "fine"}, {"path": "s1", "coordinateTransformations": steps}],
        "coordinateTransformations": [{"type": "scale", "scale": [10, 10, 10]}],
    }]});
    let two = r#"{"zarr_format": 2, "shape": [3, 5, 7], "chunks": [2, 5, 7], "dtype": ">u2", "order": "C",
        "compressor": {"id": "zlib", "level": 1}, "fill_value": 0, "filters": null}"#;
    let three = r#"{"zarr_format": 3, "node_type": "array", "shape": [3, 5, 7], "data_type": "uint8", "fill_value": 0,
        "chunk_grid": {"name": "regular", "configuration": {"chunk_shape": [3, 5, 4]}},
        "chunk_key_encoding": {"name": "default"},
        "codecs": [{"name": "bytes"}, {"name": "zstd", "configuration": {"level": 1, "checksum": true}}]}"#;
    let group =
        serde_json::json!({"zarr_format": 3, "node_type": "group", "attributes": {"ome": image}});
    let columns = |first: usize| {
        let chunk =
            Vec::from_iter((0..60).map(|at| volume()[at / 4 * 7 + (first + at % 4).min(6)]));
        zstd::encode_all(&chunk[..], 1).unwrap()
    };
    let store = || Case::folder("a").with(|options| options.level = 1);
    vec![
        (store().and("a/.zattrs", image.to_string()).and("a/s1/.zarray", two))
            .and("a/s1/0.0.0", zlib(&big_shorts()[..140]))
            .and("a/s1/1.0.0", zlib(&[&big_shorts()[140..], &[0; 70]].concat())),
        (store().and("a/zarr.json", group.to_string()).and("a/s1/zarr.json", three))
            .and("a/s1/c/0/0/0", columns(0))
            .and("a/s1/c/0/0/1", columns(4)),
    ]
}
