//! One bit a voxel.

use crate::error::{Error, Result};
use crate::lattice::Direction;
use rayon::prelude::*;
use std::ops::Range;

/// The longest side of a volume, so that every voxel and corner index fits an `i16`.
pub(crate) const MAX_SIDE: usize = 32_000;

/// Which voxels are inside. Bit `x % 64` of word `x / 64` of a row is voxel `x`;
/// the bits past the end of a row are always zero.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) struct BitVolume {
    shape: [usize; 3],
    row_words: usize,
    words: Vec<u64>,
}

impl BitVolume {
    /// A volume with nothing inside.
    pub(crate) fn new(shape: [usize; 3]) -> Result<Self> {
        Self::check_shape(shape)?;
        let [x, y, z] = shape;
        let row_words = x.div_ceil(64);
        let words = bytemuck::allocation::try_zeroed_vec(row_words * y * z).map_err(|()| {
            Error::TooLarge(format!("a volume of {x} × {y} × {z} does not fit in memory"))
        })?;
        Ok(Self { shape, row_words, words })
    }

    /// Refuses a shape with no voxels, or past the limit.
    pub(crate) fn check_shape(shape: [usize; 3]) -> Result<()> {
        let [x, y, z] = shape;
        if shape.contains(&0) {
            return Err(Error::Invalid(format!("a volume of {x} × {y} × {z} has no voxels")));
        }
        if shape.iter().any(|&side| side > MAX_SIDE) {
            return Err(Error::TooLarge(format!(
                "a volume of {x} × {y} × {z} is past the limit of {MAX_SIDE} voxels a side"
            )));
        }
        Ok(())
    }

    /// The volume of the voxels for which `inside` holds.
    pub(crate) fn from_fn(
        shape: [usize; 3],
        inside: impl Fn([usize; 3]) -> bool + Sync,
    ) -> Result<Self> {
        let mut volume = Self::new(shape)?;
        let rows = volume.words.par_chunks_mut(volume.row_words);
        rows.enumerate().for_each(|(index, row)| {
            let (y, z) = (index % shape[1], index / shape[1]);
            for x in 0..shape[0] {
                row[x / 64] |= u64::from(inside([x, y, z])) << (x % 64);
            }
        });
        Ok(volume)
    }

    #[inline]
    pub(crate) fn shape(&self) -> [usize; 3] {
        self.shape
    }

    /// How many words hold one row.
    #[inline]
    pub(crate) fn row_words(&self) -> usize {
        self.row_words
    }

    /// All rows, y fastest.
    #[inline]
    pub(crate) fn words(&self) -> &[u64] {
        &self.words
    }

    /// All rows, y fastest. The caller keeps the bits past each row's end zero.
    pub(crate) fn words_mut(&mut self) -> &mut [u64] {
        &mut self.words
    }

    #[inline]
    pub(crate) fn row(&self, y: usize, z: usize) -> &[u64] {
        &self.words[(z * self.shape[1] + y) * self.row_words..][..self.row_words]
    }

    /// For the 64 voxels of word `column` of a row, their neighbours towards `side`. Those beyond
    /// the bounds read as `beyond`. Bits past the end of the row mean nothing.
    #[inline(always)]
    pub(crate) fn word_beside(
        &self,
        [column, y, z]: [usize; 3],
        side: Direction,
        beyond: bool,
    ) -> u64 {
        let fill = if beyond { u64::MAX } else { 0 };
        if side.axis() > 0 {
            let [_, y, z] = crate::lattice::vector::add([0, y as i32, z as i32], side.step());
            return if self.contains([0, y, z]) {
                self.row(y as usize, z as usize)[column]
            } else {
                fill
            };
        }
        let row = self.row(y, z);
        match (side.is_positive(), row.get(column + 1)) {
            (false, _) => row[column] << 1 | row.get(column.wrapping_sub(1)).unwrap_or(&fill) >> 63,
            (true, Some(next)) => row[column] >> 1 | next << 63,
            (true, None) => row[column] >> 1 | fill << ((self.shape[0] - 1) % 64),
        }
    }

    /// The sum of `count` over the words that are not zero, each with its column, y and z.
    pub(crate) fn sum_over_words(&self, count: impl Fn(u64, [usize; 3]) -> u32 + Sync) -> u64 {
        let of_row = |y: usize, z: usize| {
            let words = self.row(y, z).iter().enumerate().filter(|(_, word)| **word != 0);
            words.map(|(column, &word)| u64::from(count(word, [column, y, z]))).sum::<u64>()
        };
        let slices = crate::parallel::tabulate(self.shape[2], |z| {
            (0..self.shape[1]).map(|y| of_row(y, z)).sum::<u64>()
        });
        slices.iter().sum()
    }

    /// Whether `voxel` lies within the volume's bounds.
    #[inline]
    pub(crate) fn contains(&self, voxel: [i32; 3]) -> bool {
        let is_within = |axis: usize| (voxel[axis] as usize) < self.shape[axis];
        is_within(0) & is_within(1) & is_within(2)
    }

    /// Whether `voxel` is inside; `false` beyond the bounds.
    #[inline]
    pub(crate) fn get(&self, voxel: [i32; 3]) -> bool {
        let [x, y, z] = [voxel[0] as usize, voxel[1] as usize, voxel[2] as usize];
        self.contains(voxel) && self.row(y, z)[x / 64] >> (x % 64) & 1 == 1
    }

    /// How many faces lie between an inside voxel and an outside one of the volume.
    pub(crate) fn count_faces(&self) -> u64 {
        self.sum_over_words(|word, at| {
            Direction::ALL
                .iter()
                .map(|&side| (word & !self.word_beside(at, side, true)).count_ones())
                .sum()
        })
    }

    /// The box round the inside voxels, if there are any.
    pub(crate) fn bounds(&self) -> Option<[Range<usize>; 3]> {
        let [_, height, depth] = self.shape();
        let join = |a: [Range<usize>; 3], b: [Range<usize>; 3]| {
            std::array::from_fn(|k| a[k].start.min(b[k].start)..a[k].end.max(b[k].end))
        };
        let slices = crate::parallel::tabulate(depth, |z| {
            let of_row = |y: usize| {
                let row = self.row(y, z);
                let [first, last] = [
                    row.iter().position(|&word| word != 0)?,
                    row.iter().rposition(|&word| word != 0)?,
                ];
                let xs = 64 * first + row[first].trailing_zeros() as usize
                    ..64 * last + row[last].ilog2() as usize + 1;
                Some([xs, y..y + 1, z..z + 1])
            };
            (0..height).filter_map(of_row).reduce(join)
        });
        slices.into_iter().flatten().reduce(join)
    }

    /// Whether all of the voxels `xs` of a row are inside.
    pub(crate) fn holds_run(&self, xs: Range<usize>, y: usize, z: usize) -> bool {
        run_words(xs).all(|(column, run)| self.row(y, z)[column] & run == run)
    }

    /// Swaps inside and outside.
    pub(crate) fn complement(&mut self) {
        let width = self.shape[0];
        self.words.par_chunks_mut(self.row_words).for_each(|row| flip_run(row, 0..width));
    }

    /// Keeps only the voxels that `other`, of the same shape, has too.
    pub(crate) fn intersect(&mut self, other: &Self) {
        self.words.par_iter_mut().zip(&other.words).for_each(|(word, other)| *word &= other);
    }

    pub(crate) fn count_inside(&self) -> u64 {
        let count = |words: &[u64]| words.iter().map(|w| u64::from(w.count_ones())).sum::<u64>();
        self.words.par_chunks(1 << 16).map(count).sum()
    }

    pub(crate) fn voxel_count(&self) -> u64 {
        self.shape.iter().map(|&side| side as u64).product()
    }
}

/// Flips the voxels `xs` of a row.
pub(crate) fn flip_run(row: &mut [u64], xs: Range<usize>) {
    run_words(xs).for_each(|(column, run)| row[column] ^= run);
}

/// Each word that the voxels `xs` of a row lie in, with their bits.
fn run_words(xs: Range<usize>) -> impl Iterator<Item = (usize, u64)> {
    (xs.start / 64..xs.end.div_ceil(64)).map(move |column| {
        let (before, after) =
            (xs.start.saturating_sub(64 * column), (64 * column + 64).saturating_sub(xs.end));
        (column, (u64::MAX << before) & (u64::MAX >> after))
    })
}
