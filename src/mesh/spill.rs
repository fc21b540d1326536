//! Keeps the finished triangles of a large mesh in a file, until they are written.
//!
//! Which lists go there depends on the threads, and changes no result.

use crate::parallel::lock;
use bytemuck::{Pod, cast_slice, cast_slice_mut, zeroed_vec};
use std::borrow::Cow;
use std::fs::File;
use std::io::{self, Read, Seek, SeekFrom, Write};
use std::sync::atomic::{AtomicUsize, Ordering::Relaxed};
use std::sync::{Arc, Mutex};

/// So many items are read at once. Fewer cost system calls; more are read in vain for a few of them.
const BATCH: usize = 1 << 11;

/// A scratch file, for the lists that come after memory has had its share.
#[derive(Debug)]
pub(crate) struct SpillFile {
    /// How many more bytes may stay in memory.
    allowance: AtomicUsize,
    file: Mutex<File>,
    failure: Mutex<Option<io::Error>>,
}

impl SpillFile {
    /// The usual allowance. With less, the meshes of small volumes wait for the disk too.
    pub(crate) const ALLOWANCE: usize = 16 << 20;

    /// `file` is empty.
    pub(crate) fn new(file: File, allowance: usize) -> Arc<Self> {
        let failure = Mutex::default();
        Arc::new(Self { allowance: allowance.into(), file: file.into(), failure })
    }

    /// Fails if a list could not be read back. Whatever was made of the lists is then wrong.
    pub(crate) fn check(&self) -> io::Result<()> {
        lock(&self.failure).take().map_or(Ok(()), Err)
    }

    /// Gives its room back, once no list is left in it.
    pub(crate) fn clear(&self) -> io::Result<()> {
        lock(&self.file).set_len(0)
    }

    /// Where `bytes` start, unless they are to stay in memory.
    fn append(&self, bytes: &[u8]) -> Option<u64> {
        let spend = |left: usize| left.checked_sub(bytes.len());
        self.allowance.try_update(Relaxed, Relaxed, spend).err()?;
        let mut file = lock(&self.file);
        let start = file.seek(SeekFrom::End(0)).ok()?;
        // On a full disk they stay, and the run says what it lacks before it writes the mesh.
        file.write_all(bytes).ok().map(|()| start)
    }

    fn read(&self, start: u64, bytes: &mut [u8]) {
        let mut file = lock(&self.file);
        if let Err(error) = file.seek(SeekFrom::Start(start)).and_then(|_| file.read_exact(bytes)) {
            lock(&self.failure).get_or_insert(error);
        }
    }
}

/// Items in memory, or in a [`SpillFile`]. Those that cannot be read back come as zeros.
#[derive(Clone, Debug)]
pub(super) enum SpillList<T> {
    Held(Vec<T>),
    Spilled { file: Arc<SpillFile>, start: u64, len: usize },
}

impl<T: Pod> SpillList<T> {
    pub(super) fn new(items: Vec<T>, file: Option<&Arc<SpillFile>>) -> Self {
        match file.and_then(|file| Some((file.append(cast_slice(&items))?, file.clone()))) {
            Some((start, file)) => Self::Spilled { file, start, len: items.len() },
            None => Self::Held(items),
        }
    }

    pub(super) fn len(&self) -> usize {
        match self {
            Self::Held(items) => items.len(),
            Self::Spilled { len, .. } => *len,
        }
    }

    pub(super) fn spilled_bytes(&self) -> u64 {
        match self {
            Self::Held(_) => 0,
            Self::Spilled { len, .. } => (len * size_of::<T>()) as u64,
        }
    }

    /// Moves it to memory.
    pub(super) fn hold(&mut self) {
        if let Self::Spilled { file, start, len } = self {
            let mut items = zeroed_vec(*len);
            file.read(*start, cast_slice_mut(&mut items));
            *self = Self::Held(items);
        }
    }

    /// Whether its file has failed.
    pub(super) fn is_lost(&self) -> bool {
        matches!(self, Self::Spilled { file, .. } if lock(&file.failure).is_some())
    }

    pub(super) fn iter(&self) -> impl Iterator<Item = T> + Clone {
        let batches = (0..self.len().div_ceil(BATCH)).map(|number| self.batch(number));
        batches.flat_map(|batch| (0..batch.len()).map(move |at| batch[at]))
    }

    /// The items at these `places`, which is fastest if they rise.
    pub(super) fn pick(&self, places: &[u32]) -> impl Iterator<Item = T> {
        places.chunk_by(|&a, &b| a as usize / BATCH == b as usize / BATCH).flat_map(|near| {
            let batch = self.batch(near[0] as usize / BATCH);
            near.iter().map(move |&at| batch[at as usize % BATCH])
        })
    }

    fn batch(&self, number: usize) -> Cow<'_, [T]> {
        let (first, count) = (number * BATCH, BATCH.min(self.len() - number * BATCH));
        match self {
            Self::Held(items) => Cow::Borrowed(&items[first..][..count]),
            Self::Spilled { file, start, .. } => {
                let mut items = zeroed_vec(count);
                file.read(start + (first * size_of::<T>()) as u64, cast_slice_mut(&mut items));
                Cow::Owned(items)
            }
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn lists_past_the_allowance_go_to_the_file_and_come_back_whole() {
        let mut random = fastrand::Rng::with_seed(1);
        let file = SpillFile::new(tempfile::tempfile().unwrap(), 100);
        let lists = [20, 6, 0, BATCH, 2 * BATCH + 1].map(|len| {
            let items: Vec<u32> = (0..len).map(|_| random.u32(..)).collect();
            (SpillList::new(items.clone(), Some(&file)), items)
        });
        let held = lists.each_ref().map(|(list, _)| matches!(list, SpillList::Held(_)));
        assert_eq!(held, [true, false, true, false, false]);
        for (list, items) in lists {
            let places: Vec<_> = (0..items.len() as u32).filter(|_| random.bool()).collect();
            assert!(list.pick(&places).eq(places.iter().map(|&at| items[at as usize])));
            assert!(list.iter().eq(items) && !list.is_lost());
        }
        file.check().unwrap();
    }

    #[test]
    fn a_list_that_the_file_does_not_take_stays_in_memory() {
        let named = tempfile::NamedTempFile::new().unwrap();
        let read_only = SpillFile::new(File::open(named.path()).unwrap(), 0);
        assert!(SpillList::new(vec![1u32, 2], Some(&read_only)).iter().eq([1, 2]));
        read_only.check().unwrap();
    }
}
