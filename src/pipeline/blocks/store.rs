//! The files through which tasks hand on their results. They belong to one version and one input.

use super::Job;
use crate::probe::{Probed, Status};
use crate::surface::Surfel;
use crate::write::PendingFile;
use crate::{Error, Result};
use bytemuck::{Pod, Zeroable};
use serde::Serialize;
use serde::de::DeserializeOwned;
use std::fs::File;
use std::io::{self, BufReader, Read, Seek, SeekFrom, Write};
use std::ops::Range;
use std::path::{Path, PathBuf};

/// A block's surfels in their order, the same grouped by region, and its links into other blocks.
/// These are large, and go when the run is finished.
pub(super) const SURFELS: &str = "surfels.bin";
pub(super) const MEMBERS: &str = "members.bin";
pub(super) const SEAM: &str = "seam.bin";
pub(super) const PARTS: &str = "parts.json";
pub(super) const LINKS: &str = "links.json";
pub(super) const HOMED: &str = "homed.json";
pub(super) const IDS: &str = "ids.json";
pub(super) const CONTACTS: &str = "contacts.json";
pub(super) const ROWS: &str = "rows.json";
pub(super) const TALLY: &str = "tally.json";

/// One surfel, in the indices of the whole volume, with the number of its part of its block.
#[derive(Clone, Copy, Pod, Zeroable)]
#[repr(C)]
pub(super) struct Stored {
    pub key: u64,
    pub normal: [f32; 3],
    pub part: u32,
    probed: [i16; 3],
    status: u16,
}

impl Stored {
    pub(super) fn new(surfel: Surfel, probed: Probed, normal: [f64; 3], part: u32) -> Self {
        let (normal, status) = (normal.map(|c| c as f32), probed.status as u16);
        Self { key: surfel.key(), normal, part, probed: probed.normal, status }
    }

    pub(super) fn surfel(&self) -> Surfel {
        Surfel::from_key(self.key)
    }

    pub(super) fn probed(&self) -> Probed {
        let status = Status::ALL.get(usize::from(self.status)).copied().unwrap_or(Status::Fallback);
        Probed { normal: self.probed, status }
    }
}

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
        let mut items = crate::surface::zeroed::<T>(range.len())?;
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

impl Job {
    pub(super) fn path(&self, kind: &str, block: usize) -> PathBuf {
        self.work_folder().join(format!("{block}-{kind}"))
    }

    pub(super) fn has(&self, kind: &str, block: usize) -> bool {
        self.path(kind, block).is_file()
    }

    pub(super) fn get<T: DeserializeOwned>(&self, kind: &str, block: usize) -> Result<T> {
        get_json(&self.path(kind, block))
    }

    pub(super) fn put(&self, kind: &str, block: usize, value: &impl Serialize) -> Result<()> {
        put_json(&self.path(kind, block), value)
    }

    pub(super) fn items(&self, kind: &str, block: usize) -> Result<Items> {
        Items::open(self.path(kind, block))
    }
}
