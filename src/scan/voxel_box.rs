//! Boxes of voxels, and the parts of a bit volume that they hold.

use crate::error::Result;
use crate::volume::{BitVolume, Tiling};
use std::array::from_fn;
use std::ops::Range;

/// A box of voxels: their x, y and z.
#[derive(Clone, Debug, PartialEq, Eq, serde::Serialize, serde::Deserialize)]
pub(crate) struct VoxelBox(pub [Range<usize>; 3]);

impl VoxelBox {
    pub(crate) fn whole(shape: [usize; 3]) -> Self {
        Self(shape.map(|side| 0..side))
    }

    pub(crate) fn start(&self) -> [usize; 3] {
        self.0.each_ref().map(|range| range.start)
    }

    pub(crate) fn shape(&self) -> [usize; 3] {
        self.0.each_ref().map(Range::len)
    }

    pub(crate) fn voxels(&self) -> usize {
        self.shape().iter().product()
    }

    #[inline]
    pub(crate) fn holds(&self, voxel: [i32; 3]) -> bool {
        (0..3).all(|k| self.0[k].contains(&(voxel[k] as usize)))
    }

    /// With a margin, within a volume of `shape`.
    pub(crate) fn grown(&self, margin: [usize; 3], shape: [usize; 3]) -> Self {
        Self(from_fn(|k| {
            self.0[k].start.saturating_sub(margin[k])..shape[k].min(self.0[k].end + margin[k])
        }))
    }

    pub(crate) fn overlap(&self, other: &Self) -> Self {
        Self(from_fn(|k| self.0[k].start.max(other.0[k].start)..self.0[k].end.min(other.0[k].end)))
    }

    /// The least box round both.
    pub(crate) fn hull(&self, other: &Self) -> Self {
        Self(from_fn(|k| self.0[k].start.min(other.0[k].start)..self.0[k].end.max(other.0[k].end)))
    }

    /// In the indices of `outer`, which holds it.
    pub(crate) fn relative_to(&self, outer: &Self) -> Self {
        Self(from_fn(|k| self.0[k].start - outer.0[k].start..self.0[k].end - outer.0[k].start))
    }

    /// The reverse of [`relative_to`](Self::relative_to).
    pub(crate) fn placed_in(&self, outer: &Self) -> Self {
        Self(from_fn(|k| self.0[k].start + outer.0[k].start..self.0[k].end + outer.0[k].start))
    }

    /// The y and z of its rows.
    pub(crate) fn rows(&self) -> impl Iterator<Item = (usize, usize)> + use<> {
        let [_, ys, zs] = self.0.clone();
        zs.flat_map(move |z| ys.clone().map(move |y| (y, z)))
    }

    /// The numbers of its tiles in `tiling`, in rising order.
    pub(crate) fn tiles(&self, tiling: Tiling) -> Vec<usize> {
        let holds = |&tile: &usize| self.holds(tiling.tile(tile).start.map(|c| c as i32));
        (0..tiling.len()).filter(holds).collect()
    }

    /// The words of a row that it lies in.
    #[inline]
    pub(crate) fn columns(&self) -> Range<usize> {
        self.0[0].start / 64..self.0[0].end.div_ceil(64)
    }

    /// [`BitVolume::sum_over_words`] within a box of whole words.
    pub(crate) fn sum_over_words(
        &self,
        bits: &BitVolume,
        count: impl Fn(u64, [usize; 3]) -> u32 + Sync,
    ) -> u64 {
        let (columns, [_, ys, zs]) = (self.columns(), &self.0);
        bits.sum_over_words(|word, at @ [column, y, z]| {
            let is_own = columns.contains(&column) && ys.contains(&y) && zs.contains(&z);
            if is_own { count(word, at) } else { 0 }
        })
    }

    /// How many voxels of `bits` a box of whole words holds.
    pub(crate) fn count(&self, bits: &BitVolume) -> u64 {
        self.sum_over_words(bits, |word, _| word.count_ones())
    }

    /// [`BitVolume::count_faces`] for the inside voxels in a box of whole words.
    pub(crate) fn count_faces(&self, bits: &BitVolume) -> u64 {
        self.sum_over_words(bits, |word, at| {
            let faces = |&side| (word & !bits.word_beside(at, side, true)).count_ones();
            crate::lattice::Direction::ALL.iter().map(faces).sum()
        })
    }

    /// Its voxels of `bits`, as a volume of their own.
    pub(crate) fn cut_from(&self, bits: &BitVolume) -> Result<BitVolume> {
        let mut part = BitVolume::new(self.shape())?;
        let (row_words, xs) = (part.row_words(), &self.0[0]);
        for (row, (y, z)) in part.words_mut().chunks_mut(row_words).zip(self.rows()) {
            let from = &bits.row(y, z)[xs.start / 64..];
            for (column, word) in row.iter_mut().enumerate() {
                let next = u128::from(from.get(column + 1).copied().unwrap_or(0));
                *word = ((next << 64 | u128::from(from[column])) >> (xs.start % 64)) as u64;
            }
            row[row_words - 1] &= u64::MAX >> (64 * row_words - xs.len());
        }
        Ok(part)
    }

    /// A volume of `shape` with just these voxels.
    pub(crate) fn to_bits(&self, shape: [usize; 3]) -> Result<BitVolume> {
        let mut bits = BitVolume::new(shape)?;
        let row_words = bits.row_words();
        for (y, z) in self.rows() {
            let row = &mut bits.words_mut()[(z * shape[1] + y) * row_words..];
            crate::volume::flip_run(row, self.0[0].clone());
        }
        Ok(bits)
    }
}
