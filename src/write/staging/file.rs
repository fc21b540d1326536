//! A file that gets its name only once it is whole.

use super::durable::{self, Created, PREFIX, SUFFIX};
use crate::error::{Error, Result};
use std::fs::{self, File};
use std::hash::BuildHasher;
use std::io::{self, BufWriter, ErrorKind, Write};
use std::path::{Path, PathBuf};
use tempfile::NamedTempFile;

/// Output in a hidden folder beside its target. Dropping it leaves nothing behind.
pub(crate) struct PendingFile {
    file: NamedTempFile,
    /// Named after the target, so that a rerun finds what a killed run left without listing the
    /// target's folder, and never touches the work of a run with another target.
    stage: Created,
    target: PathBuf,
    replace: bool,
}

impl PendingFile {
    /// Fails at once, before any long work, when `target` is in the way or cannot be written.
    pub(crate) fn create(target: &Path, replace: bool) -> Result<Self> {
        check_free(target, replace)?;
        let folder =
            target.parent().filter(|p| !p.as_os_str().is_empty()).unwrap_or(Path::new("."));
        let key = rustc_hash::FxBuildHasher.hash_one(target.file_name());
        let stage = Created { path: folder.join(format!("{PREFIX}{key:016x}{SUFFIX}")), levels: 1 };
        for left in fs::read_dir(&stage.path).into_iter().flatten().flatten() {
            durable::if_abandoned(&left.path(), || fs::remove_file(left.path()));
        }
        let create = || match fs::create_dir(&stage.path) {
            Err(error) if error.kind() != ErrorKind::AlreadyExists => Err(error),
            _ => tempfile::Builder::new().make_in(&stage.path, durable::create_locked),
        };
        let file = durable::retried(create).map_err(|source| Error::io(target, source))?;
        Ok(Self { file, stage, target: target.to_owned(), replace })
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
        durable::fill(self.file.as_file(), content)
            .map_err(|source| crate::write::pieces::failure(&self.target, source))
    }

    /// Gives the file its name.
    pub(crate) fn finish(self) -> Result<()> {
        let Self { file, stage, target, replace } = self;
        let failed = |source| Error::io(&target, source);
        if let Err(source) = durable::sync(file.as_file()) {
            // The file must go before its folder can.
            drop(file);
            return Err(failed(source));
        }
        let named = if replace { file.persist(&target) } else { file.persist_noclobber(&target) };
        named.map_err(|failure| failed(failure.error))?;
        stage.path.parent().inspect(|folder| durable::sync_names(folder));
        Ok(())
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
