//! Files that could be misread get a message with the cause, and the option that settles it.

use super::round_trips::all_cases;
use super::samples::{META, NRRD, amira};
use super::writers::*;
use super::{Case, volume};

#[test]
fn channels_and_time_points_must_be_chosen_and_exist() {
    for case in all_cases().filter(|case| case.path != "frames.tif") {
        if case.options.channel.is_some() {
            case.clone().with(|options| options.channel = None).assert_refused("--channel");
        } else if case.options.time.is_some() {
            case.clone().with(|options| options.time = None).assert_refused("--time");
        }
        case.clone().with(|options| options.channel = Some(9)).assert_refused("channel");
        case.with(|options| options.time = Some(9)).assert_refused("time");
    }
}

#[test]
fn raw_files_must_fit_their_size() {
    Case::file("a_7x5x2_uint8.raw", volume()).assert_refused("--shape 7,5,3");
    Case::file("a_7x5x3_uint8.raw", big_shorts()).assert_refused("2 bytes a voxel");
    Case::file("a_7x5x3.raw", big_shorts()).assert_refused("--dtype");
    Case::headed("a_7x5x3_uint8.raw", "head", &volume()).assert_refused("--offset 4");
    Case::file("a_7x5x2_uint8.raw.gz", gzip(&volume())).assert_refused("35 bytes more");
    Case::file("a.raw", volume()).assert_refused("--shape X,Y,Z and --dtype");
    Case::file("a.raw", volume()).and("a.mhd", META).assert_refused("a.mhd");
    let headed = Case::file("a.nii", nifti1(false).then(&volume()));
    headed.with(|options| options.shape = Some([3, 5, 7])).assert_refused("leave out --shape");
}

#[test]
fn headers_may_not_claim_more_than_there_is() {
    let vol =
        |side: u64, version| format!("X: {side}\nY: {side}\nZ: {side}\nVersion: {version}\n.\n");
    Case::headed("a.vol", vol(32_001, 2), &volume()).assert_refused("past the limit of 32000");
    Case::headed("a.vol", vol(u64::MAX, 2), &volume()).assert_refused("more values than");
    Case::headed("a.vol", vol(0, 2), &[]).assert_refused("no voxels");
    Case::headed("a.vol", vol(4000, 2), &volume()).assert_refused("is cut off");
    Case::headed("a.vol", vol(4000, 3), &zlib(&volume())).assert_refused("cannot hold");
    let tiff = |tiff: Tiff| Case::file("a.tif", tiff.plain(&volume()));
    tiff(Tiff::tagged(&[(256, 30_000), (257, 30_000), (259, 5)])).assert_refused("cannot hold");
    tiff(Tiff::default().described("ImageJ=1.54\nimages=4"))
        .assert_refused("3 pages and describes 4");
    tiff(Tiff::default().described(r#"{"shape": [4, 5, 7]}"#))
        .assert_refused("3 pages and describes 4");
}

#[test]
fn corrupt_and_unsupported_files_say_so() {
    let mut circle = Tiff::default().plain(&volume());
    let end = circle.len() - 4;
    circle.copy_within(4..8, end);
    Case::file("a.tif", circle).assert_refused("circle");
    let nested = Tiff::default().described("<OME>".repeat(100_000)).plain(&[0; 35]);
    Case::file("a.tif", nested).assert_refused("nested too deeply");
    let mut flipped = zlib(&volume());
    *flipped.last_mut().unwrap() ^= 1;
    Case::headed("a.vol", "X: 7\nY: 5\nZ: 3\nVersion: 3\n.\n", &flipped).assert_refused("checksum");
    let nrrd = |fields: &str| {
        Case::headed(
            "a.nrrd",
            format!("{NRRD}{fields}\n\n").replace("uchar", "short"),
            &big_shorts(),
        )
    };
    nrrd("encoding: raw").assert_refused("no endian");
    nrrd("encoding: raw\nsizes: 3 5 7").assert_refused("two different values of sizes");
    Case::file("a.mhd", format!("{META}ElementDataFile = gone.raw")).assert_refused("gone.raw");
    let uneven = amira("BINARY", "CoordType \"rectilinear\"", "{ byte Data } @1");
    Case::headed("a.am", uneven, &volume()).assert_refused("rectilinear");
    Case::file("a.npy", npy("<c8", "False", "1, 1, 1", &[0; 8])).assert_refused("unsupported type");
    Case::file("a.tif", "not a picture").assert_refused("misnamed");
    Case::file("a.tif", "").assert_refused("is empty");
}

#[test]
fn surplus_data_get_a_warning() {
    let header = format!("{META}ElementDataFile = LOCAL\n");
    let notes =
        |tail: &[u8]| Case::headed("a.mha", &header, &[&volume(), tail].concat()).check().notes;
    assert!(notes(&[0; 35])[0].contains("35 bytes more"));
    assert!(notes(b"\r\n").is_empty());
}
