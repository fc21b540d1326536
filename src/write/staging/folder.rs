//! A set of files that replaces an earlier set only once all of it is whole.

use super::durable::{self, Created, PREFIX, SUFFIX};
use crate::error::{Error, Result};
use std::fs::{self, File};
use std::io::{self, BufWriter};
use std::path::Path;
use tempfile::TempDir;

const LOCK: &str = "lock";

/// Output in a hidden folder inside its target. Dropping it leaves the target as it was.
pub(crate) struct PendingFolder {
    /// Held while the run lives, so that a later one can tell what a killed run left.
    _lock: File,
    stage: TempDir,
    names: Vec<String>,
    /// Files of an earlier run, which go so that two runs never mix.
    earlier: Vec<String>,
    replace: bool,
    /// With the levels of it that were made for this run.
    target: Created,
}

impl PendingFolder {
    /// Prepares for the files `names`, the last of which marks the set as finished.
    /// Fails at once, before any long work, when one is in the way or nothing can be written.
    pub(crate) fn create(
        target: &Path,
        names: Vec<String>,
        earlier: Vec<String>,
        replace: bool,
    ) -> Result<Self> {
        if target.exists() && !target.is_dir() {
            return Err(Error::file(target, "exists and is not a folder"));
        }
        names.iter().try_for_each(|name| super::file::check_free(&target.join(name), replace))?;
        let is_missing = |folder: &&Path| !folder.as_os_str().is_empty() && !folder.exists();
        let levels = target.ancestors().take_while(is_missing).count();
        let created = Created { path: target.to_owned(), levels };
        let prepare = || {
            fs::create_dir_all(target)?;
            remove_abandoned(target)?;
            let stage =
                tempfile::Builder::new().prefix(PREFIX).suffix(SUFFIX).tempdir_in(target)?;
            let lock = durable::create_locked(&stage.path().join(LOCK))?;
            Ok((stage, lock))
        };
        let (stage, _lock) =
            durable::retried(prepare).map_err(|source| Error::io(target, source))?;
        Ok(Self { _lock, stage, names, earlier, replace, target: created })
    }

    pub(crate) fn names(&self) -> &[String] {
        &self.names
    }

    /// Fails if the disk has no room for `bytes` more.
    pub(crate) fn require_room(&self, bytes: u64, advice: &str) -> Result<()> {
        super::room::require_room(&self.target.path, bytes, advice)
    }

    /// A file without a name on the same disk, which goes however the run ends.
    pub(crate) fn scratch(&self) -> Result<File> {
        tempfile::tempfile_in(self.stage.path()).map_err(|source| self.failure(source))
    }

    /// An error that concerns none of the files in particular.
    pub(crate) fn failure(&self, source: io::Error) -> Error {
        Error::io(&self.target.path, source)
    }

    /// Creates one of the files and lets `content` fill it.
    pub(crate) fn file(
        &self,
        name: &str,
        content: impl FnOnce(&File) -> io::Result<()>,
    ) -> Result<()> {
        File::create(self.stage.path().join(name))
            .and_then(|file| durable::fill(&file, content).and_then(|()| durable::sync(&file)))
            .map_err(|source| crate::write::pieces::failure(&self.target.path.join(name), source))
    }

    /// The same through a buffer.
    pub(crate) fn write(
        &self,
        name: &str,
        content: impl FnOnce(&mut BufWriter<&File>) -> io::Result<()>,
    ) -> Result<()> {
        self.file(name, |file| super::file::buffered(file, content))
    }

    /// Moves the files into place.
    pub(crate) fn finish(self) -> Result<()> {
        let (stage, target) = (self.stage.path(), &self.target.path);
        let names = self.names.iter().rev();
        names
            .clone()
            .try_for_each(|name| super::file::check_free(&target.join(name), self.replace))?;
        let earlier = names.chain(self.earlier.iter().filter(|name| !self.names.contains(name)));
        let earlier =
            earlier.filter(|name| target.join(name).symlink_metadata().is_ok_and(|m| !m.is_dir()));
        let aside = earlier.map(|name| (target.join(name), stage.join(format!("earlier-{name}"))));
        let into_place = self.names.iter().map(|name| (stage.join(name), target.join(name)));
        let moves: Vec<_> = aside.chain(into_place).collect();
        for (done, (from, to)) in moves.iter().enumerate() {
            if let Err(source) = fs::rename(from, to) {
                for (from, to) in moves[..done].iter().rev() {
                    let _ = fs::rename(to, from);
                }
                return Err(Error::io(target, source));
            }
        }
        durable::sync_names(target);
        Ok(())
    }
}

/// Removes the hidden folders of runs that were killed.
fn remove_abandoned(target: &Path) -> io::Result<()> {
    for entry in fs::read_dir(target)?.flatten() {
        let name = entry.file_name();
        let is_stage = name.to_str().is_some_and(|n| n.starts_with(PREFIX) && n.ends_with(SUFFIX));
        if is_stage {
            durable::if_abandoned(&entry.path().join(LOCK), || fs::remove_dir_all(entry.path()));
        }
    }
    Ok(())
}
