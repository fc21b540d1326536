//! Flags to validated options, progress and exit codes. Nothing else in the crate prints.

mod info;
mod input;

use crate::{Error, Result};
use clap::{Parser, Subcommand};
use std::ffi::OsString;
use std::io::Write;

/// Exact normals, areas, flat walls and meshes for the surfaces of voxel volumes.
#[derive(Parser)]
#[command(name = "voxplane", version)]
struct Arguments {
    #[command(subcommand)]
    command: Command,
}

#[derive(Subcommand)]
enum Command {
    /// Show what a file holds and how it would be thresholded
    Info(info::InfoArguments),
}

/// Runs the `voxplane` command on `arguments`, the program's name first, and returns its exit status.
pub fn run_command_line(arguments: impl IntoIterator<Item = OsString>) -> u8 {
    let arguments = match Arguments::try_parse_from(arguments) {
        Ok(arguments) => arguments,
        Err(usage) => {
            let _ = usage.print();
            return if usage.use_stderr() { 2 } else { 0 };
        }
    };
    match run(arguments) {
        Ok(()) => 0,
        Err(error) => {
            let _ = writeln!(std::io::stderr(), "error: {error}");
            if matches!(error, Error::Invalid(_)) { 2 } else { 1 }
        }
    }
}

fn run(arguments: Arguments) -> Result<()> {
    match arguments.command {
        Command::Info(arguments) => info::run(&arguments, &()),
    }
}
