//! The time for which a run keeps only one thread busy, by watching its threads in Linux's `/proc`.

use super::STAGES;
use std::io::{BufRead, BufReader};
use std::path::Path;
use std::process::{Command, Stdio};
use std::sync::mpsc;
use std::time::{Duration, Instant};

/// More than a small machine has cores, so that work which only two can share is not mistaken for
/// parallel. A thread that waits for a core counts as busy.
const THREADS: &str = "8";

const PAUSE: Duration = Duration::from_millis(1);

/// For each of [`STAGES`], the seconds with just one thread busy.
pub fn seconds(folder: &Path, input: &Path) -> [f64; STAGES.len()] {
    let mut command = Command::new(env!("CARGO_BIN_EXE_voxplane"));
    command.args(["analyze", "-v", "--force", "-o", "out", "--threads", THREADS]).arg(input);
    let mut child =
        command.current_dir(folder).stdout(Stdio::null()).stderr(Stdio::piped()).spawn().unwrap();
    let (log, (ended, ends)) = (BufReader::new(child.stderr.take().unwrap()), mpsc::channel());
    std::thread::spawn(move || {
        for line in log.lines().map_while(Result::ok).filter(|line| line.contains("done in")) {
            let stage = STAGES.iter().position(|stage| line.contains(&format!("\"{stage}\"")));
            stage.into_iter().for_each(|stage| ended.send(stage).unwrap_or(()));
        }
    });
    let (mut seconds, mut unclaimed, mut last) = ([0.0; STAGES.len()], 0.0, Instant::now());
    while child.try_wait().unwrap().is_none() {
        std::thread::sleep(PAUSE);
        let passed = std::mem::replace(&mut last, Instant::now()).elapsed().as_secs_f64();
        if busy_threads(child.id()) == 1 {
            unclaimed += passed;
            seconds[STAGES.len() - 1] += passed;
        }
        ends.try_iter().for_each(|stage| seconds[stage] += std::mem::take(&mut unclaimed));
    }
    assert!(child.wait().unwrap().success(), "{command:?} failed");
    seconds
}

fn busy_threads(process: u32) -> usize {
    let threads =
        std::fs::read_dir(format!("/proc/{process}/task")).into_iter().flatten().flatten();
    let states =
        threads.filter_map(|thread| std::fs::read_to_string(thread.path().join("stat")).ok());
    states.filter(|line| line.contains(") R ")).count()
}
