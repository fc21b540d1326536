//! The `voxplane` command.

fn main() -> std::process::ExitCode {
    let status = voxplane::run_command_line(std::env::args_os());
    // Only death by the signal tells a shell to leave its loop.
    #[cfg(unix)]
    if status > 128 {
        let _ = signal_hook::low_level::emulate_default_handler((status - 128).into());
    }
    status.into()
}
