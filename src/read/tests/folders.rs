use super::Case;
use super::pictures::folder;
use super::writers::Tiff;

fn slices(names: [&str; 3]) -> Case {
    folder(names, |slice| Tiff::default().plain(slice))
}

fn usual() -> Case {
    slices(["rec_8.tif", "rec_9.tif", "rec_10.tif"])
}

#[test]
fn other_files_are_ignored_and_named() {
    let strays = [".DS_Store", "._rec_8.tif", "Thumbs.db", "rec.log", "rec_pp1.tif", "rec_spr.bmp"];
    let notes = strays
        .iter()
        .fold(usual(), |case, name| case.and(&format!("scan/{name}"), "?"))
        .check()
        .notes;
    assert!(notes[0].ends_with(&strays.join(", ")), "{notes:?}");
}

#[test]
fn faults_name_the_slice() {
    slices(["a1.tif", "a2.tif", "a4.tif"])
        .assert_refused("slice 3 is missing between a2.tif and a4.tif");
    slices(["a1.tif", "a01.tif", "a2.tif"]).assert_refused("a01.tif and a1.tif");
    let narrow = Tiff::tagged(&[(256, 6)]).plain(&[0; 35]);
    usual()
        .and("scan/rec_7.tif", narrow)
        .assert_refused("rec_7.tif: is 6 × 5 of uint8, but other slices are 7 × 5");
    usual().and("scan/rec_11.tif", "").assert_refused("rec_11.tif: is cut off");
    usual().and("scan/rec_11.tif", Tiff::default().plain(&[0; 70])).assert_refused("has 2 pages");
    let joined = Tiff::default().described("ImageJ=1.54\nimages=3").of_pages(&[vec![vec![0; 105]]]);
    usual().and("scan/rec_11.tif", joined).assert_refused("has 3 pages");
    Case::folder("scan")
        .and("scan/notes.txt", "")
        .assert_refused("holds no TIFF, PNG, BMP, JPEG or DICOM slices");
}

#[test]
fn two_series_need_a_pattern() {
    let mut both =
        (0..5).fold(usual(), |case, angle| case.and(&format!("scan/shadow{angle}.tif"), "?"));
    both.assert_refused("5 of shadow*.tif and 3 of rec_*.tif");
    both.path = "scan/REC_*.tif".into();
    both.check();
}
