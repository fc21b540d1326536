//! A file that gets its name only once it is whole.

use crate::error::{Error, Result};
use std::fs::File;
use std::io::{self, BufWriter, Write};
use std::path::{Path, PathBuf};
use tempfile::NamedTempFile;

/// Output in a hidden file beside its target. Dropping it leaves nothing behind.
pub(crate) struct PendingFile {
    file: NamedTempFile,
    target: PathBuf,
    replace: bool,
}

impl PendingFile {
    /// Fails at once, before any long work, when `target` is in the way or cannot be written.
    pub(crate) fn create(target: &Path, replace: bool) -> Result<Self> {
        check_free(target, replace)?;
        let folder =
            target.parent().filter(|p| !p.as_os_str().is_empty()).unwrap_or(Path::new("."));
        let file = tempfile::Builder::new()
            .prefix(".voxplane-")
            .suffix(".partial")
            .make_in(folder, |path| File::create_new(path))
            .map_err(|source| Error::io(target, source))?;
        Ok(Self { file, target: target.to_owned(), replace })
    }

    /// Appends what `content` writes.
    pub(crate) fn write(
        &self,
        content: impl FnOnce(&mut BufWriter<&File>) -> io::Result<()>,
    ) -> Result<()> {
        self.file(|file| buffered(file, content))
    }

    /// Lets `content` fill the file without a buffer.
    pub(crate) fn file(&self, content: impl FnOnce(&File) -> io::Result<()>) -> Result<()> {
        content(self.file.as_file())
            .map_err(|source| crate::write::pieces::failure(&self.target, source))
    }

    /// Gives the file its name.
    pub(crate) fn finish(self) -> Result<()> {
        let Self { file, target, replace } = self;
        let named = if replace { file.persist(&target) } else { file.persist_noclobber(&target) };
        named.map(drop).map_err(|failure| Error::io(&target, failure.error))
    }
}

pub(super) fn buffered(
    file: &File,
    content: impl FnOnce(&mut BufWriter<&File>) -> io::Result<()>,
) -> io::Result<()> {
    let mut out = BufWriter::with_capacity(1 << 16, file);
    content(&mut out).and_then(|()| out.flush())
}

/// Fails when something that must stay is at `target`.
pub(super) fn check_free(target: &Path, replace: bool) -> Result<()> {
    match target.symlink_metadata() {
        Ok(existing) if !existing.is_file() && !existing.is_symlink() => {
            Err(Error::file(target, "exists and is not a plain file"))
        }
        Ok(_) if !replace => Err(Error::io(
            target,
            io::Error::new(io::ErrorKind::AlreadyExists, "exists already; --force replaces it"),
        )),
        _ => Ok(()),
    }
}
