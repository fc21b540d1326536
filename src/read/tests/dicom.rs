//! DICOM in each of its encodings, and the series that must not be stacked.

use super::dicom_writer::*;
use super::frames::{ORIGIN, check, straight};
use super::writers::{big_shorts, encoded};
use super::{Case, volume};
use crate::scan::Dtype;

const FRAMES: u32 = 0x0028_0008;
const INSTANCE: u32 = 0x0020_0013;
const STEPS: [[f64; 3]; 3] = [[0.0, 0.1, 0.0], [-0.2, 0.0, 0.0], [0.0, 0.0, 0.3]];

fn position(z: f64) -> String {
    format!(r"4\5\{:.3}", 6.0 + 0.3 * z)
}

fn slice(z: usize) -> Dicom {
    Dicom::image(EXPLICIT, 8).pixels(&volume()[z * 35..][..35])
}

/// Files whose names and numbers run against their positions, and whose thickness is not their step.
fn series(make: impl Fn(usize) -> Dicom, encode: fn(&Dicom) -> Vec<u8>) -> Case {
    (0..3).fold(Case::folder("scan"), |case, z| {
        let image = make(z).text(POSITION, &position(z as f64)).text(0x0018_0050, "9");
        case.and(&format!("scan/IM{}", 3 - z), encode(&image.text(INSTANCE, &(3 - z).to_string())))
    })
}

fn usual() -> Case {
    series(slice, Dicom::file)
}

/// Three slices for each predictor, whose values are 601 times the sample's.
fn lossless() -> Vec<&'static [u8]> {
    let mut all = &include_bytes!("fixtures/lossless.bin")[..];
    std::iter::from_fn(|| {
        let len = *all.split_off_first()?;
        all.split_off(..len.into())
    })
    .collect()
}

pub(super) fn samples() -> Vec<Case> {
    let part = |data: &[u8], z: usize| data[z * 70..][..70].to_vec();
    // Twelve signed bits, with an overlay above them and no sign there.
    let twelve = encoded(|value| (0x4000 | (i16::from(value) - 50) & 0xfff).to_le_bytes());
    let signed = |z| {
        let icon = [Dicom::empty(IMPLICIT).short(0x0028_0010, 1), Dicom::image(IMPLICIT, 8)];
        let image = Dicom::image(IMPLICIT, 16)
            .short(0x0028_0101, 12)
            .short(0x0028_0103, 1)
            .text(0x0008_0008, "ORIGINAL");
        image.sequence(0x0088_0200, &icon).text(INTERCEPT, "-1000").pixels(&part(&twelve, z))
    };
    let runs = |z: usize| {
        let header = [2_u32, 64, 66].map(u32::to_le_bytes).concat();
        let segments = [&header, &[0; 52][..], &[222, 0], &[34], &volume()[z * 35..][..35]];
        Dicom::image(RLE, 16).fragments(&[&segments.concat()])
    };
    let empty = || Dicom::empty(EXPLICIT);
    let placed = [0.0, 1.0, 2.0]
        .map(|z| empty().sequence(0x0020_9113, &[empty().text(POSITION, &position(z))]));
    let shared = empty().sequence(0x0028_9145, &[empty().text(SLOPE, "0,5").text(INTERCEPT, "1")]);
    let enhanced = Dicom::image(EXPLICIT, 8).text(FRAMES, "3").sequence(0x5200_9229, &[shared]);
    let stepped = |image: Dicom| {
        image.text(FRAMES, "3").text(POSITION, &position(0.0)).text(0x0018_0088, "0.3")
    };
    let [first, second, third, ..] = lossless()[..] else { panic!("too few slices") };
    let jpeg = Dicom::image(LOSSLESS, 16).fragments(&[first, &second[..20], &second[20..], third]);
    vec![
        usual().and("scan/notes.txt", "?"),
        series(signed, Dicom::bare).giving(|value| value - 1050.0),
        series(|z| Dicom::image(BIG_ENDIAN, 16).pixels(&part(&big_shorts(), z)), Dicom::file),
        series(runs, Dicom::file),
        Case::file(
            "enhanced.dcm",
            enhanced.sequence(0x5200_9230, &placed).pixels(&volume()).file(),
        )
        .giving(|value| 1.0 + value / 2.0),
        Case::file("jpeg", stepped(jpeg).file()).giving(|value| 601.0 * value),
    ]
}

#[test]
fn positions_give_the_order_and_the_step() {
    for case in samples() {
        check(&case, ORIGIN, STEPS, Some("mm"));
    }
    assert_eq!(samples()[1].check().source.dtype(), Dtype::I16);
    let tilted = (0..3).fold(Case::folder("scan"), |case, z| {
        case.and(
            &format!("scan/{z}.dcm"),
            slice(z).text(POSITION, &format!(r"4\{}\{}", 5 + z, 6 + 2 * z)).file(),
        )
    });
    assert!(
        check(&tilted, ORIGIN, [STEPS[0], STEPS[1], [0.0, 1.0, 2.0]], Some("mm"))
            .contains("sheared")
    );
}

#[test]
fn every_predictor_of_lossless_jpeg_decodes() {
    assert_eq!(lossless().len(), 21);
    for pictures in lossless().chunks(3) {
        series(|z| Dicom::image(LOSSLESS, 16).fragments(&[pictures[z]]), Dicom::file)
            .giving(|value| 601.0 * value)
            .check();
    }
}

#[test]
fn each_slice_has_its_own_rescale() {
    let mut case = series(|z| slice(z).text(SLOPE, &(z + 1).to_string()), Dicom::file);
    case.expected.iter_mut().enumerate().for_each(|(at, value)| *value *= (at / 35 + 1) as f64);
    case.check();
}

#[test]
fn without_positions_the_numbers_must_count_up() {
    let numbered = |numbers: [usize; 3]| {
        (0..3).fold(Case::folder("scan"), |case, z| {
            let image = slice(z)
                .text(ORIENTATION, "")
                .text(0x0018_0050, "0.3")
                .text(INSTANCE, &numbers[z].to_string());
            case.and(&format!("scan/{}.dcm", 3 - z), image.file())
        })
    };
    assert!(
        check(&numbered([4, 5, 6]), [0.0; 3], straight([0.1, 0.2, 0.3]), Some("mm"))
            .contains("no positions")
    );
    numbered([4, 5, 7]).assert_refused("between 2.dcm and 1.dcm");
}

#[test]
fn what_does_not_fit_the_series_is_named() {
    let with =
        |image: Dicom, z: f64| usual().and("scan/IM9", image.text(POSITION, &position(z)).file());
    with(slice(0), 4.0).assert_refused("has a gap: IM1 and IM9");
    with(slice(0), 2.0).assert_refused("two slices in one place: IM1 and IM9");
    with(slice(0), 2.3).assert_refused("uneven steps: IM1 and IM9");
    with(slice(0).text(ORIENTATION, r"1\0\0\0\1\0"), 3.0)
        .assert_refused("IM9: has another orientation");
    with(slice(0).short(0x0028_0010, 5000), 3.0).assert_refused("IM9: is cut off");
    with(Dicom::image("1.2.840.10008.1.2.4.90", 8).fragments(&[b"??"]), 3.0)
        .assert_refused("JPEG 2000");
    with(slice(0).text(ORIENTATION, r"1\0\0\0\0\1").text(0x0008_0008, r"A\LOCALIZER"), 0.0).check();

    let second = with(
        slice(0).text(0x0020_000e, "1.2").text(0x0020_0011, "7").text(0x0008_103e, "scout"),
        3.0,
    );
    second.assert_refused(r#"7 ("scout", 1 files from IM9)"#);
    second.of_dataset("1.1").check();
}

#[test]
fn a_medium_with_an_index_is_searched() {
    let mut medium = usual();
    medium.files.iter_mut().for_each(|file| file.0 = file.0.replace("scan/", "scan/ST0/SE0/"));
    let index =
        [vec![0; 128], b"DICM".into(), Dicom::empty(EXPLICIT).text(0x0004_1130, "A").bare()];
    medium.and("scan/DICOMDIR", index.concat()).check();
}
