//! The one error type of the library.

use std::io;
use std::path::{Path, PathBuf};

/// The result of anything in voxplane that can fail.
pub type Result<T> = std::result::Result<T, Error>;

/// What went wrong, in words meant for the user.
#[derive(Debug, thiserror::Error)]
#[non_exhaustive]
pub enum Error {
    /// The system refused to read or write a file.
    #[error("{}: {source}", path.display())]
    #[non_exhaustive]
    Io {
        /// The file concerned.
        path: PathBuf,
        /// What the system said.
        source: io::Error,
    },
    /// A file is corrupt, ambiguous, unsupported or in the way.
    #[error("{}: {cause}", path.display())]
    #[non_exhaustive]
    File {
        /// The file concerned.
        path: PathBuf,
        /// What is wrong with it, and the option that settles it if there is one.
        cause: String,
    },
    /// An option or argument makes no sense.
    #[error("{0}")]
    Invalid(String),
    /// The data are past a stated limit, or do not fit in memory.
    #[error("{0}")]
    TooLarge(String),
    /// The caller asked to stop.
    #[error("interrupted")]
    Interrupted,
}

impl Error {
    pub(crate) fn io(path: &Path, source: io::Error) -> Self {
        Self::Io { path: path.to_owned(), source }
    }

    pub(crate) fn file(path: &Path, cause: impl Into<String>) -> Self {
        Self::File { path: path.to_owned(), cause: cause.into() }
    }
}
