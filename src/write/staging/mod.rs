//! Keeps half-written output out of sight: files get their names only once they are whole.

mod durable;
mod file;
mod folder;
mod room;

pub(crate) use file::PendingFile;
pub(crate) use folder::PendingFolder;
