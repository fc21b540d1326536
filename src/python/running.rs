//! Long work without the interpreter's lock, and its errors as Python exceptions.

use crate::error::{Error, Result};
use crate::progress::Progress;
use pyo3::exceptions::{
    PyFileExistsError, PyKeyboardInterrupt, PyMemoryError, PyOSError, PyValueError,
};
use pyo3::prelude::*;
use std::io::ErrorKind;
use std::sync::atomic::{AtomicBool, Ordering};
use std::time::Duration;

impl From<Error> for PyErr {
    fn from(error: Error) -> Self {
        let message = error.to_string().replace("--force", "force=True");
        match error {
            Error::Io { path, source } if source.kind() == ErrorKind::AlreadyExists => {
                PyFileExistsError::new_err(format!(
                    "{}: exists already; force=True replaces it",
                    path.display()
                ))
            }
            // With its number, OSError becomes FileNotFoundError and the like.
            Error::Io { path, source } => match source.raw_os_error() {
                Some(number) => {
                    PyOSError::new_err((number, source.kind().to_string(), path.into_os_string()))
                }
                None => PyOSError::new_err(message),
            },
            Error::TooLarge(_) => PyMemoryError::new_err(message),
            Error::Interrupted => PyKeyboardInterrupt::new_err(()),
            Error::File { .. } | Error::Invalid(_) => PyValueError::new_err(message),
        }
    }
}

struct StopFlag(AtomicBool);

impl Progress for StopFlag {
    fn interrupted(&self) -> bool {
        self.0.load(Ordering::Relaxed)
    }
}

/// Runs `work` on threads of its own, while this one lets Python handle signals such as Ctrl-C.
pub(super) fn interruptible<T: Send>(
    py: Python<'_>,
    threads: Option<usize>,
    work: impl FnOnce(&dyn Progress) -> Result<T> + Send,
) -> PyResult<T> {
    let (stop, done, caller) =
        (&StopFlag(AtomicBool::new(false)), &AtomicBool::new(false), std::thread::current());
    std::thread::scope(|scope| {
        let worker = scope.spawn(move || {
            let result = crate::parallel::on_threads(threads, || work(stop));
            done.store(true, Ordering::Release);
            caller.unpark();
            result
        });
        let mut signal = Ok(());
        while !done.load(Ordering::Acquire) && !worker.is_finished() {
            py.detach(|| std::thread::park_timeout(Duration::from_millis(40)));
            signal = signal.and_then(|()| py.check_signals());
            stop.0.store(signal.is_err(), Ordering::Relaxed);
        }
        let result = worker.join().unwrap_or_else(|panic| std::panic::resume_unwind(panic));
        signal?;
        Ok(result?)
    })
}
