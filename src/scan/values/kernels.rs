//! The loops that touch every voxel. Each is written once, for the compiler to vectorise.

use super::Sample;
use crate::simd::{Simd, SimdBase, SimdMask, vectorised};
use fearless_simd::i8x64;

/// The least and greatest value that is not NaN; out of order if there is none.
pub(crate) fn extremes<T: Sample>(values: &[T]) -> [T; 2] {
    vectorised!(_ => {
        let widen = |low: &mut T, high: &mut T, least: T, greatest: T| {
            *low = if least < *low { least } else { *low };
            *high = if greatest > *high { greatest } else { *high };
        };
        let (mut low, mut high) = (T::HIGHEST, T::LOWEST);
        let mut rest = values;
        // The compiler may not reorder a reduction of floats, so they get explicit lanes.
        if T::IS_FLOAT {
            let (mut lows, mut highs) = ([low; 16], [high; 16]);
            let blocks;
            (blocks, rest) = values.as_chunks::<16>();
            for block in blocks {
                for lane in 0..16 {
                    widen(&mut lows[lane], &mut highs[lane], block[lane], block[lane]);
                }
            }
            (0..16).for_each(|lane| widen(&mut low, &mut high, lows[lane], highs[lane]));
        }
        for &value in rest {
            widen(&mut low, &mut high, value, value);
        }
        [low, high]
    })
}

/// For how many `i` each of the tests of `left[i]` and `right[i]` holds.
#[inline(always)]
fn count<T: Sample, const N: usize>(
    left: &[T],
    right: &[T],
    tests: impl Fn(T, T) -> [bool; N],
) -> [u64; N] {
    const LANES: usize = 64;
    vectorised!(_ => {
        let mut totals = [0; N];
        let (blocks, others) =
            (left[..right.len()].as_chunks::<LANES>(), right.as_chunks::<LANES>());
        // Counting in bytes keeps the lanes as narrow as the narrowest samples.
        for first in (0..blocks.0.len()).step_by(255) {
            let mut lanes = [[0_u8; LANES]; N];
            for block in first..blocks.0.len().min(first + 255) {
                let (left, right) = (&blocks.0[block], &others.0[block]);
                for lane in 0..LANES {
                    let hits = tests(left[lane], right[lane]);
                    for test in 0..N {
                        lanes[test][lane] += u8::from(hits[test]);
                    }
                }
            }
            for (total, lanes) in totals.iter_mut().zip(lanes) {
                *total += lanes.map(u64::from).iter().sum::<u64>();
            }
        }
        for (&left, &right) in blocks.1.iter().zip(others.1) {
            totals
                .iter_mut()
                .zip(tests(left, right))
                .for_each(|(total, hit)| *total += u64::from(hit));
        }
        totals
    })
}

/// How many values equal each of the two.
pub(crate) fn count_each<T: Sample>(values: &[T], [one, other]: [T; 2]) -> [u64; 2] {
    count(values, values, |value, _| [value == one, value == other])
}

pub(crate) fn count_nan<T: Sample>(values: &[T]) -> u64 {
    if T::IS_FLOAT { count(values, values, |a, b| [a != b])[0] } else { 0 }
}

/// How many values other than zero differ from the next.
pub(crate) fn count_changes<T: Sample>(values: &[T]) -> u64 {
    let zero = T::zeroed();
    count(values, &values[1..], |a, b| [(a != b) & (a != zero)])[0]
}

/// Whether all values have the same bits.
pub(crate) fn is_uniform<T: Sample>(values: &[T]) -> bool {
    let bytes: &[u8] = bytemuck::cast_slice(values);
    bytes[size_of::<T>()..] == bytes[..bytes.len() - size_of::<T>()]
}

/// Flips the bit of each value within `range`, ends included. Rows of `width` values start new words.
pub(crate) fn flip_within<T: Sample>(values: &[T], width: usize, range: [T; 2], bits: &mut [u64]) {
    vectorised!(simd => flip_rows(simd, values, width, range, bits));
}

/// One bit for each of 64 bytes that is negative.
#[inline(always)]
fn packed<S: Simd>(simd: S, flags: [i8; 64]) -> u64 {
    i8x64::load_array(simd, flags).simd_lt(0).to_bitmask()
}

#[inline(always)]
fn flip_rows<S: Simd, T: Sample>(
    simd: S,
    values: &[T],
    width: usize,
    [low, high]: [T; 2],
    bits: &mut [u64],
) {
    let flag = |value: T| i8::from((low <= value) & (value <= high)).wrapping_neg();
    for row in 0..values.len() / width {
        let (blocks, rest) = values[row * width..][..width].as_chunks::<64>();
        let words = &mut bits[row * width.div_ceil(64)..];
        for (index, block) in blocks.iter().enumerate() {
            let mut flags = [0; 64];
            for lane in 0..64 {
                flags[lane] = flag(block[lane]);
            }
            words[index] ^= packed(simd, flags);
        }
        if !rest.is_empty() {
            let mut flags = [0; 64];
            flags.iter_mut().zip(rest).for_each(|(slot, &value)| *slot = flag(value));
            words[blocks.len()] ^= packed(simd, flags);
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::scan::Dtype::*;
    use crate::scan::with_sample;

    fn check<T: Sample>(values: &[T]) {
        let range = extremes(&values[..3]);
        for width in [1, 63, 64, 65, 200] {
            let (values, words) = (&values[..width * 5], width.div_ceil(64));
            let mut expected = vec![0; 5 * words];
            for (index, &value) in values.iter().enumerate() {
                let (row, x) = (index / width, index % width);
                expected[row * words + x / 64] |=
                    u64::from(range[0] <= value && value <= range[1]) << (x % 64);
            }
            for vectors in crate::simd::Vectors::available() {
                let mut bits = vec![0; 5 * words];
                vectorised!(vectors, simd => flip_rows(simd, values, width, range, &mut bits));
                assert_eq!(bits, expected);
            }
        }
        let [low, high] = extremes(values);
        assert!(!values.iter().any(|&value| value < low || value > high));
        let counted =
            [low, high].map(|end| values.iter().filter(|&&value| value == end).count() as u64);
        assert!(counted == count_each(values, [low, high]) && !counted.contains(&0));
        assert_eq!(count_each(&[low; 20_000], [low, high]), [20_000, 0]);
    }

    #[test]
    fn vector_loops_agree_with_the_obvious_ones() {
        let noise: Vec<u64> = (1..20_000_u64)
            .map(|n| n.wrapping_mul(0x9e37_79b9_7f4a_7c15).rotate_left(n as u32))
            .collect();
        for dtype in [U8, I8, U16, I16, U32, I32, U64, I64, F32, F64] {
            with_sample!(dtype, T => check::<T>(bytemuck::cast_slice(&noise)));
        }
    }
}
