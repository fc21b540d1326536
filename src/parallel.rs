//! Parallel loops with one piece of working memory a thread.
//!
//! They all go through one loop of rayon's that is not generic, which keeps the build short.

use crate::error::{Error, Result};
use rayon::prelude::*;
use std::sync::{Mutex, MutexGuard, PoisonError};

/// Items in one job when each takes nanoseconds: fewer would queue for the lock, and more would
/// leave threads idle on a small volume.
pub(crate) const LIGHT_CHUNK: usize = 1 << 13;

/// How many of `count` items of uneven cost to put in one job: enough jobs to stay balanced, and
/// few enough not to queue for the lock.
pub(crate) fn batch_size(count: usize) -> usize {
    (count / 1024).clamp(1, 64)
}

/// A poisoned lock means that a panic is already on its way to the caller.
pub(crate) fn lock<T>(mutex: &Mutex<T>) -> MutexGuard<'_, T> {
    mutex.lock().unwrap_or_else(PoisonError::into_inner)
}

/// Runs `work` on a pool of its own with that many threads, by default one a core.
pub(crate) fn on_threads<T: Send>(
    threads: Option<usize>,
    work: impl FnOnce() -> Result<T> + Send,
) -> Result<T> {
    const MOST_THREADS: usize = 1024;
    if threads.is_some_and(|threads| !(1..=MOST_THREADS).contains(&threads)) {
        return Err(Error::Invalid(format!("threads must be from 1 to {MOST_THREADS}")));
    }
    let pool = rayon::ThreadPoolBuilder::new().num_threads(threads.unwrap_or(0)).build();
    pool.map_err(|cause| Error::TooLarge(format!("cannot start that many threads: {cause}")))?
        .install(work)
}

/// Calls `work` on every item. Threads take the items one by one in their order, so a list that
/// starts with its largest jobs stays balanced; rayon's halving would give them all to one thread.
pub(crate) fn for_each_in_turn<I: Iterator + Send, S>(
    items: I,
    scratch: impl Fn() -> S + Sync,
    work: impl Fn(&mut S, I::Item) -> Result<()> + Sync,
) -> Result<()> {
    let queue = Mutex::new(Some(items));
    let next = || queue.lock().ok()?.as_mut()?.next();
    on_every_thread(&|| {
        let mut memory = None;
        while let Some(item) = next() {
            if let Err(error) = work(memory.get_or_insert_with(&scratch), item) {
                drop(queue.lock().map(|mut queue| queue.take()));
                return Err(error);
            }
        }
        Ok(())
    })
}

fn on_every_thread(work: &(dyn Fn() -> Result<()> + Sync)) -> Result<()> {
    (0..rayon::current_num_threads()).into_par_iter().with_max_len(1).try_for_each(|_| work())
}

/// [`for_each_in_turn`] for work that needs no memory and cannot fail.
pub(crate) fn for_each<I: Iterator + Send>(items: I, work: impl Fn(I::Item) + Sync) {
    let _ = for_each_in_turn(
        items,
        || (),
        |(), item| {
            work(item);
            Ok(())
        },
    );
}

/// The results of [`for_each`], in the order of the items.
pub(crate) fn map<I: ExactSizeIterator + Send, T: Send + Default>(
    items: I,
    work: impl Fn(I::Item) -> T + Sync,
) -> Vec<T> {
    let mut results = defaults(items.len());
    for_each(items.zip(&mut results), |(item, result)| *result = work(item));
    results
}

/// [`map_in_turn`] for work that needs no memory and cannot fail.
pub(crate) fn tabulate<T: Send + Default>(
    count: usize,
    work: impl Fn(usize) -> T + Sync,
) -> Vec<T> {
    map_in_turn(count, || (), |(), index| Ok(work(index))).unwrap_or_default()
}

pub(crate) fn defaults<T: Default>(count: usize) -> Vec<T> {
    std::iter::repeat_with(T::default).take(count).collect()
}

/// `work(0)`, `work(1)` and so on up to `count`, shared out as by [`for_each_in_turn`].
pub(crate) fn map_in_turn<S, T: Send + Default>(
    count: usize,
    scratch: impl Fn() -> S + Sync,
    work: impl Fn(&mut S, usize) -> Result<T> + Sync,
) -> Result<Vec<T>> {
    let mut results: Vec<T> = defaults(count);
    for_each_in_turn(growing_batches(&mut results), scratch, |memory, (start, batch)| {
        (start..)
            .zip(batch)
            .try_for_each(|(index, result)| work(memory, index).map(|value| *result = value))
    })?;
    Ok(results)
}

/// Runs of `items`, each with the number of its first. They grow from single items, so that many small
/// jobs do not queue for the lock.
pub(crate) fn growing_batches<T>(mut items: &mut [T]) -> impl Iterator<Item = (usize, &mut [T])> {
    let mut start = 0;
    std::iter::from_fn(move || {
        let size = (1 + start / 256).min(64).min(items.len());
        let batch;
        (batch, items) = std::mem::take(&mut items).split_at_mut(size);
        start += size;
        (size > 0).then_some((start - size, batch))
    })
}
