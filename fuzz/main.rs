//! Feeds the readers files that libFuzzer makes up. See `run`.
//!
//! An input is a line with the path to open and one with `--dataset`, and then each file after a line
//! of `===` and its name. A path that starts with `points` is read as points.

#![no_main]

use std::path::Path;
use voxplane::fit::Points;
use voxplane::{PointFileOptions, ReadOptions};

unsafe extern "Rust" {
    /// In `src/read/fuzzing.rs`.
    safe fn voxplane_decode(path: &Path, options: &ReadOptions) -> voxplane::Result<()>;
}

/// A relative path that cannot leave its folder.
fn harmless(bytes: &[u8]) -> String {
    let name = String::from_utf8_lossy(&bytes[..bytes.len().min(40)]).replace("..", "_");
    name.replace(char::is_control, "_").trim_start_matches('/').to_owned()
}

fn split<'a>(bytes: &'a [u8], mark: &[u8]) -> (&'a [u8], &'a [u8]) {
    let at = bytes.windows(mark.len()).position(|window| window == mark);
    at.map_or((bytes, &[]), |at| (&bytes[..at], &bytes[at + mark.len()..]))
}

libfuzzer_sys::fuzz_target!(|input: &[u8]| {
    let scratch = tempfile::tempdir().unwrap();
    // Readers also look in the folder above a file.
    let folder = scratch.path().join("in");
    let (head, mut files) = split(input, b"\n===");
    while !files.is_empty() {
        let file;
        (file, files) = split(files, b"\n===");
        let (name, content) = split(file, b"\n");
        let path = folder.join(harmless(name));
        let _ = std::fs::create_dir_all(path.parent().unwrap());
        let _ = std::fs::write(path, content);
    }

    let (name, dataset) = split(head, b"\n");
    let path = folder.join(harmless(name));
    if name.starts_with(b"points") {
        let mut options = PointFileOptions::default();
        options.grid = harmless(dataset).parse().ok();
        let _ = Points::read(path, &options);
    } else {
        let mut options = ReadOptions::default();
        options.dataset = (!dataset.is_empty()).then(|| harmless(dataset));
        options.channel = Some(0);
        let _ = voxplane_decode(&path, &options);
    }
});
