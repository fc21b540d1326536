//! Whole files of JSON or of fixed-size items.

use crate::error::{Error, Result};
use crate::write::PendingFile;
use bytemuck::Pod;
use serde::Serialize;
use serde::de::DeserializeOwned;
use std::fs::File;
use std::io::{self, BufReader, Read, Seek, SeekFrom, Write};
use std::ops::Range;
use std::path::{Path, PathBuf};

/// A file of fixed-size items that is read in parts.
pub(super) struct Items {
    file: File,
    path: PathBuf,
    bytes: u64,
}

impl Items {
    pub(super) fn open(path: PathBuf) -> Result<Self> {
        let opened = File::open(&path).and_then(|file| Ok((file.metadata()?.len(), file)));
        let (bytes, file) = opened.map_err(|source| Error::io(&path, source))?;
        Ok(Self { file, path, bytes })
    }

    pub(super) fn count<T>(&self) -> usize {
        self.bytes as usize / size_of::<T>()
    }

    pub(super) fn read<T: Pod>(&self, range: Range<usize>) -> Result<Vec<T>> {
        let mut items = crate::memory::zeroed::<T>(range.len())?;
        let mut file = &self.file;
        file.seek(SeekFrom::Start((range.start * size_of::<T>()) as u64))
            .and_then(|_| file.read_exact(bytemuck::cast_slice_mut(&mut items)))
            .map_err(|source| Error::io(&self.path, source))?;
        Ok(items)
    }

    pub(super) fn read_all<T: Pod>(&self) -> Result<Vec<T>> {
        self.read(0..self.count::<T>())
    }
}

pub(super) fn put_items<T: Pod>(path: &Path, mut items: impl Iterator<Item = T>) -> Result<()> {
    let file = PendingFile::create(path, true)?;
    file.write(|out| items.try_for_each(|item| out.write_all(bytemuck::bytes_of(&item))))?;
    file.finish()
}

pub(super) fn put_json(path: &Path, value: &impl Serialize) -> Result<()> {
    let file = PendingFile::create(path, true)?;
    file.write(|out| serde_json::to_writer(out, value).map_err(io::Error::from))?;
    file.finish()
}

pub(super) fn get_json<T: DeserializeOwned>(path: &Path) -> Result<T> {
    let file = File::open(path).map_err(|source| Error::io(path, source))?;
    serde_json::from_reader(BufReader::new(file)).map_err(|cause| {
        Error::file(path, format!("is damaged ({cause}); delete its folder and run again"))
    })
}
