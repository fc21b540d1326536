//! Ordinary files whose values, size or place are easy to get wrong, or that are easy to refuse.

use super::frames::{ORIGIN, TURNED, check, straight};
use super::pictures::{folder, ome};
use super::samples::{META, NRRD, zarr};
use super::writers::*;
use super::{Case, volume};
use crate::scan::Dtype;
use crate::volume::Frame;
use crate::write::{Stack, StackFormat};

fn notes(case: Case) -> String {
    case.check().notes.concat()
}

#[test]
fn imagej_values_follow_a_straight_calibration() {
    let shorts = encoded(|value| (u16::from(value) + 32_700).to_le_bytes());
    let signed = Tiff::tagged(&[(258, 16)]).described("ImageJ=1.54\ncf=0\nc0=-32768.0\nc1=1.0");
    let stack = Case::file("a.tif", signed.of_slices(&shorts, |slice| vec![slice.to_vec()]));
    assert_eq!(stack.giving(|value| value - 68.0).check().source.dtype(), Dtype::I16);

    let line = Tiff::default().described("ImageJ=1.54\ncf=0\nc0=3\nc1=0.5");
    let slices = folder(["1.tif", "2.tif", "3.tif"], |slice| line.plain(slice));
    slices.clone().giving(|value| 3.0 + value / 2.0).check();
    slices.and("scan/4.tif", Tiff::default().plain(&[0; 35])).assert_refused("another scale");

    let curve = Tiff::default().described("ImageJ=1.54\ncf=4\nc0=3\nc1=0.5").plain(&volume());
    assert!(notes(Case::file("a.tif", curve)).contains("curve"));
}

#[test]
fn analyze_has_a_scale_and_a_unit() {
    let header = nifti1(false).put(56, b"um").put(108, &[0.0_f32, 2.0, 1.0]).put(253, &[4_i16]);
    let case = Case::file("a.hdr", &header.put(344, &[0]).bytes[..348]).and("a.img", volume());
    let case = case.giving(|value| 2.0 * value + 1.0);
    assert!(check(&case, [0.0; 3], straight([0.1, 0.2, 0.3]), Some("µm")).contains("SPM's origin"));
}

#[test]
fn what_is_shown_inverted_or_not_used_gets_a_note() {
    let falling = Vec::from_iter((0..=255).rev().flat_map(|grey| [grey; 3]));
    let masks = folder(["1.png", "2.png", "3.png"], |slice| {
        png(png::ColorType::Indexed, png::BitDepth::Eight, &falling, slice)
    });
    assert!(notes(masks.giving(|value| 255.0 - value)).contains("--invert"));
    assert!(
        notes(Case::file("a.tif", Tiff::tagged(&[(262, 0)]).plain(&volume()))).contains("--invert")
    );

    let with_resolution = |dots: i32| {
        notes(folder(["1.bmp", "2.bmp", "3.bmp"], |slice| {
            let rows = Vec::from_iter(slice.chunks(7).flat_map(|row| [row, &[0]].concat()));
            let mut file = bmp(8, -5, 0, &rows);
            file[38..42].copy_from_slice(&dots.to_le_bytes());
            file
        }))
    };
    assert!(with_resolution(80_000).contains("--spacing 12.5 --unit µm"));
    assert_eq!(with_resolution(11_811), "");

    let placed = ome(r#"DimensionOrder="XYZCT""#, r#"<Plane TheZ="0" PositionX="7.5"/>"#);
    assert!(
        notes(Case::file("a.tif", Tiff::default().described(placed).plain(&volume())))
            .contains("positions")
    );
}

#[test]
fn nifti_says_when_it_has_two_answers_and_that_it_is_in_ras() {
    let with_sform = |[x, y, z]: [f32; 3], shift: f32| {
        let rows = [x, 0.0, 0.0, shift, 0.0, y, 0.0, 0.0, 0.0, 0.0, z, 0.0];
        Case::file("a.nii", nifti1(false).put(252, &[1_i16, 1]).put(280, &rows).then(&volume()))
    };
    assert!(notes(with_sform([1.0; 3], 0.0)).contains("pixdim"));
    assert!(notes(with_sform([0.1, 0.2, 0.3], 5.0)).contains("qform"));
    let agreed = with_sform([0.1, 0.2, 0.3], 0.0).check();
    assert_eq!((agreed.notes.len(), agreed.calibration.slicer_tag()), (0, Some("SPACE=RAS")));
    assert!(!Case::file("a.nii", nifti1(false).then(&volume())).check().calibration.is_ras);
}

#[test]
fn itk_means_millimetres() {
    let written = |tenths: u32| {
        let tags = vec![(282, vec![tenths, 10]), (283, vec![tenths, 10]), (296, vec![2])];
        let tiff = Tiff { tags, software: "InsightToolkit", ..Tiff::default() };
        Case::file("a.tif", tiff.plain(&volume()))
    };
    check(&written(20_320), [0.0; 3], straight([0.0125; 3]), Some("mm"));
    check(&written(254), [0.0; 3], straight([1.0; 3]), None);
}

#[test]
fn origins_of_nrrd_imod_and_zarr() {
    let nrrd = |fields: &str| {
        Case::headed("a.nrrd", format!("{NRRD}{fields}\nencoding: raw\n\n"), &volume())
    };
    check(&nrrd("spacings: 2 2 2\naxis mins: 3 4 5"), ORIGIN, straight([2.0; 3]), None);
    let bounded = nrrd("axis mins: 4 4 5\naxis maxs: 16 14 11\ncenters: node cell ???");
    check(&bounded, ORIGIN, straight([2.0; 3]), None);
    let mixed = "space directions: (0,100,0) (-0.2,0,0) (0,0,-0.3)\nspace origin: (4,5000,6)\nspace units: mm um mm";
    check(&nrrd(mixed), ORIGIN, TURNED, Some("mm"));

    for (flags, sign) in [(5, 1.0_f32), (1, -1.0)] {
        let header = mrc(0, false).put(152, &[1_146_047_817, flags]);
        let case = Case::file(
            "a.mrc",
            header.put(196, &[4.0, 5.0, 6.0].map(|at| at * sign)).then(&volume()),
        );
        check(&case, ORIGIN, straight([1.0, 2.0, 3.0]), Some("Å"));
    }

    // The slowest axis is named x, and has another unit than the fastest.
    let mut turned = zarr().remove(0);
    let text = String::from_utf8(turned.files[0].1.clone()).unwrap();
    let text = text.replace("\"z\"", "\"t\"").replace("\"x\"", "\"z\"").replace("\"t\"", "\"x\"");
    turned.files[0].1 = text.replacen("nanometer", "micrometer", 1).into();
    let steps = [[0.0, 0.0, 10.0], [0.0, 20.0, 0.0], [30_000.0, 0.0, 0.0]];
    check(&turned, [60_000.0, 50.0, 40.0], steps, Some("nm"));
}

fn ome_set(id: &str, content: &str) -> Tiff {
    Tiff::default().described(format!(r#"<OME UUID="{id}">{content}</OME>"#))
}

fn ome_image(id: &str, size: u32) -> String {
    format!(
        r#"<Image><Pixels DimensionOrder="XYZCT" SizeZ="3" PhysicalSizeX="{size}"><TiffData>
        <UUID FileName="{id}.tif">{id}</UUID></TiffData></Pixels></Image>"#
    )
}

#[test]
fn a_file_of_an_ome_set_gives_its_own_image() {
    let both = ome_image("a", 1) + &ome_image("b", 2);
    let other = ome_set("a", &both).plain(&[0; 105]);
    let part =
        |main| ome_set("b", &format!(r#"<BinaryOnly MetadataFile="{main}"/>"#)).plain(&volume());
    for case in [
        Case::file("renamed.tif", ome_set("b", &both).plain(&volume())),
        Case::file("b.tif", part("a.tif")),
        Case::file("b.tif", part("set.ome")).and("set.ome", format!("<OME>{both}</OME>")),
    ] {
        check(&case.and("a.tif", &other), [0.0; 3], straight([2.0; 3]), Some("µm"));
    }
    Case::file("b.tif", part("gone.ome")).assert_refused("gone.ome");
    Case::file("c.tif", ome_set("c", &both).plain(&volume())).assert_refused("not among");
}

#[test]
fn a_thumbnail_after_a_described_stack_is_no_obstacle() {
    let pages = [volume(), vec![0; 35]].concat();
    let shaped = r#"{"shape": [3, 5, 7]}"#;
    for later in [vec![(259, vec![7]), (262, vec![6])], vec![(256, vec![2])]] {
        let tiff = Tiff { later, ..Tiff::default() };
        for description in [&ome(r#"DimensionOrder="XYZCT""#, ""), shaped, "ImageJ=1\nimages=3"] {
            Case::file("a.tif", tiff.clone().described(description).plain(&pages)).check();
        }
        Case::file("a.tif", tiff.plain(&pages)).assert_refused("page 4");
    }
}

#[test]
fn harmless_oddities_of_text_are_read() {
    let described = format!("{META}Description = sample 7\nsecond try\nElementDataFile = LOCAL\n");
    assert!(notes(Case::headed("a.mha", described, &volume())).contains("second try"));

    let spaced = Case::file("a.mhd", format!("{META}ElementDataFile = my 1 slice %02d.raw 1 3 1"));
    let add = |case: Case, (slice, z)| case.and(&format!("my 1 slice {z:02}.raw"), slice);
    volume().chunks(35).zip(1..).fold(spaced, add).check();

    let attributes = r#"{"dark": [NaN, -Infinity], "note": "a \" NaN"}"#;
    let [two, mut three] = <[Case; 2]>::try_from(zarr()).ok().unwrap();
    two.and("a/s1/.zattrs", attributes).check();
    three.files[1].1.splice(1..1, format!(r#""attributes": {attributes},"#).bytes());
    three.check();
}

#[test]
fn a_written_stack_is_read_back_in_its_place() {
    let turned = [[0.0, 1.0, 0.0], [-1.0, 0.0, 0.0], [0.0, 0.0, -1.0]];
    for (size, unit) in [(19.5, "µm"), (1e-11, "m"), (7e10, "Å")] {
        let (origin, spacing) = ([4e7 * size, -size, 0.0], [size, 2.0 * size, 3.0 * size]);
        let frame = Frame { origin, spacing, axes: turned, unit: Some(unit.into()), is_ras: false };
        let file = tempfile::NamedTempFile::new().unwrap();
        let slice = |z: usize| Ok(volume()[35 * z..][..35].to_vec());
        let stack = Stack { shape: super::SHAPE, dtype: Dtype::U8, frame: &frame, slice: &slice };
        stack.write(file.as_file(), StackFormat::Tiff).unwrap();
        let read = Case::file("a.tif", std::fs::read(file.path()).unwrap()).check().calibration;
        for axis in 0..3 {
            assert!((read.origin[axis] - origin[axis]).abs() < 1e-6 * size, "{read:?}");
            assert!((read.spacing[axis] / spacing[axis] - 1.0).abs() < 1e-6, "{read:?}");
        }
        assert_eq!((read.axes, read.unit), (frame.axes, frame.unit));
    }
}
