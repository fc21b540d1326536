//! VTK images, legacy and XML.

use super::frames::{ORIGIN, TURNED, check, straight};
use super::writers::*;
use super::{Case, volume};
use base64::Engine;
use base64::engine::general_purpose::STANDARD;

fn legacy(form: &str, lines: &str) -> String {
    format!(
        "# vtk DataFile Version 3.0\n\n{form}\nDATASET STRUCTURED_POINTS\nSPACING 1 2 3\n{lines}\n"
    )
}

const POINTS: &str = "DIMENSIONS 7 5 3\nORIGIN 4 5 6\nPOINT_DATA 105";

/// The first point has the index (1, 0, 0), and so is not at the stated origin.
fn xml(root: &str, arrays: &str, appended: &[u8]) -> Case {
    let text = format!(
        r#"<?xml version="1.0"?><!-- a > b --><VTKFile type="ImageData" {root}>
        <ImageData Origin="4 4.9 6" Spacing="0.1 0.2 0.3" Direction="0 -1 0 1 0 0 0 0 -1">
        <Piece Extent="1 7 0 4 0 2"><PointData>{arrays}</PointData></Piece></ImageData>"#
    );
    Case::headed("a.vti", text, &[appended, b"</VTKFile>"].concat())
}

/// The list of lengths, and the blocks of 64 bytes.
fn blocks(data: &[u8], compress: fn(&[u8]) -> Vec<u8>) -> [Vec<u8>; 2] {
    let blocks = Vec::from_iter(data.chunks(64).map(compress));
    let lengths =
        [blocks.len(), 64, data.len() % 64].into_iter().chain(blocks.iter().map(Vec::len));
    [lengths.flat_map(|len| (len as u32).to_le_bytes()).collect(), blocks.concat()]
}

pub(super) fn samples() -> Vec<Case> {
    let vectors = legacy("BINARY", &format!("{POINTS}\nVECTORS v char"));
    let scalars = b"\nMETADATA\nINFORMATION 0\n\nSCALARS s short\nLOOKUP_TABLE default\n";
    let cells = "DIMENSIONS 8 6 4\nORIGIN 3,5 4 4,5\nCELL_DATA 105\nFIELD f 1\na%20b 1 105 float";
    let inline = |attributes: &str, text: &str| {
        format!("<DataArray Name=\"a\" {attributes}>\n {text}</DataArray>")
    };
    let binary = |text: &str| inline(r#"type="UInt8" format="binary""#, text);
    let appended =
        r#"<DataArray type="Int16" Name="a" format="appended" offset="2" NumberOfComponents="2"/>"#;
    let pairs = encoded(|value| [0, 9, 0, value]);
    let raw =
        [br#"<AppendedData encoding="raw"> _<<"#, &420_u64.to_be_bytes()[..], &pairs].concat();
    let text =
        inline(r#"type="Float32" format="ascii""#, String::from_utf8(as_text()).unwrap().trim());
    let in_base64 = |parts: [Vec<u8>; 2]| binary(&parts.map(|part| STANDARD.encode(part)).concat());
    // A block of LZ4 that is one literal run.
    let lz4 = |block: &[u8]| [&[0xf0, block.len() as u8 - 15], block].concat();
    vec![
        Case::headed("two.vtk", vectors, &[&[0; 315][..], scalars, &big_shorts()].concat())
            .of_dataset("s"),
        Case::headed("text.vtk", legacy("ASCII", cells).replace('\n', "\r\n"), &as_text())
            .of_dataset("a b"),
        Case::headed(
            "bytes.vtk",
            legacy("ASCII", &format!("{POINTS}\nCOLOR_SCALARS c 1")),
            &encoded(|value| format!("{:.6} ", f32::from(value) / 255.0)),
        ),
        xml("", &text, b""),
        xml("", &binary(&STANDARD.encode([&[105, 0, 0, 0], &volume()[..]].concat())), b""),
        xml(r#"compressor="vtkZLibDataCompressor""#, &in_base64(blocks(&volume(), zlib)), b""),
        xml(r#"compressor="vtkLZ4DataCompressor""#, &in_base64(blocks(&volume(), lz4)), b""),
        xml(r#"byte_order="BigEndian" header_type="UInt64""#, appended, &raw)
            .with(|options| options.channel = Some(1)),
    ]
}

#[test]
fn voxels_are_on_points_or_between_them() {
    for case in samples() {
        check(
            &case,
            ORIGIN,
            if case.path == "a.vti" { TURNED } else { straight([1.0, 2.0, 3.0]) },
            None,
        );
    }
}

#[test]
fn the_scalars_are_read_unless_there_is_a_choice() {
    let unasked = samples().remove(0).with(|options| options.dataset = None);
    assert!(unasked.check().notes[0].contains("2 arrays"));
    let array =
        |name| format!(r#"<DataArray type="UInt8" Name="{name}" format="ascii">1</DataArray>"#);
    xml("", &(array("a") + &array("b")), b"").assert_refused("points/a (1 a voxel), points/b");
}

#[test]
fn what_is_no_whole_image_is_refused() {
    let scalars =
        |lines: &str| legacy("ASCII", &format!("{lines}\nSCALARS s float 1\nLOOKUP_TABLE default"));
    Case::headed("a.vtk", scalars(POINTS), &encoded(|value| format!("{value},5 ")))
        .assert_refused("bytes more");
    Case::headed("a.vtk", scalars(&POINTS.replace("7 5 3", "4000 4000 4000")), &as_text())
        .assert_refused("cannot hold");
    Case::file("a.vtk", scalars(POINTS).replace("STRUCTURED_POINTS", "POLYDATA"))
        .assert_refused("not an image");
    Case::file("a.vtp", r#"<VTKFile type="PolyData"></VTKFile>"#).assert_refused("not one image");
    let short = format!(
        r#"<DataArray type="UInt16" format="binary">{}</DataArray>"#,
        STANDARD.encode([105, 0, 0, 0])
    );
    xml("", &short, b"").assert_refused("cannot hold the 210 bytes");
}
