//! Every command and flag, with each of its named values, given to the real binary.

use crate::keys::{POINTS_2D, POINTS_3D, json, words};
use crate::support::Scratch;
use serde_json::{Value, json};

const GENERAL: [&str; 7] = ["--threads 1", "--force", "-q", "--quiet", "-v", "-vv", "--verbose"];

/// Runs `command` once with each of `flags`.
fn accepts(scratch: &Scratch, command: &str, flags: &[&str]) {
    for flags in flags {
        scratch.succeed(&words(&format!("{command} {flags}")));
    }
}

/// Runs each set of flags through `analyze`, which must record it, and through `others`.
fn records(scratch: &Scratch, input: &str, others: &[&str], cases: &[(&str, Value)]) {
    for (flags, expected) in cases {
        accepts(scratch, &format!("analyze {input} -o out --force --outputs summary"), &[flags]);
        let run = json(&scratch.read("out/run.json"));
        for (key, value) in expected.as_object().unwrap() {
            assert_eq!(&run["options"][key], value, "{flags}: {key}");
        }
        for other in others {
            accepts(scratch, &format!("{other} {input}"), &[flags]);
        }
    }
}

fn with_sphere() -> Scratch {
    let scratch = Scratch::new();
    scratch.succeed(&words("generate sphere --size 16 -o ball.npy"));
    scratch
}

#[test]
fn reading_and_thresholds() {
    let cases = [
        ("--threshold auto", json!({ "threshold": "auto" })),
        ("--threshold 0.5 --invert", json!({ "threshold": 0.5, "invert": true })),
        ("--threshold -3", json!({ "threshold": -3 })),
        ("--label 0", json!({ "label": 0 })),
        ("--smooth 0.7", json!({ "smooth": 0.7 })),
        ("--min-speck 2 --min-pore 3", json!({ "min_speck": 2, "min_pore": 3 })),
        ("--spacing 2 --unit mm", json!({ "spacing": [2.0, 2.0, 2.0], "unit": "mm" })),
        ("--spacing 1,2,0.5", json!({ "spacing": [1.0, 2.0, 0.5] })),
        ("--crop 1:15,2:14,3:13", json!({ "crop": [[1, 15], [2, 14], [3, 13]] })),
        ("--crop :,:,4:12", json!({})),
        ("--channel 0 --time 0 --level 0", json!({ "channel": 0, "time": 0, "level": 0 })),
    ];
    records(&with_sphere(), "ball.npy", &["info", "normals -o n.ply --force"], &cases);
}

#[test]
fn raw_files() {
    let scratch = Scratch::new();
    let dtypes = "uint8 int8 uint16 int16 uint32 int32 uint64 int64 float32 float64";
    for (dtype, endian) in words(dtypes).into_iter().zip(["little", "big"].into_iter().cycle()) {
        let bits: usize = dtype.trim_start_matches(char::is_alphabetic).parse().unwrap();
        let voxels = (0..24).flat_map(|voxel| vec![if voxel < 12 { 0 } else { 64 }; bits / 8]);
        scratch.write("in.raw", Vec::from_iter([9; 5].into_iter().chain(voxels)));
        let flags = format!("--shape 2,3,4 --dtype {dtype} --endian {endian} --offset 5");
        let expected = json!({ "shape": [2, 3, 4], "dtype": dtype, "endian": endian, "offset": 5 });
        records(&scratch, "in.raw", &["info", "normals -o n.ply --force"], &[(&flags, expected)]);
    }
}

#[test]
fn the_surface() {
    let cases = [
        ("--border open --algorithm pr1", json!({ "border": "open", "algorithm": "pr1" })),
        ("--border closed --algorithm ph", json!({ "border": "closed", "algorithm": "ph" })),
        ("--algorithm pr --width 2", json!({ "algorithm": "pr", "width": "2" })),
        ("--width 1.5 --tolerance 7/2", json!({ "width": "3/2", "tolerance": "7/2" })),
    ];
    records(&with_sphere(), "ball.npy", &["normals -o n.ply --force"], &cases);
}

#[test]
fn outputs() {
    let scratch = with_sphere();
    let default = "summary.json regions.csv neighbours.csv orientations.csv normals.ply \
                   polygons.ply mesh.ply report.html run.json";
    let all = "--outputs summary,regions,neighbours,orientations,normals,polygons,mesh,labels,report \
               --mesh-format ply,obj,stl,vtp";
    accepts(&scratch, "analyze ball.npy", &["--output default", &format!("-o all {all}")]);
    for file in words(default) {
        assert!(scratch.path("default").join(file).is_file(), "{file}");
    }
    for file in words(default).into_iter().chain(words("labels.tif mesh.obj mesh.stl mesh.vtp")) {
        assert!(scratch.path("all").join(file).is_file(), "{file}");
    }
    accepts(&scratch, "normals ball.npy", &["--output best.ply", "--raw -o raw.ply"]);
}

#[test]
fn generate() {
    let flags = [
        "sphere --size 12 --output a.tif --spacing 1,2,3 --unit µm",
        "torus --size 20,20,18 --seed 5 -o b.npy --dtype uint8",
        "cube --size 14 --noise 0.08 -o c.vol",
        "plane --size 8 --normal -1,2,3 -o d.raw --dtype uint16",
        "foam --size 16 --wall 1.5 --cell 9 -o e.tif --spacing 5",
    ];
    accepts(&Scratch::new(), "generate", &flags);
}

#[test]
fn fit() {
    let scratch = Scratch::new();
    scratch.write("3d.csv", POINTS_3D);
    scratch.write("2d.csv", POINTS_2D);
    scratch.write("comma.csv", POINTS_3D.replace(',', ",5;").replace("x,5;y,5;", "x;y;"));
    let searches = [
        "--method exact --work-limit 1e7 --count 2 --labels l.csv --force",
        "--method approx --epsilon 1/2 --labels l.npy --force",
        "--work-limit 5000000 --labels l.txt --force",
    ];
    let planes =
        ["--method sweep", "--method exhaustive", "--method delaunay", "--all", "--preimage"];
    for model in ["plane 3d.csv", "hyperplane 2d.csv"] {
        accepts(&scratch, &format!("fit {model}"), &[&searches[..], &planes].concat());
    }
    accepts(&scratch, "fit hyperplane 2d.csv", &["--svg line.svg"]);
    accepts(&scratch, "fit annulus 2d.csv", &searches);
    accepts(&scratch, "fit annulus 2d.csv", &["--margin 5/2 --svg ring.svg"]);
    accepts(&scratch, "fit blurred 3d.csv", &["--norm l2", "--norm linf"]);
    for (model, columns) in
        [("plane", "z,y,1"), ("hyperplane", "x,2"), ("blurred", "3,2,x"), ("annulus", "1,y")]
    {
        let flags = [
            "3d.csv --decimal point --width 7/3 --json",
            "comma.csv --decimal comma --grid 0.5 --width 1.5",
        ];
        accepts(&scratch, &format!("fit {model} --columns {columns}"), &flags);
    }
}

#[test]
fn general_flags_go_before_or_after_any_command() {
    let scratch = with_sphere();
    scratch.write("3d.csv", POINTS_3D);
    for (number, flag) in GENERAL.iter().enumerate() {
        let commands = [
            &format!("analyze ball.npy --outputs summary -o {number}"),
            &format!("normals ball.npy --raw -o {number}.ply"),
            &format!("generate cube --size 12 -o {number}.npy"),
            "info ball.npy",
            "fit plane 3d.csv",
        ];
        commands.iter().for_each(|command| accepts(&scratch, command, &[flag]));
        accepts(&scratch, flag, &["info ball.npy"]);
    }
    accepts(&scratch, "", &["-h", "--help", "help", "help fit", "fit help plane", "info -h"]);
    for flag in ["-V", "--version"] {
        assert_eq!(
            scratch.succeed(&[flag]).trim(),
            concat!("voxplane ", env!("CARGO_PKG_VERSION"))
        );
    }
}

#[test]
fn exit_statuses() {
    let scratch = Scratch::new();
    scratch.fail(1, &words("info absent.tif"));
    scratch.fail(2, &words("info absent.tif --no-such-flag"));
}
