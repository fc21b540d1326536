//! A run in format 1, as release 0.1.0 wrote it. Nothing in `format1` may ever be made again.
//!
//! `scan.tif` is `generate cube --size 18,17,16 --noise 0.03 --spacing 2,2,3 --unit µm`, and
//! `run/run.json` has the options of the run.

use crate::keys::{json, lost_keys, words};
use crate::support::Scratch;
use serde_json::Value;
use std::collections::BTreeSet;
use std::path::PathBuf;

pub fn stored(file: &str) -> Vec<u8> {
    let path = PathBuf::from_iter([env!("CARGO_MANIFEST_DIR"), "tests/released/format1", file]);
    std::fs::read(path).unwrap()
}

fn listed_files(run: &Value) -> Vec<&str> {
    run["files"].as_array().unwrap().iter().map(|file| file.as_str().unwrap()).collect()
}

/// A scratch folder with `scan.tif` and its `run`.
pub fn with_stored_run() -> Scratch {
    let scratch = Scratch::new();
    scratch.write("scan.tif", stored("scan.tif"));
    std::fs::create_dir(scratch.path("run")).unwrap();
    for file in listed_files(&json(&stored("run/run.json"))) {
        let file = format!("run/{file}");
        scratch.write(&file, stored(&file));
    }
    scratch
}

/// The header of a PLY file, without its counts and comments.
pub fn ply_layout(file: &[u8]) -> Vec<String> {
    let text = String::from_utf8_lossy(file);
    let header = text.lines().take_while(|&line| line != "end_header");
    header
        .filter(|line| !line.starts_with("comment"))
        .map(
            |line| {
                if line.starts_with("element") { words(line)[..2].join(" ") } else { line.into() }
            },
        )
        .collect()
}

/// A recorded option as the command line spells it.
fn spelled(value: &Value, separator: &str) -> String {
    match value {
        Value::String(text) => text.clone(),
        Value::Array(items) => {
            Vec::from_iter(items.iter().map(|item| spelled(item, ":"))).join(separator)
        }
        _ => value.to_string(),
    }
}

/// Runs what the stored `run.json` records, into `new`.
fn repeat() -> Scratch {
    let (scratch, run) = (with_stored_run(), json(&stored("run/run.json")));
    let stems = listed_files(&run).into_iter().map(|file| file.split('.').next().unwrap());
    let outputs = Vec::from_iter(stems.filter(|&stem| stem != "run")).join(",");
    let mut line = format!("analyze {} -o new --outputs {outputs}", spelled(&run["input"], ""));
    for (key, value) in run["options"].as_object().unwrap() {
        let flag = key.replace('_', "-");
        match value {
            Value::Null | Value::Bool(false) => {}
            Value::Bool(true) => line += &format!(" --{flag}"),
            _ => line += &format!(" --{flag} {}", spelled(value, ",")),
        }
    }
    scratch.succeed(&words(&line));
    scratch
}

#[test]
fn its_options_repeat() {
    let scratch = repeat();
    let [old, new] = ["run", "new"].map(|run| json(&scratch.read(&format!("{run}/run.json"))));
    for (key, value) in old["options"].as_object().unwrap() {
        assert_eq!(&new["options"][key], value, "{key}");
    }
    // A given threshold leaves nothing of these to estimate.
    let exact = "shape spacing origin unit threshold threshold_method inverted inside nan surfels";
    let [old, new] = ["run", "new"].map(|run| json(&scratch.read(&format!("{run}/summary.json"))));
    for key in words(exact) {
        assert_eq!(new[key], old[key], "{key}");
    }
}

#[test]
fn a_new_run_has_its_keys_columns_and_layouts() {
    let scratch = repeat();
    for file in listed_files(&json(&stored("run/run.json"))) {
        let [old, new] = ["run", "new"].map(|run| scratch.read(&format!("{run}/{file}")));
        match file.split('.').nth(1).unwrap() {
            "json" => {
                let (mut old, new) = (json(&old), json(&new));
                if file == "run.json" && !cfg!(target_os = "linux") {
                    old["peak_memory_bytes"] = Value::Null;
                }
                assert_eq!(lost_keys(&old, &new, ""), [""; 0], "{file}");
            }
            "csv" => {
                let [old, new] = [old, new].map(|table| String::from_utf8(table).unwrap());
                let [old, new] =
                    [old, new].map(|table| format!("{},", table.lines().next().unwrap()));
                assert!(new.starts_with(&old), "{file} has the columns {new}");
            }
            "ply" => assert_eq!(ply_layout(&new), ply_layout(&old), "{file}"),
            _ => {
                let [old, new] = ["run", "new"].map(|run| info(&scratch, &format!("{run}/{file}")));
                // The stored file lost its origin, which is corrected.
                assert_eq!(
                    new["origin"],
                    json(&scratch.read("new/summary.json"))["origin"],
                    "{file}"
                );
                for key in words("shape dtype spacing unit") {
                    assert_eq!(new[key], old[key], "{file}: {key}");
                }
            }
        }
    }
}

fn info(scratch: &Scratch, file: &str) -> Value {
    json(scratch.succeed(&["info", file, "--threshold", "0", "--json"]).as_bytes())
}

#[test]
fn its_labels_open_as_a_volume() {
    let labels = info(&with_stored_run(), "run/labels.tif");
    let then = &json(&stored("printed.json"))["info run/labels.tif --threshold 0 --json"];
    for key in words("shape dtype spacing origin unit min max inside") {
        assert_eq!(labels[key], then[key], "{key}");
    }
    let summary = json(&stored("run/summary.json"));
    assert_eq!([&labels["shape"], &labels["max"]], [&summary["shape"], &summary["regions"]]);
}

#[test]
fn force_replaces_it_whole_and_leaves_the_users_files() {
    let scratch = with_stored_run();
    // Format 1 could list these too, and only their names matter here.
    let mut run = json(&stored("run/run.json"));
    for file in words("report.html mesh.obj mesh.stl mesh.vtp normals.pvtp") {
        run["files"].as_array_mut().unwrap().push(file.into());
        scratch.write(&format!("run/{file}"), "old");
    }
    scratch.write("run/run.json", run.to_string());
    // A later release may write files of these names, but this run did not.
    let own = ["notes.txt", "cells.csv", "thickness.tif"];
    own.iter().for_each(|file| scratch.write(&format!("run/{file}"), "mine"));

    let line = "analyze scan.tif -o run --outputs summary";
    scratch.fail(1, &words(line));
    assert_eq!(scratch.read("run/summary.json"), stored("run/summary.json"));

    scratch.succeed(&words(&format!("{line} --force")));
    let new = json(&scratch.read("run/run.json"));
    let left = std::fs::read_dir(scratch.path("run")).unwrap();
    let left = BTreeSet::from_iter(left.map(|file| file.unwrap().file_name()));
    assert_eq!(left, own.iter().chain(&listed_files(&new)).map(Into::into).collect());
    assert!(!scratch.path("run/regions.csv").exists());
    assert_ne!(scratch.read("run/summary.json"), stored("run/summary.json"));
    own.iter().for_each(|file| assert_eq!(scratch.read(&format!("run/{file}")), b"mine"));
}
