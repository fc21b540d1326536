//! Times each stage of the real command, on one thread and on all, from the `run.json` it writes.
//!
//! `cargo bench --bench stages` runs a sphere, a torus and two foams. After `--`, `foam512` runs a
//! realistic 512³ foam instead, and `growth` compares each kind of surface with ten times as much of it.
//! Any other arguments are files to time.

mod serial;

use serde_json::Value;
use std::path::{Path, PathBuf};
use std::process::Command;

const STAGES: [&str; 9] =
    ["read", "surfels", "probe", "regions", "planes", "measures", "mesh", "write", "total"];

/// Scans of a foam with fillets and bowed walls, and of one with struts.
const CLOSED_FOAM: &str = "foam --cell 40 --wall 3 --fillet 4 --bow 3 --noise 0.05 --dtype uint16";
const OPEN_FOAM: &str = "foam --cell 40 --wall=-1.5 --fillet 8 --bow 3 --noise 0.05 --dtype uint16";

/// The fastest time of each stage over some runs, which is the least disturbed.
struct Timing {
    seconds: [f64; STAGES.len()],
    surfels: f64,
    voxels: f64,
    peak_bytes: f64,
}

fn voxplane(folder: &Path, line: &str, last: &Path) {
    let mut command = Command::new(env!("CARGO_BIN_EXE_voxplane"));
    command.args(["-q", "--force"]).args(line.split(' ')).arg(last).current_dir(folder);
    assert!(command.status().is_ok_and(|status| status.success()), "{command:?} failed");
}

fn generate(folder: &Path, shape: &str) -> PathBuf {
    let file = folder.join("in.npy");
    voxplane(folder, &format!("generate {shape} -o"), &file);
    file
}

fn analyze(folder: &Path, input: &Path, threads: usize, runs: usize) -> Timing {
    let read = |name: &str| -> Value {
        serde_json::from_slice(&std::fs::read(folder.join("out").join(name)).unwrap()).unwrap()
    };
    let mut seconds = [f64::INFINITY; STAGES.len()];
    for _ in 0..runs {
        voxplane(folder, &format!("analyze -o out --threads {threads}"), input);
        let run = read("run.json");
        seconds =
            std::array::from_fn(|k| seconds[k].min(run["seconds"][STAGES[k]].as_f64().unwrap()));
    }
    let summary = read("summary.json");
    Timing {
        seconds,
        surfels: summary["surfels"].as_f64().unwrap(),
        voxels: (0..3).map(|k| summary["shape"][k].as_f64().unwrap()).product(),
        peak_bytes: read("run.json")["peak_memory_bytes"].as_f64().unwrap_or(f64::NAN),
    }
}

fn print_row(name: &str, cell: impl Fn(usize) -> String) {
    println!("| {name} | {} |", (0..STAGES.len()).map(cell).collect::<Vec<_>>().join(" | "));
}

fn stages(folder: &Path, cores: usize, name: &str, input: &Path, runs: usize) {
    let (one, all) = (analyze(folder, input, 1, runs), analyze(folder, input, cores, runs));
    println!("\n{name}: {} surfels, {:.0} MB at the peak\n", one.surfels, all.peak_bytes / 1e6);
    print_row("", |k| STAGES[k].into());
    print_row("---", |_| "---".into());
    print_row("ns a surfel, 1 thread", |k| format!("{:.0}", 1e9 * one.seconds[k] / one.surfels));
    let speed_up = |k: usize| one.seconds[k] / all.seconds[k];
    print_row(&format!("speed-up, {cores} threads"), |k| format!("{:.2}", speed_up(k)));
    if cfg!(target_os = "linux") {
        let serial = serial::seconds(folder, input);
        print_row("ms with one thread busy", |k| format!("{:.0}", 1e3 * serial[k]));
        print_row("of the time on 1 thread", |k| {
            format!("{:.1}%", 100.0 * serial[k] / one.seconds[k])
        });
    }
}

fn growth(folder: &Path, cores: usize) {
    println!(
        "| surface | surfels | ns a surfel | change | bytes a surfel, past ½ a voxel |\n|---|---|---|---|---|"
    );
    let [closed, open] = [CLOSED_FOAM, OPEN_FOAM].map(|foam| format!("{foam} --size"));
    let pairs = [
        ("closed foam", &*closed, ["192", "414"]),
        ("open foam", &*open, ["256", "552"]),
        ("ideal foam", "foam --noise 0.08 --size", ["192", "414"]),
        ("one plane", "plane --normal 3,7,1500 --size", ["1000,1000,16", "3162,3162,28"]),
        ("pure noise", "foam --noise 1000 --size", ["128", "276"]),
    ];
    for (name, shape, sizes) in pairs {
        let mut first = None;
        for size in sizes {
            let input = generate(folder, &format!("{shape} {size}"));
            let Timing { seconds: [.., total], surfels, voxels, peak_bytes } =
                analyze(folder, &input, cores, 2);
            let each = 1e9 * total / surfels;
            let change = 100.0 * (each / *first.get_or_insert(each) - 1.0);
            println!(
                "| {name} | {surfels} | {each:.0} | {change:+.0}% | {:.0} |",
                (peak_bytes - voxels / 2.0) / surfels
            );
        }
    }
}

fn main() {
    let asked = |word: &str| std::env::args().any(|argument| argument == word);
    // `cargo test --all-targets` runs benchmarks too, without this flag.
    if !asked("--bench") {
        return;
    }
    let (scratch, cores) = (tempfile::tempdir().unwrap(), rayon::current_num_threads().max(2));
    let folder = scratch.path();
    let generated =
        |shape: &str, runs| stages(folder, cores, shape, &generate(folder, shape), runs);
    let is_file = |word: &String| !["--bench", "growth", "foam512"].contains(&word.as_str());
    let files = Vec::from_iter(std::env::args().skip(1).filter(is_file));
    if asked("growth") {
        growth(folder, cores);
    } else if asked("foam512") {
        generated(&format!("{CLOSED_FOAM} --size 512"), 1);
    } else if files.is_empty() {
        generated("sphere --size 256", 5);
        generated("torus --size 256", 5);
        generated("foam --size 192", 5);
        generated(&format!("{CLOSED_FOAM} --size 192"), 3);
    }
    for file in files {
        stages(folder, cores, &file, &std::path::absolute(&file).unwrap(), 3);
    }
}
