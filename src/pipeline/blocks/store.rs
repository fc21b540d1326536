//! The files through which tasks hand on their results. They belong to one key, and go when its run
//! is finished.

use super::Job;
use super::files::{self, Items, WORK_FOLDER};
use crate::error::{Error, Result};
use crate::scan::{GreyTally, VoxelBox};
use crate::volume::{BitVolume, TILE};
use bytemuck::Pod;
use serde::Serialize;
use serde::de::DeserializeOwned;
use std::io::Write;
use std::marker::PhantomData;
use std::path::PathBuf;

/// A folder with a file of one `T` for each task, or of items if that is a slice.
pub(super) struct Shelf<T: ?Sized>(&'static str, PhantomData<T>);

impl<T: ?Sized> Clone for Shelf<T> {
    fn clone(&self) -> Self {
        *self
    }
}

impl<T: ?Sized> Copy for Shelf<T> {}

impl<T: ?Sized> Shelf<T> {
    pub(super) const fn new(name: &'static str) -> Self {
        Self(name, PhantomData)
    }
}

/// A bit volume, with a file for each cube.
pub(super) type BitShelf = Shelf<[u64]>;

pub(super) const GREY_TALLY: Shelf<GreyTally> = Shelf::new("grey_tally");

impl Job {
    pub(super) fn work_folder(&self) -> PathBuf {
        self.request.folder.join(WORK_FOLDER).join(&self.key)
    }

    pub(super) fn scratch_folder(&self) -> PathBuf {
        self.work_folder().join("scratch")
    }

    fn path(&self, shelf: &str, number: usize) -> PathBuf {
        self.scratch_folder().join(shelf).join(number.to_string())
    }

    pub(super) fn is_done(&self, stage: &str, number: usize) -> bool {
        self.path(&format!("done_{stage}"), number).is_file()
    }

    /// The task's files are on the disk by now, so the mark need not wait for it.
    pub(super) fn mark_done(&self, stage: &str, number: usize) -> Result<()> {
        let path = self.path(&format!("done_{stage}"), number);
        path.parent().map_or(Ok(()), files::create_folder)?;
        std::fs::write(&path, []).map_err(|source| Error::io(&path, source))
    }

    pub(super) fn get<T: DeserializeOwned>(&self, shelf: Shelf<T>, number: usize) -> Result<T> {
        files::get(&self.path(shelf.0, number))
    }

    /// Of the first `count` values on a shelf, in their order.
    pub(super) fn sum<T: Default + DeserializeOwned>(
        &self,
        shelf: Shelf<T>,
        count: usize,
        plus: impl Fn(T, T) -> T,
    ) -> Result<T> {
        (0..count).try_fold(T::default(), |sum, number| Ok(plus(sum, self.get(shelf, number)?)))
    }

    pub(super) fn put<T: Serialize>(
        &self,
        shelf: Shelf<T>,
        number: usize,
        value: &T,
    ) -> Result<()> {
        files::put(&self.path(shelf.0, number), value)
    }

    pub(super) fn put_grey_tally(&self, tally: &GreyTally) -> Result<()> {
        self.put(GREY_TALLY, 0, tally)
    }

    pub(super) fn items<T>(&self, shelf: &Shelf<[T]>, number: usize) -> Result<Items> {
        Items::open(self.path(shelf.0, number))
    }

    /// Stores `runs` of items one after the other.
    pub(super) fn put_items<T: Pod>(
        &self,
        shelf: &Shelf<[T]>,
        number: usize,
        runs: impl IntoIterator<Item = impl AsRef<[T]>>,
    ) -> Result<()> {
        files::put_with(&self.path(shelf.0, number), |out| {
            runs.into_iter().try_for_each(|run| out.write_all(bytemuck::cast_slice(run.as_ref())))
        })
    }

    /// Stores the bits of a whole volume.
    pub(super) fn scatter(&self, shelf: &BitShelf, bits: &BitVolume) -> Result<()> {
        (0..self.cubes.len()).try_for_each(|cube| {
            self.put_items(shelf, cube, [self.cubes.bounds(cube).cut_from(bits)?.words()])
        })
    }

    /// The bits of any box.
    pub(super) fn gather(&self, shelf: &BitShelf, part: &VoxelBox) -> Result<BitVolume> {
        let (mut words, columns) = (part.clone(), part.columns());
        words.0[0] = TILE * columns.start..self.shape[0].min(TILE * columns.end);
        let mut bits = BitVolume::new(words.shape())?;
        for cube in self.cubes.meeting(part) {
            let bounds = self.cubes.bounds(cube);
            let shared = bounds.overlap(&words);
            let (from, to) = (shared.relative_to(&bounds), shared.relative_to(&words));
            let (row_words, height) = (bounds.columns().len(), bounds.0[1].len());
            let (zs, slice_words) = (&from.0[2], row_words * height);
            let stored: Vec<u64> =
                self.items(shelf, cube)?.read(zs.start * slice_words..zs.end * slice_words)?;
            for ((y, z), (to_y, to_z)) in from.rows().zip(to.rows()) {
                let row = &stored[(z - zs.start) * slice_words + y * row_words..][from.columns()];
                let first = (to_z * words.0[1].len() + to_y) * columns.len();
                bits.words_mut()[first..][to.columns()].copy_from_slice(row);
            }
        }
        if words == *part { Ok(bits) } else { part.relative_to(&words).cut_from(&bits) }
    }

    /// Fails if `bytes` are more than a task may use. `what` is the subject of the message.
    pub(super) fn require(&self, bytes: u64, what: impl FnOnce() -> String) -> Result<()> {
        if bytes <= self.request.memory {
            return Ok(());
        }
        Err(Error::TooLarge(format!(
            "{} needs about {} MiB in one task, and a worker's thread has {} MiB; \
             give the workers more memory or fewer threads",
            what(),
            bytes.div_ceil(1 << 20),
            self.request.memory >> 20
        )))
    }
}
