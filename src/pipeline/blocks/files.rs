//! Whole files of one value or of fixed-size items, in a folder that may be slow to show them.

use crate::error::{Error, Result};
use crate::write::PendingFile;
use bytemuck::Pod;
use serde::Serialize;
use serde::de::DeserializeOwned;
use std::fs::File;
use std::io::{self, BufWriter, ErrorKind, Read, Seek, SeekFrom, Write};
use std::ops::Range;
use std::path::{Path, PathBuf};
use std::time::{Duration, Instant};

pub(super) const WORK_FOLDER: &str = ".work";

/// How long a file that another machine has written may take to show. NFS remembers for up to a
/// minute that a name is missing. Longer only delays the error for a file that is truly gone.
const PATIENCE: Duration = Duration::from_secs(90);

/// How the folder for the copy of the input is named. The rest is random, so no machine has looked
/// for it before it existed.
pub(crate) const STAGING_PREFIX: &str = "input-";

/// Fails if `path` lies in such a folder, and the client has given up and removed that.
fn check_wanted(path: &Path) -> Result<()> {
    let is_staging = |folder: &&Path| {
        folder.parent().is_some_and(|work| work.ends_with(WORK_FOLDER))
            && folder
                .file_name()
                .is_some_and(|name| name.to_string_lossy().starts_with(STAGING_PREFIX))
    };
    match path.ancestors().find(is_staging) {
        Some(folder) if !folder.exists() => Err(Error::file(
            folder,
            "is missing: the run has ended, or this worker cannot see its folder",
        )),
        _ => Ok(()),
    }
}

/// Repeats `attempt` on `path` while that seems not to exist.
pub(super) fn patiently<T>(path: &Path, attempt: impl Fn() -> io::Result<T>) -> Result<T> {
    let (start, mut pause) = (Instant::now(), Duration::from_millis(5));
    loop {
        match attempt() {
            Err(error)
                if matches!(
                    error.kind(),
                    ErrorKind::NotFound | ErrorKind::StaleNetworkFileHandle
                ) =>
            {
                check_wanted(path)?;
                if start.elapsed() > PATIENCE {
                    let cause =
                        "was written, and has not shown up; all workers must see this folder";
                    return Err(Error::file(path, cause));
                }
                // Opening a folder makes NFS ask the server what it holds.
                path.ancestors().skip(1).take(3).for_each(|folder| drop(folder.read_dir()));
                std::thread::sleep(pause);
                pause = Duration::from_secs(1).min(2 * pause);
            }
            outcome => return outcome.map_err(|source| Error::io(path, source)),
        }
    }
}

/// A file of fixed-size items that is read in parts.
pub(super) struct Items {
    file: File,
    path: PathBuf,
}

impl Items {
    pub(super) fn open(path: PathBuf) -> Result<Self> {
        Ok(Self { file: patiently(&path, || File::open(&path))?, path })
    }

    /// Fills `items`, from number `first` on.
    pub(super) fn read_into<T: Pod>(&mut self, first: usize, items: &mut [T]) -> Result<()> {
        let sought = self.file.seek(SeekFrom::Start((first * size_of::<T>()) as u64));
        let read = sought.and_then(|_| self.file.read_exact(bytemuck::cast_slice_mut(items)));
        read.map_err(|source| match source.kind() {
            ErrorKind::UnexpectedEof => damaged(&self.path, "it is cut off"),
            _ => Error::io(&self.path, source),
        })
    }

    pub(super) fn read<T: Pod>(&mut self, range: Range<usize>) -> Result<Vec<T>> {
        let mut items = crate::memory::zeroed::<T>(range.len())?;
        self.read_into(range.start, &mut items).map(|()| items)
    }

    pub(super) fn read_all<T: Pod>(mut self) -> Result<Vec<T>> {
        let bytes = self.file.metadata().map_err(|source| Error::io(&self.path, source))?.len();
        self.read(0..bytes as usize / size_of::<T>())
    }
}

pub(super) fn damaged(path: &Path, cause: impl std::fmt::Display) -> Error {
    Error::file(path, format!("is damaged ({cause}); delete the folder .work and run again"))
}

pub(super) fn create_folder(folder: &Path) -> Result<()> {
    check_wanted(folder)?;
    patiently(folder, || std::fs::create_dir_all(folder))
}

/// Makes its folder if need be.
pub(super) fn pending(path: &Path) -> Result<PendingFile> {
    path.parent().map_or(Ok(()), create_folder)?;
    PendingFile::create(path, true)
}

pub(super) fn put_with(
    path: &Path,
    content: impl FnOnce(&mut BufWriter<&File>) -> io::Result<()>,
) -> Result<()> {
    let file = pending(path)?;
    file.write(content)?;
    file.finish()
}

pub(super) fn put(path: &Path, value: &impl Serialize) -> Result<()> {
    put_with(path, |out| out.write_all(&postcard::to_stdvec(value).map_err(io::Error::other)?))
}

pub(super) fn get<T: DeserializeOwned>(path: &Path) -> Result<T> {
    let bytes = patiently(path, || std::fs::read(path))?;
    postcard::from_bytes(&bytes).map_err(|cause| damaged(path, cause))
}
