//! Lets many threads fill one file.

use crate::error::{Error, Result};
use crate::parallel::{self, for_each_in_turn, lock};
use std::fs::File;
use std::io::{self, Seek, SeekFrom, Write};
use std::path::Path;
use std::sync::Mutex;

/// A file whose pieces have known places, so that each is written as soon as it is ready.
pub(crate) struct Placed<'a>(Mutex<&'a File>);

impl<'a> Placed<'a> {
    pub(crate) fn new(file: &'a File) -> Self {
        Self(Mutex::new(file))
    }

    pub(crate) fn put(&self, offset: u64, bytes: &[u8]) -> io::Result<()> {
        let mut file = lock(&self.0);
        file.seek(SeekFrom::Start(offset))?;
        file.write_all(bytes)
    }
}

/// [`for_each_in_turn`] for work that writes.
pub(crate) fn write_in_turn<I: Iterator + Send, S>(
    items: I,
    scratch: impl Fn() -> S + Sync,
    work: impl Fn(&mut S, I::Item) -> io::Result<()> + Sync,
) -> io::Result<()> {
    let work = |memory: &mut S, item| {
        work(memory, item).map_err(|source| Error::io(Path::new(""), source))
    };
    for_each_in_turn(items, scratch, work).map_err(|error| match error {
        Error::Io { source, .. } => source,
        other => io::Error::other(other),
    })
}

/// Encodes `count` pieces of unknown size in parallel, a few at a time, and writes them in order.
/// Returns the size of each.
pub(crate) fn write_in_order(
    out: &mut (dyn Write + Send),
    count: usize,
    encode: &(dyn Fn(usize) -> io::Result<Vec<u8>> + Sync),
) -> io::Result<Vec<u64>> {
    let batch = 4 * rayon::current_num_threads();
    let mut sizes = Vec::with_capacity(count);
    let mut ready: Vec<Vec<u8>> = Vec::new();
    for start in (0..count + batch).step_by(batch) {
        let pieces = start..count.min(start + batch);
        let (written, next) = rayon::join(
            || ready.iter().try_for_each(|piece| out.write_all(piece)),
            || parallel::map(pieces, |piece| Some(encode(piece))),
        );
        written?;
        ready = next.into_iter().flatten().collect::<io::Result<_>>()?;
        sizes.extend(ready.iter().map(|piece| piece.len() as u64));
    }
    Ok(sizes)
}

/// Carries an interruption out through a writer; [`failure`] unwraps it again.
pub(crate) fn through_io<T>(result: Result<T>) -> io::Result<T> {
    result.map_err(io::Error::other)
}

/// The error of writing `path`.
pub(crate) fn failure(path: &Path, source: io::Error) -> Error {
    source.downcast::<Error>().unwrap_or_else(|source| Error::io(path, source))
}
