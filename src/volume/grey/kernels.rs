//! The loops that touch every voxel. Each is written once, for the compiler to vectorise, and
//! compiled a second time for AVX2, which is chosen at run time.

use super::Sample;

/// Runs `work`, which must be inlined, with the widest instructions that pay.
#[inline(always)]
pub(super) fn vectorised<R>(work: impl FnOnce() -> R) -> R {
    #[cfg(target_arch = "x86_64")]
    if has_avx2() {
        #[target_feature(enable = "avx2,popcnt")]
        fn wide<R>(work: impl FnOnce() -> R) -> R {
            work()
        }
        // SAFETY: the processor has these features.
        return unsafe { wide(work) };
    }
    work()
}

#[cfg(target_arch = "x86_64")]
fn has_avx2() -> bool {
    is_x86_feature_detected!("avx2") && is_x86_feature_detected!("popcnt")
}

/// The least and greatest value that is not NaN; out of order if there is none.
pub(super) fn extremes<T: Sample>(values: &[T]) -> [T; 2] {
    vectorised(
        #[inline(always)]
        || {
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
        },
    )
}

/// How many `test(left[i], right[i])` hold.
#[inline(always)]
fn count_pairs<T: Sample>(left: &[T], right: &[T], test: impl Fn(T, T) -> bool) -> u64 {
    vectorised(
        #[inline(always)]
        || {
            let mut total = 0;
            // Counting in bytes keeps the lanes as narrow as the narrowest samples.
            for (left, right) in left.chunks(128).zip(right.chunks(128)) {
                let hits = left.iter().zip(right).map(|(&a, &b)| u8::from(test(a, b)));
                total += u64::from(hits.fold(0, u8::wrapping_add));
            }
            total
        },
    )
}

pub(super) fn count_equal<T: Sample>(values: &[T], wanted: T) -> u64 {
    count_pairs(values, values, |value, _| value == wanted)
}

pub(super) fn count_nan<T: Sample>(values: &[T]) -> u64 {
    if T::IS_FLOAT { count_pairs(values, values, |a, b| a != b) } else { 0 }
}

/// How many values other than zero differ from the next.
pub(super) fn count_changes<T: Sample>(values: &[T]) -> u64 {
    count_pairs(values, &values[1..], |a, b| (a != b) & (a != T::zeroed()))
}

/// Flips the bit of each value within `range`, ends included. Rows of `width` values start new words.
pub(super) fn flip_within<T: Sample>(values: &[T], width: usize, range: [T; 2], bits: &mut [u64]) {
    #[cfg(target_arch = "x86_64")]
    if has_avx2() {
        // SAFETY: the processor has this feature.
        return unsafe { flip_within_avx2(values, width, range, bits) };
    }
    flip_rows(values, width, range, bits, gather_portable);
}

#[cfg(target_arch = "x86_64")]
#[target_feature(enable = "avx2")]
fn flip_within_avx2<T: Sample>(values: &[T], width: usize, range: [T; 2], bits: &mut [u64]) {
    use std::arch::x86_64::{__m256i, _mm256_movemask_epi8};
    flip_rows(values, width, range, bits, |flags| {
        let halves: [__m256i; 2] = bytemuck::cast(flags);
        let [low, high] = [_mm256_movemask_epi8(halves[0]), _mm256_movemask_epi8(halves[1])];
        u64::from(low as u32) | u64::from(high as u32) << 32
    });
}

/// The top bits of 64 bytes.
#[inline(always)]
fn gather_portable(flags: [u8; 64]) -> u64 {
    let mut word = 0;
    for (index, eight) in flags.as_chunks::<8>().0.iter().enumerate() {
        // The product moves the top bit of byte k to bit 56 + k, with no carries.
        let tops = u64::from_le_bytes(*eight) & 0x8080_8080_8080_8080;
        word |= tops.wrapping_mul(0x0002_0408_1020_4081) >> 56 << (8 * index);
    }
    word
}

#[inline(always)]
fn flip_rows<T: Sample>(
    values: &[T],
    width: usize,
    [low, high]: [T; 2],
    bits: &mut [u64],
    gather: impl Fn([u8; 64]) -> u64,
) {
    let flag = |value: T| u8::from((low <= value) & (value <= high)).wrapping_neg();
    for (row, words) in values.chunks_exact(width).zip(bits.chunks_exact_mut(width.div_ceil(64))) {
        let (blocks, rest) = row.as_chunks::<64>();
        for (block, word) in blocks.iter().zip(&mut *words) {
            let mut flags = [0; 64];
            for lane in 0..64 {
                flags[lane] = flag(block[lane]);
            }
            *word ^= gather(flags);
        }
        if !rest.is_empty() {
            let mut flags = [0; 64];
            flags.iter_mut().zip(rest).for_each(|(slot, &value)| *slot = flag(value));
            words[blocks.len()] ^= gather(flags);
        }
    }
}
