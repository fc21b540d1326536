//! Where the grey values pass the threshold between a surfel's two voxels.
//!
//! It is the root of the cubic through four voxels in line, which follows the S of a blurred edge
//! better than a straight line does. Rows come in any order, so each one drops its values into the
//! slots of the surfels that need them, and no slice is held.

use super::Surfel;
use crate::error::Result;
use crate::lattice::Direction;
use crate::memory::{self, zeroed};
use crate::parallel;
use crate::progress::Stage;
use crate::scan::{GreyRows, Sample, with_sample};
use crate::simd::*;
use crate::volume::BitVolume;
use fearless_simd::i32x8;
use std::sync::atomic::{AtomicU32, Ordering::Relaxed};

/// Steps of a crossing in one voxel.
pub(super) const STEPS: f64 = 256.0;

/// The crossing between every two neighbouring voxels that differ.
#[derive(Clone, Debug)]
pub(crate) struct Crossings {
    /// For each row and axis, the number of the first pair whose lower voxel is in that row.
    starts: Vec<usize>,
    /// From the middle of each pair towards its upper voxel, in [`STEPS`].
    offsets: Vec<i8>,
}

/// Which voxels of a word differ from the next along `axis`.
#[inline]
fn changes(bits: &BitVolume, at @ [column, y, z]: [usize; 3], axis: usize) -> u64 {
    let [width, height, depth] = bits.shape();
    let has_next = match axis {
        0 if column + 1 == bits.row_words() => (1 << ((width - 1) % 64)) - 1,
        1 if y + 1 == height => 0,
        2 if z + 1 == depth => 0,
        _ => u64::MAX,
    };
    (bits.row(y, z)[column] ^ bits.word_beside(at, Direction::new(axis, true), false)) & has_next
}

impl Crossings {
    /// `bits` are those of `rows` at `level`, and clear beyond `mask`.
    pub(crate) fn measure(
        bits: &BitVolume,
        mask: Option<&BitVolume>,
        rows: &GreyRows,
        level: f64,
    ) -> Result<Self> {
        let [width, height, depth] = bits.shape();
        let counts = parallel::tabulate(depth, |z| {
            let count = |at: usize| {
                (0..bits.row_words())
                    .map(|column| changes(bits, [column, at / 3, z], at % 3).count_ones())
                    .sum()
            };
            (0..3 * height).map(count).collect::<Vec<u32>>()
        });
        let mut total = 0;
        let starts: Vec<usize> = counts
            .into_iter()
            .flatten()
            .map(|count| {
                total += count as usize;
                total - count as usize
            })
            .collect();
        memory::require(total as u64 * super::Surface::ANALYSIS_BYTES, || {
            format!("{total} surfels")
        })?;
        // A slot holds the complement of a float's bits, so that one never filled reads as NaN.
        let slots: Vec<[AtomicU32; 4]> =
            zeroed::<[u32; 4]>(total)?.into_iter().map(|slots| slots.map(AtomicU32::new)).collect();
        let scatter = |[y, z]: [usize; 2], value: &dyn Fn(usize) -> f64| {
            let known = mask.map(|mask| mask.row(y, z));
            let put = |pair: usize, slot: usize, x: usize| {
                if x < width && known.is_none_or(|known| known[x / 64] >> (x % 64) & 1 == 1) {
                    slots[pair][slot].store(!((value(x) - level) as f32).to_bits(), Relaxed);
                }
            };
            for (axis, slot) in (0..3).flat_map(|axis| (0..4).map(move |slot| (axis, slot))) {
                // The row of the pairs' lower voxels, and how far along x this slot's voxel is.
                let shift = |k: usize| if k == axis { slot as isize - 1 } else { 0 };
                let (y, z) = (y.wrapping_add_signed(-shift(1)), z.wrapping_add_signed(-shift(2)));
                if y >= height || z >= depth {
                    continue;
                }
                let mut pair = starts[(z * height + y) * 3 + axis];
                for column in 0..bits.row_words() {
                    let mut lower = changes(bits, [column, y, z], axis);
                    while lower != 0 {
                        put(
                            pair,
                            slot,
                            (64 * column + lower.trailing_zeros() as usize)
                                .wrapping_add_signed(shift(0)),
                        );
                        (pair, lower) = (pair + 1, lower & (lower - 1));
                    }
                }
            }
        };
        rows.visit(Stage::Crossings, &|[first, z], bytes| {
            with_sample!(rows.dtype(), T => {
                for (row, y) in bytemuck::cast_slice::<u8, T>(bytes).chunks(width).zip(first..) {
                    scatter([y, z], &|x| row[x].to_f64());
                }
            });
        })?;
        let mut offsets = zeroed::<i8>(total)?;
        let chunks =
            offsets.chunks_mut(parallel::LIGHT_CHUNK).zip(slots.chunks(parallel::LIGHT_CHUNK));
        parallel::for_each(chunks, |(offsets, slots)| {
            vectorised!(simd => for (offsets, slots) in offsets.chunks_mut(LANES).zip(slots.chunks(LANES)) {
                let mut lines = [[[0.0; 4]]; LANES];
                for ([line], slots) in lines.iter_mut().zip(slots) {
                    *line = slots.each_ref().map(|slot| f32::from_bits(!slot.load(Relaxed)));
                }
                offsets.copy_from_slice(&roots(simd, &lines)[..offsets.len()]);
            });
        });
        Ok(Self { starts, offsets })
    }

    /// From the surfel's centre outwards, in [`STEPS`]. It is 0 on a closed border.
    #[inline]
    pub(crate) fn offset(&self, bits: &BitVolume, surfel: Surfel) -> i8 {
        let direction = surfel.direction();
        if !bits.contains(surfel.outer()) {
            return 0;
        }
        let lower = if direction.is_positive() { surfel.voxel() } else { surfel.outer() };
        let ([x, y, z], axis) = (lower.map(|c| c as usize), direction.axis());
        let before =
            (0..x / 64).map(|column| changes(bits, [column, y, z], axis).count_ones()).sum::<u32>()
                + (changes(bits, [x / 64, y, z], axis) & ((1 << (x % 64)) - 1)).count_ones();
        let offset =
            self.offsets[self.starts[(z * bits.shape()[1] + y) * 3 + axis] + before as usize];
        if direction.is_positive() { offset } else { -offset }
    }
}

/// For each line of four values, the zero of their cubic between the inner two, in [`STEPS`] from the
/// middle. An outer value that is missing bends nothing.
#[inline(always)]
pub(super) fn roots<S: Simd>(simd: S, lines: &[[Quad; 1]; LANES]) -> [i8; LANES] {
    let ([[before, a, b, after]], zero) = (transposed(simd, lines), splat(simd, 0.0));
    // Scaled to fall by 1 from `a` to `b`.
    let (fall, height) = (a - b, a / (a - b));
    let (at_a, at_b) = ((before - a * 2.0 + b) / fall, (after - b * 2.0 + a) / fall);
    let (at_a, at_b) = (at_a.is_finite().select(at_a, zero), at_b.is_finite().select(at_b, zero));
    let (mut t, mut step) = (splat(simd, 0.5), 0.25);
    for _ in 0..9 {
        let value = height - t - t * (-t + 1.0) * ((-t + 2.0) * at_a + (t + 1.0) * at_b) / 6.0;
        t += splat(simd, step).copysign(value);
        step /= 2.0;
    }
    let crosses = fall.is_finite()
        & fall.abs().simd_ge(f32::MIN_POSITIVE)
        & (a.simd_gt(0.0) ^ b.simd_gt(0.0));
    let steps: i32x8<S> = (crosses.select(t, splat(simd, 0.5)) * STEPS as f32 + 0.5).to_int();
    (*(steps - STEPS as i32 / 2).max(-127).min(127)).map(|steps| steps as i8)
}
