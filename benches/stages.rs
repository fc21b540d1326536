//! Times each stage of the real command, on one thread and on all, from the `run.json` it writes.
//!
//! `cargo bench --bench stages` runs a sphere, a torus and two foams. After `--`, `foam512` runs a
//! 512³ foam instead, and `growth` compares each kind of surface with ten times as much of it.

use serde_json::Value;
use std::path::Path;
use std::process::Command;

const STAGES: [&str; 9] =
    ["read", "surfels", "probe", "regions", "planes", "measures", "mesh", "write", "total"];

/// The fastest time of each stage over some runs, which is the least disturbed.
struct Timing {
    seconds: [f64; STAGES.len()],
    surfels: f64,
    voxels: f64,
    peak_bytes: f64,
}

fn voxplane(folder: &Path, line: &str) {
    let mut command = Command::new(env!("CARGO_BIN_EXE_voxplane"));
    let status = command.args(line.split(' ')).args(["-q", "--force"]).current_dir(folder).status();
    assert!(status.is_ok_and(|status| status.success()), "voxplane {line} failed");
}

fn analyze(folder: &Path, threads: usize, runs: usize) -> Timing {
    let read = |name: &str| -> Value {
        serde_json::from_slice(&std::fs::read(folder.join("out").join(name)).unwrap()).unwrap()
    };
    let mut seconds = [f64::INFINITY; STAGES.len()];
    for _ in 0..runs {
        voxplane(folder, &format!("analyze in.npy -o out --threads {threads}"));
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

fn stages(folder: &Path, cores: usize, shape: &str, runs: usize) {
    voxplane(folder, &format!("generate {shape} -o in.npy"));
    let (one, all) = (analyze(folder, 1, runs), analyze(folder, cores, runs));
    println!("\n{shape}: {} surfels\n", one.surfels);
    print_row("", |k| STAGES[k].into());
    print_row("---", |_| "---".into());
    print_row("ns a surfel, 1 thread", |k| format!("{:.0}", 1e9 * one.seconds[k] / one.surfels));
    let speed_up = |k: usize| one.seconds[k] / all.seconds[k];
    print_row(&format!("speed-up, {cores} threads"), |k| format!("{:.2}", speed_up(k)));
    // Amdahl's law, solved for the serial share.
    let serial = |k: usize| ((cores as f64 / speed_up(k) - 1.0) / (cores as f64 - 1.0)).max(0.0);
    print_row("serial share", |k| format!("{:.0}%", 100.0 * serial(k)));
}

fn growth(folder: &Path, cores: usize) {
    println!(
        "| surface | surfels | ns a surfel | change | bytes a surfel, past ½ a voxel |\n|---|---|---|---|---|"
    );
    let pairs = [
        ("foam", "foam --noise 0.08 --size", ["192", "414"]),
        ("one plane", "plane --normal 3,7,1500 --size", ["1000,1000,16", "3162,3162,28"]),
        ("pure noise", "foam --noise 1000 --size", ["128", "276"]),
    ];
    for (name, shape, sizes) in pairs {
        let mut first = None;
        for size in sizes {
            voxplane(folder, &format!("generate {shape} {size} -o in.npy"));
            let Timing { seconds: [.., total], surfels, voxels, peak_bytes } =
                analyze(folder, cores, 2);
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
    if asked("growth") {
        growth(scratch.path(), cores);
    } else if asked("foam512") {
        stages(scratch.path(), cores, "foam --size 512 --cell 60 --noise 0.08", 3);
    } else {
        for shape in [
            "sphere --size 256",
            "torus --size 256",
            "foam --size 192",
            "foam --size 192 --noise 0.08",
        ] {
            stages(scratch.path(), cores, shape, 5);
        }
    }
}
