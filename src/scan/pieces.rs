//! Reads a source piece by piece on all threads.

use super::{Buffer, Grain, Source, VoxelBox};
use crate::error::Result;
use crate::parallel::lock;
use crate::progress::Progress;
use rayon::prelude::*;
use std::ops::Range;
use std::sync::Mutex;

/// Takes whole rows of one slice, from any thread: the y of the first and their z, counted from
/// the start of the region being read, and their values.
pub(crate) type Visit<'a> = dyn Fn([usize; 2], &[u8]) + Sync + 'a;

/// `range`, cut at the multiples of `step`.
pub(crate) fn cut(range: Range<usize>, step: usize) -> impl Iterator<Item = Range<usize>> + Clone {
    (range.start / step..range.end.div_ceil(step))
        .map(move |index| (index * step).max(range.start)..((index + 1) * step).min(range.end))
}

/// Shows `visit` every row of `region` once, in bands that fit the cache, and counts a step for
/// each row. Of several errors, it returns the one that a single thread would meet.
pub(super) fn visit_rows(
    source: &dyn Source,
    region: &VoxelBox,
    progress: &dyn Progress,
    visit: &Visit,
) -> Result<()> {
    let (grain, size) = (source.grain(), source.dtype().size());
    let VoxelBox([xs, ys, zs]) = region;
    let row_bytes = xs.len() * size;
    let band_rows = Grain::band(row_bytes).rows;
    let pieces = cut(zs.clone(), grain.slices).flat_map(|zs| {
        cut(ys.clone(), grain.rows).map(move |ys| VoxelBox([xs.clone(), ys, zs.clone()]))
    });
    let queue = Mutex::new(Some(pieces.enumerate()));

    let work = |_| {
        let mut buffer = Buffer::default();
        loop {
            let mut turn = lock(&queue);
            let (number, piece) = turn.as_mut()?.next()?;
            // A stream is decoded under the lock, while the other threads visit earlier pieces.
            let turn = grain.in_order.then_some(turn);
            let outcome = buffer.bytes(piece.voxels() * size).and_then(|bytes| {
                source.read(&piece, bytes)?;
                Ok(bytes)
            });
            drop(turn);
            let ([_, y, z], [_, rows, slices]) = (piece.start(), piece.shape());
            let outcome = outcome.and_then(|bytes| {
                for (slice, z) in bytes.chunks(rows * row_bytes).zip(z - zs.start..) {
                    for (index, band) in slice.chunks(band_rows * row_bytes).enumerate() {
                        visit([y - ys.start + index * band_rows, z], band);
                    }
                }
                progress.step((rows * slices) as u64)
            });
            if let Err(error) = outcome {
                *lock(&queue) = None;
                return Some((number, error));
            }
        }
    };

    // However many cores there are, the buffers stay near a tenth of a byte a voxel.
    let piece_bytes = row_bytes * grain.rows.min(ys.len()) * grain.slices.min(zs.len());
    let affordable = (region.voxels() / 10).max(32 << 20) / piece_bytes;
    let useful = if grain.in_order { 4 } else { usize::MAX };
    let workers = affordable.clamp(1, rayon::current_num_threads().min(useful));
    let failures = (0..workers).into_par_iter().with_max_len(1).filter_map(work);
    failures.min_by_key(|failure| failure.0).map_or(Ok(()), |failure| Err(failure.1))
}
