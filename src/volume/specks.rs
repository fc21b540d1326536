//! Drops small pieces of the inside, and fills small pieces of the outside.
//!
//! Inside voxels hang together by faces, edges and corners, so that a thin slanted wall is one
//! piece; outside voxels by faces only. A flood from each run stops as soon as its piece is known
//! to be large, so the time is linear and the memory is one more bit a voxel.

use super::BitVolume;
use crate::{Progress, Result};
use std::ops::Range;

/// Drops the pieces of fewer than `least` voxels, and says how many there were.
pub(super) fn drop_specks(
    bits: &mut BitVolume,
    least: u64,
    progress: &dyn Progress,
) -> Result<Option<String>> {
    if least < 2 {
        return Ok(None);
    }
    let [pieces, voxels] = remove_small(bits, least, true, "specks", progress)?;
    Ok(Some(format!("dropped {pieces} specks of {voxels} voxels in all")))
}

/// Fills the pores of fewer than `least` voxels, and says how many there were.
pub(super) fn fill_pores(
    bits: &mut BitVolume,
    least: u64,
    progress: &dyn Progress,
) -> Result<Option<String>> {
    if least < 2 {
        return Ok(None);
    }
    complement(bits);
    let [pieces, voxels] = remove_small(bits, least, false, "pores", progress)?;
    complement(bits);
    Ok(Some(format!("filled {pieces} pores of {voxels} voxels in all")))
}

fn complement(bits: &mut BitVolume) {
    let (width, row_words) = (bits.shape()[0], bits.row_words());
    bits.words_mut().chunks_mut(row_words).for_each(|row| flip(row, 0..width));
}

/// Consecutive voxels of one row.
#[derive(Clone, Copy)]
struct Run {
    start: u16,
    end: u16,
    y: u16,
    z: u16,
}

impl Run {
    /// The whole run that holds the voxel `[x, y, z]`.
    fn around(bits: &BitVolume, [x, y, z]: [usize; 3]) -> Self {
        let row = bits.row(y, z);
        let (mut start, mut end) = (x, x);
        // Each turn goes to the end of the run or of the word.
        while let Some(step @ 1..) =
            row.get(end / 64).map(|word| (word >> (end % 64)).trailing_ones())
        {
            end += step as usize;
        }
        while let Some(step @ 1..) =
            start.checked_sub(1).map(|x| (row[x / 64] << (63 - x % 64)).leading_ones())
        {
            start -= step as usize;
        }
        Self { start: start as u16, end: end as u16, y: y as u16, z: z as u16 }
    }

    fn flip_in(self, bits: &mut BitVolume) {
        let first =
            (usize::from(self.z) * bits.shape()[1] + usize::from(self.y)) * bits.row_words();
        flip(&mut bits.words_mut()[first..], self.start.into()..self.end.into());
    }
}

fn flip(row: &mut [u64], xs: Range<usize>) {
    for (word, index) in row[xs.start / 64..xs.end.div_ceil(64)].iter_mut().zip(xs.start / 64..) {
        let (before, after) =
            (xs.start.saturating_sub(64 * index), (64 * index + 64).saturating_sub(xs.end));
        *word ^= (u64::MAX << before) & (u64::MAX >> after);
    }
}

fn first_set(row: &[u64], xs: Range<usize>) -> Option<usize> {
    let mut x = xs.start;
    while x < xs.end {
        match row[x / 64] >> (x % 64) {
            0 => x = x / 64 * 64 + 64,
            rest => return Some(x + rest.trailing_zeros() as usize).filter(|&x| x < xs.end),
        }
    }
    None
}

/// Returns how many pieces and voxels it removed.
fn remove_small(
    bits: &mut BitVolume,
    least: u64,
    diagonal: bool,
    stage: &'static str,
    progress: &dyn Progress,
) -> Result<[u64; 2]> {
    let [width, height, depth] = bits.shape();
    progress.begin(stage, depth as u64);
    // Runs leave `bits` as floods reach them, and enter `kept` if their piece is large.
    let mut flood =
        Flood { kept: BitVolume::new(bits.shape())?, runs: Vec::new(), least, diagonal };
    let mut removed = [0, 0];
    for z in 0..depth {
        for y in 0..height {
            let mut from = 0;
            while let Some(x) = first_set(bits.row(y, z), from..width) {
                match flood.small_size(bits, [x, y, z]) {
                    Some(size) => removed = [removed[0] + 1, removed[1] + size],
                    None => flood.runs.iter().for_each(|run| run.flip_in(&mut flood.kept)),
                }
                from = x;
            }
        }
        progress.step(1)?;
    }
    *bits = flood.kept;
    Ok(removed)
}

struct Flood {
    kept: BitVolume,
    runs: Vec<Run>,
    least: u64,
    diagonal: bool,
}

impl Flood {
    /// Takes runs of the piece at `seed` out of `bits`. Returns its size if it is small.
    fn small_size(&mut self, bits: &mut BitVolume, seed: [usize; 3]) -> Option<u64> {
        let [width, height, depth] = bits.shape();
        let (mut size, mut next) = (0, 0);
        self.runs.clear();
        self.take(bits, seed, &mut size)?;
        while let Some(&run) = self.runs.get(next) {
            next += 1;
            let [start, end, y, z] = [run.start, run.end, run.y, run.z].map(usize::from);
            let reach = usize::from(self.diagonal);
            let xs = start.saturating_sub(reach)..(end + reach).min(width);
            for near_z in z.saturating_sub(1)..(z + 2).min(depth) {
                for near_y in y.saturating_sub(1)..(y + 2).min(height) {
                    if near_y != y && near_z != z && !self.diagonal {
                        continue;
                    }
                    if first_set(self.kept.row(near_y, near_z), xs.clone()).is_some() {
                        return None;
                    }
                    while let Some(x) = first_set(bits.row(near_y, near_z), xs.clone()) {
                        self.take(bits, [x, near_y, near_z], &mut size)?;
                    }
                }
            }
        }
        Some(size)
    }

    /// Takes the run at `voxel`; `None` once the piece is large.
    fn take(&mut self, bits: &mut BitVolume, voxel: [usize; 3], size: &mut u64) -> Option<()> {
        let run = Run::around(bits, voxel);
        run.flip_in(bits);
        self.runs.push(run);
        *size += u64::from(run.end - run.start);
        (*size < self.least).then_some(())
    }
}
