//! Scans as scanners deliver them: masks, samples in air, profiles and warnings.

use crate::results::number;
use crate::support::{Scratch, data};
use serde_json::Value;

const FOAM: &str =
    "generate foam --size 80,80,48 --cell 18 --wall 2.5 --fillet 3 --bow 1 --noise 0.05";

fn summary(scratch: &Scratch, arguments: &str) -> Value {
    scratch.voxplane(&format!("analyze {arguments} -o out --force --outputs summary,profiles"));
    scratch.json("out/summary.json")
}

#[track_caller]
fn assert_alike(found: &Value, truth: &Value, points: f64, share: f64) {
    let [porosity, surface] = ["porosity", "specific_surface"]
        .map(|key| [found, truth].map(|figures| figures[key].as_f64().unwrap()));
    assert!(100.0 * (porosity[0] - porosity[1]).abs() <= points, "{porosity:?}");
    assert!((surface[0] / surface[1] - 1.0).abs() <= share, "{surface:?}");
}

#[test]
fn a_drifting_plug_in_air_in_padding_needs_no_option() {
    let scratch = Scratch::new();
    scratch.voxplane(&format!("{FOAM} -o plain.tif"));
    scratch.voxplane(&format!("{FOAM} --plug 32 --padding --drift 0.5 -o plug.tif"));
    let truth = summary(&scratch, "plain.tif --threshold 127 --mask cylinder:39.5,39.5,32");
    let found = summary(&scratch, "plug.tif");
    assert!(truth["sample"].is_null() && found["warnings"].as_array().unwrap().is_empty());
    assert_alike(&found["sample"], &truth, 1.5, 0.03);
    assert!(
        (found["sample"]["volume"].as_f64().unwrap() / truth["measured"].as_f64().unwrap() - 1.0)
            .abs()
            < 0.05
    );
    assert_eq!(found["measured"], summary(&scratch, "plain.tif --mask cylinder")["measured"]);
    assert_alike(&summary(&scratch, "plug.tif --mask sample"), &found["sample"], 0.0, 0.005);

    let again = summary(&scratch, &format!("plug.tif {}", found["repeat"].as_str().unwrap()));
    assert_eq!((&again["area"], &again["sample"]), (&found["area"], &found["sample"]));
    assert!(scratch.voxplane("analyze plug.tif -o all").starts_with("sample's porosity"));
    let info: Value = serde_json::from_str(&scratch.voxplane("info plug.tif --json")).unwrap();
    for key in
        ["/threshold", "/levels", "/measured", "/repeat", "/sample/porosity", "/sample/volume"]
    {
        assert_eq!(info.pointer(key), found.pointer(key), "{key}");
    }
}

#[test]
fn a_box_as_a_mask_measures_what_its_crop_does() {
    let scratch = Scratch::new();
    scratch.voxplane(&format!("{FOAM} -o foam.tif"));
    let is_kept = |at: usize| (5..70).contains(&(at % 80)) && at / 6400 < 30;
    scratch.write("box.raw", Vec::from_iter((0..80 * 80 * 48).map(|at| 9 * u8::from(is_kept(at)))));
    let cropped = summary(&scratch, "foam.tif --threshold 127 --crop 5:70,:,:30");
    let masked = summary(&scratch, "foam.tif --threshold 127 --mask box.raw");
    for key in ["measured", "inside", "surfels"] {
        assert_eq!(masked[key], cropped[key], "{key}");
    }
    assert_alike(&masked, &cropped, 0.0, 0.003);
    let rows = scratch.table("out/profiles.csv");
    let along_z: Vec<_> =
        rows.iter().filter(|row| row["axis"] == "z" && !row["porosity"].is_empty()).collect();
    assert_eq!((rows.len(), along_z.len()), (80 + 80 + 48, 30));
    for (key, slack) in [("porosity", 1e-6), ("specific_surface", 0.01)] {
        let mean = along_z.iter().map(|row| number(row, key)).sum::<f64>() / 30.0;
        assert!((mean / masked[key].as_f64().unwrap() - 1.0).abs() < slack, "{key}");
    }
    let both = summary(&scratch, "foam.tif --threshold 127 --mask box.raw --crop :,:,10:");
    assert_eq!(both["measured"], 65 * 80 * 20);
}

#[test]
fn a_bad_mask_is_refused_with_its_cause() {
    let scratch = Scratch::new();
    scratch.voxplane("generate sphere --size 20,21,22 -o ball.tif");
    scratch.voxplane("generate sphere --size 16 -o small.npy");
    scratch.write("zeros.raw", vec![0; 20 * 21 * 22]);
    let message = scratch.refuse(1, "analyze ball.tif --mask small.npy -o out");
    assert!(
        ["small.npy", "16 × 16 × 16", "20 × 21 × 22"].iter().all(|part| message.contains(part)),
        "{message}"
    );
    assert!(scratch.refuse(1, "info ball.tif --mask zeros.raw").contains("all zeros"));
    assert!(scratch.refuse(1, "info ball.tif --mask gone.tif").contains("gone.tif"));
    for mask in ["cylinder:1,2", "cylinder:9,9,0", "cylinder:9,nan,3", "cylinder:99,99,3"] {
        scratch.refuse(2, &format!("info ball.tif --mask {mask}"));
    }
    scratch.refuse(2, "info ball.tif --flatten 1,x");
    assert!(!scratch.path("out").exists());
}

#[test]
fn a_thin_stack_has_the_specific_surface_of_a_thick_one() {
    let scratch = Scratch::new();
    // Layers with the normal (1, 1, 2), a period of 24 / √6 voxels and two faces each.
    let layers = |at: usize| u8::from((at % 49 + at / 49 % 49 + at / (49 * 49) * 2) % 24 < 12);
    scratch.write("layers_49x49x20_uint8.raw", Vec::from_iter((0..49 * 49 * 20).map(layers)));
    for slices in [4, 20] {
        let found = summary(&scratch, &format!("layers_49x49x20_uint8.raw --crop :,:,:{slices}"));
        let surface = found["specific_surface"].as_f64().unwrap();
        assert!((surface / (6f64.sqrt() / 12.0) - 1.0).abs() < 0.015, "{slices}: {surface}");
    }
}

#[test]
fn a_warning_is_printed_stored_and_at_the_top_of_the_report() {
    let scratch = Scratch::new();
    scratch.voxplane("generate sphere --size 64 --noise 0.05 -o ball.tif");
    let outcome = scratch.run(&["analyze", "ball.tif", "--crop", "20:44,20:44,20:44", "-o", "out"]);
    assert!(outcome.status == 0 && outcome.stderr.starts_with("warning: there is no second phase"));
    let found = scratch.json("out/summary.json");
    assert!(found["warnings"][0].is_string() && found["warnings"][0] == found["notes"][0]);
    let report = String::from_utf8(scratch.read("out/report.html")).unwrap();
    assert!(report.find("no second phase").unwrap() < report.find("<dl>").unwrap());
}

#[test]
#[ignore = "reads the folder named by VOXPLANE_DATA"]
fn real_scans_raise_no_alarm_and_only_parts_in_air_are_samples() {
    let scratch = Scratch::new();
    for (name, is_in_air) in [
        ("scans/liquid_foam.tiff", false),
        ("scans/trabecular_bone", false),
        ("scans/100_fiberform.tif", false),
        ("scans/sand_200x200x100_uint8.raw", false),
        ("scans/pu_foam", false),
        ("scans/machined_cylinder", true),
        ("gallery/fandisk-128.vol", true),
    ] {
        let info: Value =
            serde_json::from_str(&scratch.succeed(&["info", &data(name), "--json"])).unwrap();
        assert_eq!(info["warnings"], serde_json::json!([]), "{name}");
        assert_eq!(
            info["repeat"],
            format!("--threshold {} --mask none", info["threshold"]),
            "{name}"
        );
        assert_eq!(
            info["sample"]["porosity"].as_f64().map(|share| share < 0.01),
            is_in_air.then_some(true),
            "{name}"
        );
    }
}
