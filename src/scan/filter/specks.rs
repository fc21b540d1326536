//! Drops small pieces of the inside, and fills small pieces of the outside.
//!
//! Inside voxels hang together by faces, edges and corners, so that a thin slanted wall is one
//! piece; outside voxels by faces only. A flood from each run stops as soon as its piece is known
//! to be large, so the time is linear and the memory is one more bit a voxel.

use crate::error::Result;
use crate::progress::{Progress, Stage};
use crate::scan::{ReadOptions, VoxelBox};
use crate::volume::{BitVolume, flip_run};
use std::ops::Range;

/// How many pieces and voxels were removed. A piece counts where its first voxel is.
#[derive(Clone, Copy, Debug, Default, serde::Serialize, serde::Deserialize)]
pub(crate) struct Removed {
    specks: [u64; 2],
    pores: [u64; 2],
}

impl Removed {
    /// Clears what is not measured, drops specks and fills pores. It counts those in `own`.
    pub(crate) fn clean(
        bits: &mut BitVolume,
        mask: Option<&BitVolume>,
        options: &ReadOptions,
        own: &VoxelBox,
        progress: &dyn Progress,
    ) -> Result<Self> {
        mask.iter().for_each(|mask| bits.intersect(mask));
        let specks = remove_small(bits, options.min_speck, true, own, progress)?;
        if options.min_pore < 2 {
            return Ok(Self { specks, pores: [0; 2] });
        }
        bits.complement();
        let pores = remove_small(bits, options.min_pore, false, own, progress)?;
        bits.complement();
        mask.iter().for_each(|mask| bits.intersect(mask));
        Ok(Self { specks, pores })
    }

    pub(crate) fn plus(self, other: &Self) -> Self {
        let add = |a: [u64; 2], b: [u64; 2]| [a[0] + b[0], a[1] + b[1]];
        Self { specks: add(self.specks, other.specks), pores: add(self.pores, other.pores) }
    }

    pub(crate) fn notes(&self, options: &ReadOptions) -> impl Iterator<Item = String> + use<> {
        let Self { specks: [specks, solid], pores: [pores, empty] } = *self;
        let dropped = format!("dropped {specks} specks of {solid} voxels in all");
        let filled = format!("filled {pores} pores of {empty} voxels in all");
        let notes = [(options.min_speck, dropped), (options.min_pore, filled)];
        notes.into_iter().filter(|(least, _)| *least > 1).map(|(_, note)| note)
    }
}

/// Drops the pieces of fewer than `least` voxels.
pub(crate) fn drop_specks(bits: &mut BitVolume, least: u64, progress: &dyn Progress) -> Result<()> {
    remove_small(bits, least, true, &VoxelBox::whole(bits.shape()), progress).map(drop)
}

/// Drops the pieces of fewer than `least` voxels that hang together by faces.
pub(crate) fn drop_loose_pieces(
    bits: &mut BitVolume,
    least: u64,
    progress: &dyn Progress,
) -> Result<()> {
    remove_small(bits, least, false, &VoxelBox::whole(bits.shape()), progress).map(drop)
}

/// Consecutive voxels of one row.
#[derive(Clone, Copy)]
struct VoxelRun {
    start: u16,
    end: u16,
    y: u16,
    z: u16,
}

impl VoxelRun {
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
        flip_run(&mut bits.words_mut()[first..], self.start.into()..self.end.into());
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

/// Returns how many pieces and voxels it removed, of those that start in `own`.
fn remove_small(
    bits: &mut BitVolume,
    least: u64,
    diagonal: bool,
    own: &VoxelBox,
    progress: &dyn Progress,
) -> Result<[u64; 2]> {
    if least < 2 {
        return Ok([0; 2]);
    }
    let [width, height, depth] = bits.shape();
    progress.start(if diagonal { Stage::Specks } else { Stage::Pores }, depth as u64);
    // Runs leave `bits` as floods reach them, and enter `kept` if their piece is large.
    let mut flood =
        RunFlood { kept: BitVolume::new(bits.shape())?, runs: Vec::new(), least, diagonal };
    let mut removed = [0, 0];
    for z in 0..depth {
        for y in 0..height {
            let mut from = 0;
            while let Some(x) = first_set(bits.row(y, z), from..width) {
                match flood.small_size(bits, [x, y, z]) {
                    Some(_) if !own.holds([x, y, z].map(|c| c as i32)) => {}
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

struct RunFlood {
    kept: BitVolume,
    runs: Vec<VoxelRun>,
    least: u64,
    diagonal: bool,
}

impl RunFlood {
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
        let run = VoxelRun::around(bits, voxel);
        run.flip_in(bits);
        self.runs.push(run);
        *size += u64::from(run.end - run.start);
        (*size < self.least).then_some(())
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::scan::tests::seeded;
    use proptest::prelude::*;

    /// Whether the piece of voxels like `seed` has `least` of them, by a flood of single voxels.
    fn is_large(bits: &BitVolume, seed: [i32; 3], least: u64) -> bool {
        let (mut piece, mut next) = (vec![seed], 0);
        while let Some(&at) = piece.get(next).filter(|_| (piece.len() as u64) < least) {
            next += 1;
            for step in (0..27_i32).map(|n| [n % 3 - 1, n / 3 % 3 - 1, n / 9 - 1]) {
                let near = [0, 1, 2].map(|axis| at[axis] + step[axis]);
                let joined = bits.get(seed) || step.iter().map(|part| part.abs()).sum::<i32>() == 1;
                if joined
                    && bits.contains(near)
                    && bits.get(near) == bits.get(seed)
                    && !piece.contains(&near)
                {
                    piece.push(near);
                }
            }
        }
        piece.len() as u64 >= least
    }

    proptest! {
        #![proptest_config(seeded(48))]

        #[test]
        fn floods_of_runs_match_floods_of_voxels(
            width in prop::sample::select(vec![1, 64, 65, 130]),
            noise in prop::collection::vec(any::<u8>(), 130 * 12),
            share: u8,
            least in 0..40_u64,
        ) {
            let shape = [width, 4, 3];
            let bits = BitVolume::from_fn(shape, |[x, y, z]| noise[x + 130 * (y + 4 * z)] < share).unwrap();
            let (mut dropped, mut filled) = (bits.clone(), bits.clone());
            drop_specks(&mut dropped, least, &()).unwrap();
            let options = ReadOptions { min_pore: least, ..ReadOptions::default() };
            Removed::clean(&mut filled, None, &options, &VoxelBox::whole(shape), &()).unwrap();
            let expected = |rule: fn(bool, bool) -> bool| {
                let voxel = |at: [i32; 3]| rule(bits.get(at), is_large(&bits, at, least));
                BitVolume::from_fn(shape, |at| voxel(at.map(|c| c as i32))).unwrap()
            };
            assert_eq!(dropped, expected(|inside, large| inside && large));
            assert_eq!(filled, expected(|inside, large| inside || !large));
        }
    }
}
