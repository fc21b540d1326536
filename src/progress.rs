//! How long work tells of its progress and learns that it should stop.

use crate::{Error, Result};

/// Watches a run. Its methods are called from any thread, and often: keep them quick.
pub trait Progress: Sync {
    /// A stage of `steps` steps starts.
    fn begin(&self, _stage: &'static str, _steps: u64) {}

    /// More steps of the current stage are done.
    fn advance(&self, _steps: u64) {}

    /// Return `true` to end the run with [`Error::Interrupted`].
    fn interrupted(&self) -> bool {
        false
    }
}

/// Shows nothing and never interrupts.
impl Progress for () {}

impl dyn Progress + '_ {
    /// Counts finished steps, and fails if the run should stop.
    pub(crate) fn step(&self, steps: u64) -> Result<()> {
        self.advance(steps);
        if self.interrupted() { Err(Error::Interrupted) } else { Ok(()) }
    }
}
