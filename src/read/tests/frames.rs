//! Where each format puts its voxels in space.

use super::pictures::ome;
use super::samples::{META, NRRD, amira, zarr};
use super::writers::*;
use super::{Case, volume};
use crate::volume::Frame;

/// Checks the origin, the step along each axis and the unit. Returns the notes.
#[track_caller]
pub(super) fn check(
    case: &Case,
    origin: [f64; 3],
    steps: [[f64; 3]; 3],
    unit: Option<&str>,
) -> String {
    let input = case.check();
    let frame = input.frame(&case.options).unwrap();
    let found = [&frame.origin, frame.steps().as_flattened()].concat();
    let expected = [&origin, steps.as_flattened()].concat();
    assert!(found.iter().zip(expected).all(|(a, b)| (a - b).abs() < 1e-6), "{frame:?}");
    assert_eq!(frame.unit.as_deref(), unit);
    input.notes.concat()
}

pub(super) fn straight([x, y, z]: [f64; 3]) -> [[f64; 3]; 3] {
    [[x, 0.0, 0.0], [0.0, y, 0.0], [0.0, 0.0, z]]
}

/// A quarter turn about z, then a mirror.
pub(super) const TURNED: [[f64; 3]; 3] = [[0.0, 0.1, 0.0], [-0.2, 0.0, 0.0], [0.0, 0.0, -0.3]];
pub(super) const ORIGIN: [f64; 3] = [4.0, 5.0, 6.0];

#[test]
fn one_turned_and_mirrored_frame_in_every_format() {
    let rows = [0.0, -0.2, 0.0, 4.0, 0.1, 0.0, 0.0, 5.0, 0.0, 0.0, -0.3, 6.0];
    let qform = nifti1(false)
        .put(76, &[-1.0_f32])
        .put(252, &[1_i16])
        .put(264, &[0.5_f32.sqrt(), 4.0, 5.0, 6.0]);
    let sform = nifti1(false).put(252, &[1_i16, 2]).put(280, &rows.map(|value| value as f32));
    let nrrd = "space directions: (0,0.1,0) (-0.2, 0, 0) (0,0,-0.3)\nspace origin: (4,5,6)\nencoding: raw\n\n";
    let meta = "ElementSpacing = 0,1 0,2 0,3\nOffset = 4 5 6\nTransformMatrix = 0 1 0 -1 0 0 0 0 -1\nElementDataFile = LOCAL\n";
    let turn = "Log { BoundingBox 1 2 3 4 5 6 }\nBoundingBox 0 0.6 0 0.8 0 0.6, TransformationMatrix 0 1 0 0 -1 0 0 0 0 0 -1 0 4 5 6 1";
    for case in [
        Case::file("q.nii", qform.then(&volume())),
        Case::file("s.nii", sform.then(&volume())),
        Case::file("2.nii", nifti2().put(348, &[1]).put(400, &rows).then(&volume())),
        Case::headed("a.nrrd", [NRRD, nrrd].concat(), &volume()),
        Case::headed("a.mha", [META, meta].concat(), &volume()),
        Case::headed("a.am", amira("BINARY", turn, "{ byte Data } @1"), &volume()),
    ] {
        check(&case, ORIGIN, TURNED, None);
        assert!(case.check().calibration.is_mirrored());
        let cropped = case.with(|options| options.crop = Some([1..7, 2..5, 1..3]));
        check(&cropped, [3.6, 5.1, 5.7], TURNED, None);
    }
}

#[test]
fn mrc_axes_follow_the_cell() {
    let header = mrc(0, false).put(16, &[1, 0, 0]).put(64, &[3, 1, 2]);
    let steps = [[0.0, 0.0, 3.0], [1.0, 0.0, 0.0], [0.0, 2.0, 0.0]];
    check(&Case::file("a.mrc", header.then(&volume())), [0.0, 0.0, 3.0], steps, Some("Å"));
}

#[test]
fn zarr_applies_the_transformations_of_the_level_and_then_the_image() {
    for case in zarr() {
        check(&case, [40.0, 50.0, 60.0], straight([10.0, 20.0, 30.0]), Some("nm"));
    }
}

fn tiff(dots: u32, unit: u32, description: &[u8]) -> Case {
    let tags = vec![(282, vec![dots, 1]), (283, vec![dots, 1]), (296, vec![unit])];
    Case::file("a.tif", Tiff { tags, ..Tiff::default() }.described(description).plain(&volume()))
}

#[test]
fn tiff_calibration() {
    let latin = tiff(4, 1, b"ImageJ=1.54\nimages=3\nunit=\xb5m\nzunit=nm\nspacing=500\nxorigin=-8");
    check(&latin, [2.0, 0.0, 0.0], straight([0.25, 0.25, 0.5]), Some("µm"));
    let sizes = r#"DimensionOrder="XYZCT" PhysicalSizeX="2" PhysicalSizeY="3" PhysicalSizeZ="0.004" PhysicalSizeZUnit="mm""#;
    check(&tiff(72, 2, ome(sizes, "").as_bytes()), [0.0; 3], straight([2.0, 3.0, 4.0]), Some("µm"));

    let guessed = [
        (tiff(500, 3, b""), [0.002; 3], "cm"),
        (tiff(4, 1, b"ImageJ=1.54\nunit=micron"), [0.25; 3], "µm"),
        (tiff(4, 4, b""), [0.25; 3], "mm"),
        (tiff(4, 5, b""), [0.25; 3], "µm"),
        (tiff(4, 1, b"ImageJ=1.54\nunit=\\u00C5"), [0.25; 3], "Å"),
        (tiff(500, 1, b"ImageJ=1.54\nunit=mm"), [0.002; 3], "mm"),
    ];
    for (case, spacing, unit) in guessed {
        assert!(
            check(&case, [0.0; 3], straight(spacing), Some(unit)).contains("no spacing along z")
        );
    }
    for printed in [
        tiff(72, 2, b""),
        tiff(1, 1, b""),
        tiff(118, 3, b""),
        tiff(100, 2, b"ImageJ=1.52\nunit=inch"),
    ] {
        assert_eq!(printed.check().calibration, Frame::default());
    }
}

#[test]
fn absurd_calibration_needs_a_spacing() {
    for field in
        ["spacings: 1 inf 1", "spacings: 1e-40 1 1", "space directions: (1,0,0) (2,0,0) (0,0,1)"]
    {
        let case = Case::headed("a.nrrd", format!("{NRRD}{field}\nencoding: raw\n\n"), &volume());
        case.assert_refused("--spacing");
        check(
            &case.with(|options| options.spacing = Some([2.0; 3])),
            [0.0; 3],
            straight([2.0; 3]),
            None,
        );
    }
}
