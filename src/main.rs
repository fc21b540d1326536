//! The `voxplane` command.

fn main() -> std::process::ExitCode {
    voxplane::run_command_line(std::env::args_os()).into()
}
