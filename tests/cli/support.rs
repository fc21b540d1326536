//! Runs the binary in a scratch folder.

use std::path::{Path, PathBuf};
use std::process::Command;

/// A folder that is removed at the end of the test. Commands run inside it.
pub struct Scratch(tempfile::TempDir);

pub struct Outcome {
    pub status: i32,
    pub stdout: String,
    pub stderr: String,
}

impl Scratch {
    pub fn new() -> Self {
        Self(tempfile::tempdir().unwrap())
    }

    pub fn path(&self, name: impl AsRef<Path>) -> PathBuf {
        self.0.path().join(name)
    }

    pub fn write(&self, name: &str, content: impl AsRef<[u8]>) {
        std::fs::write(self.path(name), content).unwrap();
    }

    pub fn read(&self, name: &str) -> Vec<u8> {
        std::fs::read(self.path(name)).unwrap()
    }

    pub fn command(&self, arguments: &[&str]) -> Command {
        let mut command = Command::new(env!("CARGO_BIN_EXE_voxplane"));
        command.args(arguments).current_dir(self.0.path());
        command
    }

    pub fn run(&self, arguments: &[&str]) -> Outcome {
        let output = self.command(arguments).output().unwrap();
        let text = |bytes: &[u8]| String::from_utf8_lossy(bytes).into_owned();
        let (stdout, stderr) = (text(&output.stdout), text(&output.stderr));
        Outcome { status: output.status.code().expect("killed by a signal"), stdout, stderr }
    }

    /// Standard output of a command that must succeed.
    pub fn succeed(&self, arguments: &[&str]) -> String {
        let outcome = self.run(arguments);
        assert_eq!(outcome.status, 0, "{arguments:?}: {}", outcome.stderr);
        outcome.stdout
    }

    /// Standard error of a command that must end with `status`.
    pub fn fail(&self, status: i32, arguments: &[&str]) -> String {
        let outcome = self.run(arguments);
        assert_eq!(outcome.status, status, "{arguments:?}: {}", outcome.stderr);
        outcome.stderr
    }
}

/// A file of other people's data, for `#[ignore]`d tests.
pub fn data(name: &str) -> String {
    let folder = std::env::var("VOXPLANE_DATA").expect("VOXPLANE_DATA names the data folder");
    std::path::absolute(Path::new(&folder).join(name)).unwrap().to_str().unwrap().to_owned()
}
