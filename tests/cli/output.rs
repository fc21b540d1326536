//! The main job: what it leaves on disk when it is refused, fails or is stopped.

use crate::support::Scratch;

fn with_a_ball() -> Scratch {
    let scratch = Scratch::new();
    scratch.voxplane("generate sphere --size 40 -o ball.tif");
    scratch
}

#[test]
fn bad_input_names_the_file_and_leaves_nothing() {
    let scratch = with_a_ball();
    let whole = scratch.read("ball.tif");
    scratch.write("cut.tif", &whole[..whole.len() - 300]);
    scratch.write("notes.txt", "not a volume");
    let before = scratch.listing(".");
    for name in ["missing.tif", "cut.tif", "notes.txt"] {
        assert!(scratch.refuse(1, &format!("analyze {name} -o new/out")).contains(name));
        assert!(scratch.refuse(1, &format!("normals {name} -o out.ply")).contains(name));
    }
    assert_eq!(scratch.listing("."), before);
}

#[test]
fn bad_usage_ends_with_status_two() {
    let scratch = with_a_ball();
    let lines = [
        ("analyze ball.tif -o out --tolerance 0.5", "tolerance"),
        ("analyze ball.tif -o out --width 0", "width"),
        ("analyze ball.tif -o out --threads 0", "threads"),
        ("analyze ball.tif -o out --outputs summary,movie", "movie"),
        ("analyze ball.tif -o out --outputs summary --mesh-format stl", "--outputs"),
        ("normals ball.tif -o out.xyz", ".ply"),
        ("generate cube --wall 2 -o out.tif", "--wall"),
        ("generate foam --cell 1 -o out.tif", "cells"),
        ("generate plane --normal 0,0,0 -o out.tif", "zero"),
    ];
    for (line, word) in lines {
        assert!(scratch.refuse(2, line).contains(word), "{line}");
    }
    assert_eq!(scratch.listing(".").len(), 1);
}

#[test]
fn force_replaces_an_earlier_run_and_nothing_else() {
    let scratch = with_a_ball();
    scratch.voxplane("analyze ball.tif -o out --outputs summary,labels");
    scratch.write("out/notes.txt", "mine");
    scratch.write("out/mesh.stl", "mine too");
    let before = scratch.contents("out");
    assert!(scratch.refuse(1, "analyze ball.tif -o out").contains("--force"));
    assert!(scratch.refuse(1, "analyze out/labels.tif -o out --force").contains("is the input"));
    assert!(scratch.refuse(1, "generate cube -o ball.tif").contains("--force"));
    assert!(scratch.contents("out") == before);

    scratch.voxplane("analyze ball.tif -o out --outputs regions --force");
    let left: Vec<_> = scratch.listing("out").into_iter().collect();
    assert_eq!(left, ["mesh.stl", "notes.txt", "regions.csv", "run.json"]);
}

#[test]
fn quiet_prints_nothing_and_verbose_logs_the_stages() {
    let scratch = with_a_ball();
    let quiet = scratch.run(&["analyze", "ball.tif", "-o", "a", "-q"]);
    assert_eq!((quiet.status, quiet.stdout + &quiet.stderr), (0, String::new()));
    let log = scratch.run(&["analyze", "ball.tif", "-o", "b", "-v"]).stderr;
    for stage in ["read", "surfels", "probe", "regions", "planes", "mesh", "write"] {
        assert!(
            log.contains(&format!("\"{stage}\""))
                && scratch.json("b/run.json")["seconds"][stage].is_number(),
            "{log}"
        );
    }
}

#[cfg(target_os = "linux")]
mod under_limits {
    use super::*;
    use std::os::unix::process::ExitStatusExt;
    use std::process::{Command, ExitStatus, Stdio};

    fn limited(scratch: &Scratch, limit: &str, line: &str) -> (Option<i32>, String) {
        let script = format!("ulimit {limit} && exec \"$0\" {line}");
        let mut shell = Command::new("sh");
        shell.args(["-c", &script, env!("CARGO_BIN_EXE_voxplane")]).current_dir(scratch.path("."));
        let output = shell.output().unwrap();
        (output.status.code(), String::from_utf8(output.stderr).unwrap())
    }

    #[test]
    fn a_failed_write_leaves_the_earlier_run_whole() {
        let scratch = with_a_ball();
        scratch.voxplane("analyze ball.tif -o out");
        let before = scratch.contents("out");
        let (status, message) =
            limited(&scratch, "-f 100", "analyze ball.tif --invert -o out --force");
        assert!(status == Some(1) && message.contains("out/"), "{message}");
        assert!(scratch.contents("out") == before);
    }

    #[test]
    fn a_run_too_large_for_memory_says_so_before_it_starts() {
        let scratch = Scratch::new();
        scratch
            .write("checks.raw", (0..151usize.pow(3)).map(|at| at as u8 % 2).collect::<Vec<_>>());
        let line = "analyze checks.raw --shape 151 --dtype uint8 --threads 2 -o out";
        let (status, message) = limited(&scratch, "-v 600000", line);
        assert!(status == Some(1) && message.contains("MiB of memory"), "{message}");
        assert!(!scratch.path("out").exists());
    }

    /// Sends `signal` to a run of `line` once it has begun, after the shell has done `prelude`.
    fn signalled(scratch: &Scratch, prelude: &str, line: &str, signal: &str) -> ExitStatus {
        let script = format!("{prelude} exec \"$0\" {line} -v");
        let mut shell = Command::new("env");
        // The test itself may have been started in the background, or under `nohup`.
        shell.args([
            "--default-signal=HUP,INT",
            "sh",
            "-c",
            &script,
            env!("CARGO_BIN_EXE_voxplane"),
        ]);
        let piped =
            shell.current_dir(scratch.path(".")).stdout(Stdio::null()).stderr(Stdio::piped());
        let mut run = piped.spawn().unwrap();
        std::io::Read::read_exact(run.stderr.as_mut().unwrap(), &mut [0]).unwrap();
        let script = format!("kill -{signal} {}", run.id());
        assert!(Command::new("sh").args(["-c", &script]).status().unwrap().success());
        run.wait_with_output().unwrap().status
    }

    fn with_a_slow_scan() -> Scratch {
        let scratch = with_a_ball();
        scratch.voxplane("generate foam --size 100 --noise 0.3 -o rough.npy");
        scratch
    }

    #[test]
    fn a_run_dies_by_its_signal_and_leaves_the_earlier_one_whole() {
        let scratch = with_a_slow_scan();
        for (command, target) in [("analyze", "out"), ("normals", "out/normals.ply")] {
            let finish = || scratch.voxplane(&format!("{command} ball.tif -o {target} --force"));
            finish();
            let (names, before) = (scratch.listing("out"), scratch.contents("out"));
            for (signal, number) in [("HUP", 1), ("INT", 2), ("TERM", 15), ("KILL", 9)] {
                let line = format!("{command} rough.npy -o {target} --force");
                assert_eq!(signalled(&scratch, "", &line, signal).signal(), Some(number));
                assert!(
                    before
                        .iter()
                        .all(|(name, bytes)| scratch.read(&format!("out/{name}")) == *bytes)
                );
                assert_eq!(scratch.listing("out") == names, signal != "KILL", "{command} {signal}");
            }
            finish();
            assert_eq!(scratch.listing("out"), names, "what a killed run left goes with the next");
        }
    }

    #[test]
    fn ignored_signals_stay_ignored() {
        let scratch = with_a_slow_scan();
        for signal in ["INT", "HUP"] {
            let (prelude, line) =
                (format!("trap '' {signal};"), "normals rough.npy --raw -o n.npy --force");
            assert!(signalled(&scratch, &prelude, line, signal).success());
        }
    }
}

#[test]
fn a_brief_run_has_the_same_tables_and_mesh_without_the_large_files() {
    let scratch = Scratch::new();
    scratch.voxplane("generate torus --size 32 --noise 0.05 -o torus.tif");
    scratch.voxplane("analyze torus.tif -o all");
    scratch.voxplane("analyze torus.tif -o brief --brief");
    for file in ["summary.json", "regions.csv", "neighbours.csv", "profiles.csv", "mesh.ply"] {
        assert!(scratch.read(&format!("brief/{file}")) == scratch.read(&format!("all/{file}")));
    }
    let has = |file: &str| scratch.path("brief").join(file).exists();
    assert!(has("report.html") && !has("normals.ply") && !has("polygons.ply"));
}
