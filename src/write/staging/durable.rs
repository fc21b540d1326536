//! What staged files and folders share: locks that show a run to be alive, and waiting for the disk.

use std::fs::File;
use std::io::{self, ErrorKind};
use std::path::{Path, PathBuf};
use std::sync::mpsc::{RecvTimeoutError, channel};
use std::thread;
use std::time::{Duration, Instant};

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

/// Lets `content` fill `file` while another thread sends it to the disk, so that little is left for
/// the last [`sync`].
pub(super) fn fill(file: &File, content: impl FnOnce(&File) -> io::Result<()>) -> io::Result<()> {
    syncing_meanwhile(&|| sync(file), || content(file))
}

/// A failed write is reported to one sync alone, so each one's error counts.
fn syncing_meanwhile(
    sync: &(dyn Fn() -> io::Result<()> + Sync),
    write: impl FnOnce() -> io::Result<()>,
) -> io::Result<()> {
    /// The pause between syncs is at least this, and one part in so many of the time so far. Shorter
    /// pauses keep the disk's journal busy; longer ones leave more to wait for at the end.
    const LEAST_PAUSE: Duration = Duration::from_millis(8);
    const PAUSE_PARTS: u32 = 16;
    thread::scope(|scope| {
        let ((writing, finished), began) = (channel::<()>(), Instant::now());
        let syncer = thread::Builder::new().spawn_scoped(scope, move || {
            let pause = || LEAST_PAUSE.max(began.elapsed() / PAUSE_PARTS);
            while finished.recv_timeout(pause()) == Err(RecvTimeoutError::Timeout) {
                sync()?;
            }
            Ok(())
        });
        let written = write();
        drop(writing);
        // If there is no thread to be had, the last sync does it all.
        written.and(syncer.map_or(Ok(()), |syncer| syncer.join().expect("a sync does not panic")))
    })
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

#[cfg(test)]
mod tests {
    use std::io;

    #[test]
    fn a_sync_that_fails_during_the_writing_fails_the_file() {
        let (tell, told) = std::sync::mpsc::channel();
        let sync = || {
            tell.send(()).unwrap();
            Err(io::Error::other("disk full"))
        };
        let outcome = super::syncing_meanwhile(&sync, || told.recv().map_err(io::Error::other));
        assert_eq!(outcome.unwrap_err().to_string(), "disk full");
    }
}
