//! What staged files and folders share: locks that show a run to be alive, and waiting for the disk.

use std::fs::File;
use std::io::{self, ErrorKind};
use std::path::{Path, PathBuf};

pub(super) const PREFIX: &str = ".voxplane-";
pub(super) const SUFFIX: &str = ".partial";

/// Creates `path` and locks it until the file is closed, as it is however the process ends.
pub(super) fn create_locked(path: &Path) -> io::Result<File> {
    let file = File::create_new(path)?;
    // Some network file systems have no locks; there nothing is ever taken for abandoned.
    let _ = file.lock();
    // Until it was locked, another run could take it for abandoned.
    path.symlink_metadata().map(|_| file)
}

/// Repeats `create` if another run's tidying took away what it had just made.
pub(super) fn retried<T>(mut create: impl FnMut() -> io::Result<T>) -> io::Result<T> {
    const ATTEMPTS: usize = 8;
    for _ in 1..ATTEMPTS {
        match create() {
            Err(error) if error.kind() == ErrorKind::NotFound => {}
            outcome => return outcome,
        }
    }
    create()
}

/// Calls `remove` if the run that made `lock` with [`create_locked`] is dead.
pub(super) fn if_abandoned(lock: &Path, remove: impl FnOnce() -> io::Result<()>) {
    // NFS grants an exclusive lock only on a file that is open for writing.
    let open = || File::options().write(true).open(lock).ok();
    let file = lock.is_file().then(open).flatten();
    if file.as_ref().is_some_and(|file| file.try_lock().is_ok()) {
        let _ = remove();
    }
}

/// Waits until `file` is on the disk. A network disk may only now say that it is full.
pub(super) fn sync(file: &File) -> io::Result<()> {
    match file.sync_data() {
        Err(error) if matches!(error.kind(), ErrorKind::Unsupported | ErrorKind::InvalidInput) => {
            Ok(())
        }
        outcome => outcome,
    }
}

/// Makes new names in `folder` outlast a power cut, where the system can. The files are whole either way.
pub(super) fn sync_names(folder: &Path) {
    let _ = File::open(folder).and_then(|folder| folder.sync_all());
}

/// Removes `levels` folders from `path` upwards when dropped, as far as they are empty.
pub(super) struct Created {
    pub path: PathBuf,
    pub levels: usize,
}

impl Drop for Created {
    fn drop(&mut self) {
        for folder in self.path.ancestors().take(self.levels) {
            let _ = std::fs::remove_dir(folder);
        }
    }
}
