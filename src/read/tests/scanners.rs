//! The folders that scanners make: raw volumes with a text header, and slices with a log.

use super::frames::{check, straight};
use super::pictures::folder;
use super::writers::*;
use super::{Case, volume};

const VGI: &str = "{volume1}\n[representation]\nsize = 7 5 3\n[file1]\nSkipHeader = 0\nFileFormat = raw\nSize = 7 5 3\n\
    Name = D:\\Prüfung\\Würfel.vol\nDatatype = float\nBitsPerElement = 32\n\
    {volumeprimitive1}\n[geometry]\nresolution = 12.5 12.5 12.5\nunit = µm\n{volumeprimitive2}\n[geometry]\nunit = m\n";
const PCR: &str = "[Versions]\nVersion-PCR=2\n[VolumeData]\nVolume_SizeX=7\nVolume_SizeY=5\nVolume_SizeZ=3\n\
    VoxelSizeRec=0.0125\nVOL_File=S:\\CT\\WÜRFEL.VOL\n";
const XTEKCT: &str = "[XTekCT]\nName=a\nOutputFolderName=a_01\nOutputName=Würfel\nVoxelsX=7\nVoxelsY=5\nVoxelsZ=3\n\
    VoxelSizeX=0.0125\nVoxelSizeY=0.0125\nVoxelSizeZ=0.0125\nUnits=mm\n";
const INFO: &str = "! PyHST_SLAVE VOLUME INFO FILE\nNUM_X =  7\nNUM_Y =  5\nNUM_Z =  3\nvoxelSize =  12.5\nBYTEORDER = LOWBYTEFIRST\n";
const LOG: &str =
    "[System]\nCamera Pixel Size (um)=9.0\n[Acquisition]\nImage Pixel Size (um)=6.25\n";
const REC_LOG: &str = "[Acquisition]\nFilename Prefix=s\n[Reconstruction]\nSection to Section Step=1\nPixel Size (um)=12.5\n";

fn floats() -> Vec<u8> {
    encoded(|value| f32::from(value).to_le_bytes())
}

/// More of them than a volume has slices.
fn with_projections(case: Case) -> Case {
    (0..5).fold(case, |case, angle| {
        case.and(&format!("scan/s{angle:04}.tif"), Tiff::default().plain(&[0; 35]))
    })
}

/// The header or log comes first, and the data second.
fn described() -> Vec<Case> {
    let pair = |header: &str, text, data: &str| {
        Case::file(&format!("scan/{header}"), text).and(&format!("scan/{data}"), floats())
    };
    let mut bruker = folder(["s_rec0008.tif", "s_rec0009.tif", "s_rec0010.tif"], |slice| {
        Tiff::default().plain(slice)
    });
    bruker.files.insert(0, ("scan/s_rec.log".into(), REC_LOG.into()));
    vec![
        pair("a.vgi", VGI, "Würfel.vol"),
        pair("a.pcr", PCR, "Würfel.vol"),
        pair("a.xtekct", XTEKCT, "a_01/Würfel.vol"),
        pair("a.vol.info", INFO, "a.vol"),
        bruker.and("scan/s_rec_spr.bmp", "?"),
    ]
}

fn flat_jpegs() -> Case {
    folder(["1.jpg", "2.JPG", "3.jpeg"], |_| include_bytes!("fixtures/flat.jpg").into())
        .giving(|_| 10.0)
}

pub(super) fn samples() -> Vec<Case> {
    let mut pages = Case::file("a.tif", include_bytes!("fixtures/jpeg.tif"));
    pages.expected = (0..105).map(|at| f64::from(at / 35 * 10 + 10)).collect();
    [described(), vec![flat_jpegs().and("scan/s_spr.bmp", "?"), pages]].concat()
}

#[track_caller]
fn check_size(case: &Case) {
    let in_mm = ["pcr", "xtekct"].iter().any(|ending| case.files[0].0.ends_with(ending));
    let (size, unit) = if in_mm { (0.0125, "mm") } else { (12.5, "µm") };
    check(case, [0.0; 3], straight([size; 3]), Some(unit));
}

#[test]
fn the_header_the_data_or_the_folder_may_be_given() {
    for case in described() {
        let data = case.files[1].0.replace("0008.tif", "*");
        for path in [case.path.clone(), data, "scan".into()] {
            check_size(&with_projections(Case { path, ..case.clone() }));
        }
    }
}

#[test]
fn text_reads_the_same_in_any_encoding_line_ending_and_decimal_mark() {
    let encodings: [fn(&str) -> Vec<u8>; 5] = [
        |text| text.into(),
        |text| format!("\u{feff}{text}").into(),
        |text| encoding_rs::WINDOWS_1252.encode(text).0.into(),
        |text| format!("\u{feff}{text}").encode_utf16().flat_map(u16::to_be_bytes).collect(),
        |text| text.encode_utf16().flat_map(u16::to_le_bytes).collect(),
    ];
    for mut case in described() {
        let text = String::from_utf8(case.files[0].1.clone()).unwrap();
        for (ending, encode) in ["\n", "\r\n", "\r"]
            .into_iter()
            .flat_map(|ending| encodings.map(|encode| (ending, encode)))
        {
            case.files[0].1 =
                encode(&text.replace('\n', ending).replace("2.5", "2,5").replace("0.0", "0,0"));
            check_size(&case);
        }
    }
}

#[test]
fn the_size_of_a_volume_shows_its_type_or_that_it_is_cut_off() {
    let phoenix = |data: &[u8]| Case::file("a.pcr", PCR).and("a.vol", data);
    assert!(
        phoenix(&encoded(|value| [value, 0])).check().notes.concat().contains("read as uint16")
    );
    phoenix(&volume()).check();
    phoenix(&floats()[1..]).assert_refused("is cut off, or not the volume of a.pcr");
    Case::file("a.vgi", VGI.replace("7 5 3", "4000 4000 4000"))
        .and("a.vol", floats())
        .assert_refused("is cut off");
    Case::file("a.vgi", VGI).assert_refused("Würfel.vol");
    Case::file("a.vol", floats()).and("a.vgi", &VGI[..40]).assert_refused("a.vgi: has no");
    let two = Case { path: "scan".into(), ..described().remove(0) };
    two.and("scan/b.vol", floats())
        .and("scan/b.vol.info", INFO)
        .assert_refused("a.vgi, b.vol.info");
}

#[test]
fn bruker_slices_have_a_step_and_may_lie_below_the_projections() {
    let below = ["s_Rec/s_rec0008.tif", "s_Rec/s_rec0010.tif", "s_Rec/s_rec0012.tif"];
    let slices = folder(below, |slice| Tiff::default().plain(slice));
    let case = with_projections(slices.and("scan/s.log", LOG))
        .and("scan/s_Rec/s_rec.log", REC_LOG.replace("Step=1", "Step=2"));
    check(&case, [0.0; 3], straight([12.5, 12.5, 25.0]), Some("µm"));

    let projections = folder(["1.tif", "2.tif", "3.tif"], |slice| Tiff::default().plain(slice));
    assert!(
        projections.and("scan/s.log", LOG).check().notes.concat().contains("may be projections")
    );
}

#[test]
fn jpeg_copies_give_way_to_lossless_slices() {
    let mut both = folder(["a1.tif", "a2.tif", "a3.tif"], |slice| Tiff::default().plain(slice));
    both.files.extend(flat_jpegs().files);
    both.check();
}

#[test]
fn unread_formats_are_named_with_a_way_out() {
    Case::file("a.txm", b"\xd0\xcf\x11\xe0\xa1\xb1\x1a\xe1")
        .assert_refused("Zeiss TXM, which voxplane does not read: export");
    Case::file("a", b"ZISRAWFILE").assert_refused("Fiji");
}
