//! A file that many threads read at once, and whose errors name it.

use crate::error::{Error, Result};
use crate::volume::MAX_SIDE;
use std::fs::File;
use std::io::{self, ErrorKind};
use std::path::{Path, PathBuf};
use std::sync::Arc;

/// An open regular file. Clones share the handle.
#[derive(Clone)]
pub(in crate::read) struct DataFile {
    pub path: PathBuf,
    pub len: u64,
    handle: Arc<File>,
}

impl DataFile {
    pub fn open(path: &Path) -> Result<Self> {
        let metadata = path.metadata().map_err(|error| Error::io(path, error))?;
        // Opening a pipe can block for ever, and it could not be read twice.
        if !metadata.is_file() {
            return Err(Error::file(path, "is not a regular file"));
        }
        let handle = File::open(path).map_err(|error| Error::io(path, error))?;
        Ok(Self { path: path.to_owned(), len: metadata.len(), handle: Arc::new(handle) })
    }

    /// Whether one of `extensions` ends the name, in any case, or does so but for `.gz` or `.bz2`.
    pub fn is_named(&self, extensions: &[&str]) -> bool {
        let name = self.path.file_name().unwrap_or_default().to_string_lossy().to_lowercase();
        let inner = name.strip_suffix(".gz").or(name.strip_suffix(".bz2")).unwrap_or(&name);
        [&name, inner]
            .iter()
            .filter_map(|name| name.rsplit_once('.'))
            .any(|parts| extensions.contains(&parts.1))
    }

    /// The file as if it ended at `end`.
    pub fn until(&self, end: u64) -> Result<Self> {
        self.require(0, end).map(|()| Self { len: end, ..self.clone() })
    }

    pub fn error(&self, cause: impl Into<String>) -> Error {
        Error::file(&self.path, cause)
    }

    /// Blames the file for what a decoder reports, and the system for the rest.
    pub fn read_error(&self, error: io::Error) -> Error {
        match error.kind() {
            ErrorKind::UnexpectedEof => self.error("is cut off: its data end early"),
            _ if error.raw_os_error().is_some() => Error::io(&self.path, error),
            _ => self.error(format!("is corrupt: {error}")),
        }
    }

    /// Fails unless the file has `len` bytes from `offset` on.
    pub fn require(&self, offset: u64, len: u64) -> Result<()> {
        let end = u128::from(offset) + u128::from(len);
        if end > self.len.into() {
            let has = self.len;
            return Err(self.error(format!("is cut off: it has {has} bytes and needs {end}")));
        }
        Ok(())
    }

    pub fn read_at(&self, offset: u64, out: &mut [u8]) -> Result<()> {
        self.require(offset, out.len() as u64)?;
        io::Read::read_exact(&mut self.reader(offset), out).map_err(|error| self.read_error(error))
    }

    pub fn bytes(&self, offset: u64, len: u64) -> Result<Vec<u8>> {
        self.require(offset, len)?;
        let mut bytes = bytemuck::allocation::try_zeroed_vec(len as usize)
            .map_err(|()| Error::TooLarge(format!("{len} bytes do not fit in memory")))?;
        self.read_at(offset, &mut bytes)?;
        Ok(bytes)
    }

    /// The first `len` bytes, or all if there are fewer.
    pub fn head(&self, len: u64) -> Result<Vec<u8>> {
        self.bytes(0, len.min(self.len))
    }

    /// An unbuffered reader from `offset` on, with a position of its own.
    pub fn reader(&self, offset: u64) -> FileCursor {
        FileCursor { handle: self.handle.clone(), offset }
    }

    /// The shape that a header claims, if it is within the limits.
    pub fn shape(&self, claimed: [u64; 3]) -> Result<[usize; 3]> {
        checked_shape(&self.path, claimed)
    }
}

pub(in crate::read) fn checked_shape(path: &Path, claimed: [u64; 3]) -> Result<[usize; 3]> {
    let [x, y, z] = claimed;
    let fault = if claimed.contains(&0) {
        "has no voxels".to_owned()
    } else if claimed.iter().any(|&side| side > MAX_SIDE as u64) {
        format!("is past the limit of {MAX_SIDE} voxels a side")
    } else {
        return Ok(claimed.map(|side| side as usize));
    };
    Err(Error::file(path, format!("a volume of {x} × {y} × {z} {fault}")))
}

pub(in crate::read) struct FileCursor {
    handle: Arc<File>,
    offset: u64,
}

impl io::Read for FileCursor {
    fn read(&mut self, out: &mut [u8]) -> io::Result<usize> {
        #[cfg(unix)]
        let count = std::os::unix::fs::FileExt::read_at(&*self.handle, out, self.offset)?;
        #[cfg(windows)]
        let count = std::os::windows::fs::FileExt::seek_read(&*self.handle, out, self.offset)?;
        self.offset += count as u64;
        Ok(count)
    }
}

impl io::Seek for FileCursor {
    fn seek(&mut self, to: io::SeekFrom) -> io::Result<u64> {
        let offset = match to {
            io::SeekFrom::Start(offset) => Some(offset),
            io::SeekFrom::Current(step) => self.offset.checked_add_signed(step),
            io::SeekFrom::End(step) => self.handle.metadata()?.len().checked_add_signed(step),
        };
        self.offset = offset.ok_or(ErrorKind::InvalidInput)?;
        Ok(self.offset)
    }
}
