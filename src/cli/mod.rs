//! Flags to validated options, progress and exit codes. Nothing else in the crate prints.

mod analyze;
mod console;
mod fit;
mod generate;
mod info;
mod input;

use crate::error::{Error, Result};
use clap::{Parser, Subcommand};
use console::{Console, GeneralArguments};
use std::ffi::OsString;
use std::io::Write;

/// Normals, areas, flat walls and meshes for the surfaces of voxel volumes.
#[derive(Parser)]
#[command(name = "voxplane", version)]
struct Arguments {
    #[command(subcommand)]
    command: Command,
    #[command(flatten)]
    general: GeneralArguments,
}

#[derive(Subcommand)]
enum Command {
    /// The whole job: normals, regions, proved planes, measures, a mesh and a report
    Analyze(analyze::AnalyzeArguments),
    /// The normal of every surfel alone
    Normals(analyze::NormalsArguments),
    /// Show what a file holds and how it would be thresholded
    Info(info::InfoArguments),
    /// Fit a plane, a hyperplane, a blurred piece or an annulus to a file of points
    #[command(subcommand)]
    Fit(fit::FitCommand),
    /// Make a synthetic volume whose true surface is known
    Generate(generate::GenerateArguments),
}

/// Runs the `voxplane` command on `arguments`, the program's name first, and returns its exit status.
///
/// After a signal to stop, that is 128 plus the signal's number. The caller should then die by that
/// signal, since a shell goes on with its loop after a program that merely exits.
pub fn run_command_line(arguments: impl IntoIterator<Item = OsString>) -> u8 {
    let arguments = match Arguments::try_parse_from(arguments) {
        Ok(arguments) => arguments,
        Err(usage) => {
            let _ = usage.print();
            return if usage.use_stderr() { 2 } else { 0 };
        }
    };
    crate::memory::release_large_blocks();
    let console = Console::new(&arguments.general);
    let outcome = run(arguments, &console);
    if let Err(error) = &outcome {
        console.clear();
        let _ = writeln!(std::io::stderr(), "error: {error}");
    }
    match (console.signal(), outcome) {
        (Some(signal), _) => 128 + signal,
        (None, Ok(())) => 0,
        (None, Err(Error::Invalid(_))) => 2,
        (None, Err(_)) => 1,
    }
}

fn run(arguments: Arguments, console: &Console) -> Result<()> {
    let threads = arguments.general.threads.map(|threads| usize::from(threads.get()));
    crate::parallel::on_threads(threads, || match arguments.command {
        Command::Analyze(arguments) => analyze::analyze(arguments, console),
        Command::Normals(arguments) => analyze::normals(arguments, console),
        Command::Info(arguments) => info::run(&arguments, console),
        Command::Fit(command) => fit::run(&command, console),
        Command::Generate(arguments) => generate::run(arguments, console),
    })
}
