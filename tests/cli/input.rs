//! `voxplane info`, and the flags that choose what is inside.

use crate::support::{Scratch, data};
use serde_json::{Value, json};

/// A folder with `block_12x10x8_uint8.raw`: a block of 200 with a pore of 10, and a speck of 90.
fn with_block() -> Scratch {
    let value = |at: usize| match [at % 12, at / 12 % 10, at / 120] {
        [4, 4, 3] => 10,
        [2..8, 2..7, 2..6] => 200,
        [10, 8, 6] => 90,
        _ => 10,
    };
    let scratch = Scratch::new();
    scratch.write(BLOCK, Vec::from_iter((0..960).map(value)));
    scratch
}

const BLOCK: &str = "block_12x10x8_uint8.raw";

fn info(scratch: &Scratch, path: &str, flags: &[&str]) -> Value {
    serde_json::from_str(&scratch.succeed(&[&["info", path, "--json"], flags].concat())).unwrap()
}

#[test]
fn info_has_the_documented_keys() {
    let scratch = with_block();
    let found = info(&scratch, BLOCK, &["--spacing", "2", "--unit", "mm", "--crop", "1:,:,2:8"]);
    let expected = json!({
        "shape": [11, 10, 6], "dtype": "uint8", "spacing": [2.0, 2.0, 2.0], "origin": [2.0, 0.0, 4.0],
        "unit": "mm", "min": 10, "max": 200, "mean": (119.0 * 200.0 + 90.0 + 5400.0) / 660.0,
        "threshold": 90, "inside": 119,
    });
    for (key, value) in expected.as_object().unwrap() {
        assert_eq!(&found[key], value, "{key}");
    }
    let outcome = scratch.run(&["info", BLOCK]);
    assert!(outcome.stdout.contains("value > 90 (Otsu)") && outcome.stderr.contains("label image"));
}

#[test]
fn flags_choose_what_is_inside() {
    let scratch = with_block();
    for (flags, inside) in [
        ("--threshold 10", 120),
        ("--threshold -1", 960),
        ("--threshold 10 --invert", 840),
        ("--label 90", 1),
        ("--threshold 10 --min-speck 2", 119),
        ("--threshold 10 --min-pore 2", 121),
        ("--threshold 100 --smooth 0.5", 120),
    ] {
        assert_eq!(
            info(&scratch, BLOCK, &Vec::from_iter(flags.split(' ')))["inside"],
            inside,
            "{flags}"
        );
    }
}

#[test]
fn bad_usage_and_bad_files_end_differently() {
    let scratch = with_block();
    for flags in [
        "--threshold nan",
        "--threshold 1 --label 1",
        "--spacing 0",
        "--spacing 1,2",
        "--crop 0:13,:,:",
        "--crop 3:3,:,:",
        "--smooth -1",
        "--dtype complex",
    ] {
        scratch.fail(2, &Vec::from_iter(["info", BLOCK].into_iter().chain(flags.split(' '))));
    }
    assert!(scratch.fail(1, &["info", "gone.tif"]).contains("gone.tif"));
    assert!(scratch.fail(1, &["info", BLOCK, "--shape", "12,10,9"]).contains(BLOCK));
}

#[test]
#[cfg(target_os = "linux")]
fn a_volume_past_a_memory_cap_is_refused_at_once() {
    let scratch = Scratch::new();
    let sparse = std::fs::File::create(scratch.path("4000x4000x4000_uint8.raw")).unwrap();
    sparse.set_len(4000_u64.pow(3)).unwrap();
    let mut capped = std::process::Command::new("sh");
    capped.args([
        "-c",
        r#"ulimit -v 2000000 && exec "$0" info --threads 2 "$1""#,
        env!("CARGO_BIN_EXE_voxplane"),
    ]);
    let output = capped.arg(scratch.path("4000x4000x4000_uint8.raw")).output().unwrap();
    let message = String::from_utf8_lossy(&output.stderr);
    assert!(output.status.code() == Some(1) && message.contains("of memory"), "{message}");
}

#[test]
#[ignore = "needs the data folder that VOXPLANE_DATA names"]
fn real_scans_open_with_no_option() {
    for (name, shape) in [
        ("liquid_foam.tiff", [100; 3]),
        ("100_fiberform.tif", [100; 3]),
        ("trabecular_bone", [200; 3]),
        ("sand_200x200x100_uint8.raw", [200, 200, 100]),
    ] {
        let found = info(&Scratch::new(), &data(&format!("scans/{name}")), &[]);
        assert_eq!((&found["shape"], &found["spacing"]), (&json!(shape), &json!([1.0, 1.0, 1.0])));
    }
}
