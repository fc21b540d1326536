//! The terminal: progress, messages, results and Ctrl-C.

use crate::error::{Error, Result};
use crate::pipeline::OutputFile;
use crate::progress::Progress;
use clap::{ArgAction, Args};
use indicatif::{ProgressBar, ProgressDrawTarget, ProgressStyle};
use signal_hook::consts::{SIGINT, SIGTERM};
use signal_hook::flag;
use std::ffi::c_int;
use std::io::{self, ErrorKind, Write};
use std::num::NonZero;
use std::path::Path;
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, AtomicUsize, Ordering};

const GENERAL: &str = "General";

/// The flags of every command.
#[derive(Args)]
pub(super) struct GeneralArguments {
    /// How many threads to use; the results do not depend on it [default: one a core]
    #[arg(long, value_name = "N", global = true, help_heading = GENERAL)]
    pub threads: Option<NonZero<u16>>,
    /// Replace earlier output
    #[arg(long, global = true, help_heading = GENERAL)]
    force: bool,
    /// Show no progress, notes or summary
    #[arg(short, long, global = true, conflicts_with = "verbose", help_heading = GENERAL)]
    quiet: bool,
    /// Log each stage with its time
    #[arg(short, long, global = true, action = ArgAction::Count, help_heading = GENERAL)]
    verbose: u8,
}

pub(super) struct Console {
    pub force: bool,
    quiet: bool,
    bar: Option<ProgressBar>,
    /// The number of the signal that asked the run to stop, or 0.
    caught: Arc<AtomicUsize>,
}

impl Console {
    pub(super) fn new(arguments: &GeneralArguments) -> Self {
        if arguments.verbose > 0 {
            let level =
                if arguments.verbose > 1 { tracing::Level::DEBUG } else { tracing::Level::INFO };
            let log = tracing_subscriber::fmt().with_max_level(level).with_writer(io::stderr);
            // A program that embeds the command may have a subscriber already.
            let _ = log
                .with_target(false)
                .with_timer(tracing_subscriber::fmt::time::uptime())
                .try_init();
        }
        let style = ProgressStyle::with_template("{msg:12} {bar:36} {percent:>3}%  {elapsed}");
        let bar = ProgressBar::with_draw_target(None, ProgressDrawTarget::stderr());
        let shown = !arguments.quiet && arguments.verbose == 0 && !bar.is_hidden();
        let bar = style.ok().filter(|_| shown).map(|style| bar.with_style(style));
        Self { force: arguments.force, quiet: arguments.quiet, bar, caught: catch_signals() }
    }

    /// The signal that asked the run to stop.
    pub(super) fn signal(&self) -> Option<u8> {
        Some(self.caught.load(Ordering::Relaxed) as u8).filter(|&signal| signal > 0)
    }

    pub(super) fn output_file<'a>(&self, path: &'a Path) -> OutputFile<'a> {
        OutputFile { path, replace: self.force }
    }

    pub(super) fn clear(&self) {
        self.bar.iter().for_each(ProgressBar::finish_and_clear);
    }

    /// Warnings and explanations, on standard error.
    pub(super) fn notes(&self, warnings: &[String], notes: &[String]) {
        self.clear();
        let others =
            notes.iter().filter(|note| !warnings.contains(note)).map(|note| ("note", note));
        for (kind, text) in
            warnings.iter().map(|text| ("warning", text)).chain(others).filter(|_| !self.quiet)
        {
            let _ = writeln!(io::stderr(), "{kind}: {text}");
        }
    }

    /// A summary of what was written to files.
    pub(super) fn table(&self, lines: &[(&str, String)]) -> Result<()> {
        if self.quiet {
            return Ok(());
        }
        let width = lines.iter().map(|(name, _)| name.len()).max().unwrap_or(0);
        self.print(
            &lines
                .iter()
                .map(|(name, value)| format!("{name:width$}  {value}\n"))
                .collect::<String>(),
        )
    }

    /// A result, on standard output. A reader that has gone away is no error.
    pub(super) fn print(&self, text: &str) -> Result<()> {
        self.clear();
        let mut out = io::stdout().lock();
        match out.write_all(text.as_bytes()).and_then(|()| out.flush()) {
            Err(error) if error.kind() != ErrorKind::BrokenPipe => {
                Err(Error::io(Path::new("standard output"), error))
            }
            _ => Ok(()),
        }
    }
}

/// These signals ask the run to clean up and stop, unless it was started to ignore them, as under
/// `nohup`. Only a second Ctrl-C ends it at once: `timeout` and a closing terminal send theirs twice.
fn catch_signals() -> Arc<AtomicUsize> {
    #[cfg(unix)]
    let signals = [SIGINT, SIGTERM, signal_hook::consts::SIGHUP];
    #[cfg(not(unix))]
    let signals = [SIGINT, SIGTERM];
    let caught = Arc::new(AtomicUsize::new(0));
    for signal in signals.into_iter().filter(|&signal| !is_ignored(signal)) {
        if signal == SIGINT {
            let is_second = Arc::new(AtomicBool::new(false));
            let _ = flag::register_conditional_default(signal, Arc::clone(&is_second));
            let _ = flag::register(signal, is_second);
        }
        let _ = flag::register_usize(signal, Arc::clone(&caught), signal as usize);
    }
    // Caught, a file size limit becomes a failed write instead of sudden death.
    #[cfg(unix)]
    let _ = flag::register(signal_hook::consts::SIGXFSZ, Arc::<AtomicBool>::default());
    caught
}

#[cfg(unix)]
fn is_ignored(signal: c_int) -> bool {
    // SAFETY: all zeros are a valid `sigaction`, and without a new action the call only fills it.
    unsafe {
        let mut action: libc::sigaction = std::mem::zeroed();
        libc::sigaction(signal, std::ptr::null(), &raw mut action) == 0
            && action.sa_sigaction == libc::SIG_IGN
    }
}

#[cfg(not(unix))]
fn is_ignored(_signal: c_int) -> bool {
    false
}

impl Progress for Console {
    fn begin(&self, stage: &'static str, steps: u64) {
        if let Some(bar) = &self.bar {
            bar.set_position(0);
            bar.set_length(steps.max(1));
            bar.set_message(stage);
        }
    }

    fn advance(&self, steps: u64) {
        self.bar.iter().for_each(|bar| bar.inc(steps));
    }

    fn interrupted(&self) -> bool {
        self.signal().is_some()
    }
}
