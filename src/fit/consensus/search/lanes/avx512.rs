//! The loops on sixteen points at a time.

use super::{BLUR, BUCKETS, FIRST, INDEX, LANES, LAST, LEVERS, List, Split, Tally};
use bytemuck::Pod;
use std::arch::x86_64::*;

/// A vector adds at most 8 to a byte, so 31 of them fit.
const BLOCK: usize = 31 * LANES;

/// Puts the same byte of eight neighbouring lanes into each 64-bit word.
const BY_BYTE: [u8; 64] = {
    let mut order = [0; 64];
    let mut place = 0;
    while place < 64 {
        order[place] = (place / 32 * 32 + place % 8 * 4 + place / 8 % 4) as u8;
        place += 1;
    }
    order
};

pub(super) fn is_available() -> bool {
    is_x86_feature_detected!("avx512bw")
        && is_x86_feature_detected!("avx512vbmi")
        && is_x86_feature_detected!("avx512bitalg")
        && is_x86_feature_detected!("gfni")
        && is_x86_feature_detected!("popcnt")
}

#[inline]
#[target_feature(enable = "avx512f")]
fn load(arena: &[i32], list: &List, column: usize, first: usize) -> __m512i {
    vector(&arena[list.start + column * list.stride + first..])
}

/// The first 64 bytes of `values`.
#[inline]
#[target_feature(enable = "avx512f")]
fn vector<T: Pod>(values: &[T]) -> __m512i {
    let values = &values[..64 / size_of::<T>()];
    // SAFETY: the slice has 64 bytes, and the load needs no alignment.
    unsafe { _mm512_loadu_si512(values.as_ptr().cast()) }
}

#[inline]
#[target_feature(enable = "avx512f")]
fn store<T: Pod>(values: &mut [T], vector: __m512i) {
    let values = &mut values[..64 / size_of::<T>()];
    // SAFETY: the slice has 64 bytes, for which any bits are valid, and the store needs no alignment.
    unsafe { _mm512_storeu_si512(values.as_mut_ptr().cast(), vector) }
}

/// The lanes of the vector at `first` that hold points.
#[inline]
fn present(list: &List, first: usize) -> u16 {
    ((1u32 << (list.len - first).min(LANES)) - 1) as u16
}

#[inline]
#[target_feature(enable = "avx512f")]
fn steps(arena: &[i32], list: &List, split: &Split, first: usize) -> [__m512i; 2] {
    let one = _mm512_sllv_epi32(
        load(arena, list, LEVERS + split.slopes[0], first),
        _mm512_set1_epi32(split.shifts[0] as i32),
    );
    let two = _mm512_sllv_epi32(
        load(arena, list, LEVERS + split.slopes[1], first),
        _mm512_set1_epi32(split.shifts[1] as i32),
    );
    [one, two]
}

/// Each point becomes a word with one bit a bucket. Transposing 8 × 8 bits then gathers the bits of
/// a bucket in a byte, whose population is its count.
#[target_feature(enable = "avx512bw,avx512vbmi,avx512bitalg,gfni")]
pub(super) fn tally(
    arena: &[i32],
    list: &List,
    split: &Split,
    shift: u32,
    needed: u32,
    out: &mut Tally,
) {
    let (zero, ones) = (_mm512_setzero_si512(), _mm512_set1_epi32(-1));
    let (shift, bucket) = (_mm512_set1_epi32(shift as i32), _mm512_set1_epi32(1 << shift));
    let (by_byte, diagonal) =
        (vector(&BY_BYTE), _mm512_set1_epi64(0x8040_2010_0804_0201_u64 as i64));
    let from_bucket =
        |offset| _mm512_sllv_epi32(ones, _mm512_srlv_epi32(_mm512_max_epi32(offset, zero), shift));
    let mut counts = [[zero; BUCKETS / LANES]; 4];
    for block in (0..list.len).step_by(BLOCK) {
        let mut bytes = [zero; 4];
        for first in (block..list.len.min(block + BLOCK)).step_by(LANES) {
            let [one, two] = steps(arena, list, split, first);
            let open = load(arena, list, FIRST, first);
            let shrink = _mm512_add_epi32(_mm512_abs_epi32(one), _mm512_abs_epi32(two));
            let past = _mm512_add_epi32(load(arena, list, LAST, first), bucket);
            let length = _mm512_sub_epi32(_mm512_sub_epi32(past, open), shrink);
            let lower = _mm512_sub_epi32(
                open,
                _mm512_add_epi32(_mm512_min_epi32(one, zero), _mm512_min_epi32(two, zero)),
            );
            let upper = _mm512_add_epi32(lower, one);
            let opens = [lower, upper, _mm512_add_epi32(lower, two), _mm512_add_epi32(upper, two)];
            for (sum, open) in bytes.iter_mut().zip(opens) {
                let bits = _mm512_maskz_andnot_epi32(
                    present(list, first),
                    from_bucket(_mm512_add_epi32(open, length)),
                    from_bucket(open),
                );
                let by_bucket = _mm512_gf2p8affine_epi64_epi8::<0>(
                    diagonal,
                    _mm512_permutexvar_epi8(by_byte, bits),
                );
                *sum = _mm512_add_epi8(*sum, _mm512_popcnt_epi8(by_bucket));
            }
        }
        for (counts, bytes) in counts.iter_mut().zip(bytes) {
            let (a, b) =
                (_mm512_extracti32x4_epi32::<0>(bytes), _mm512_extracti32x4_epi32::<1>(bytes));
            let (c, d) =
                (_mm512_extracti32x4_epi32::<2>(bytes), _mm512_extracti32x4_epi32::<3>(bytes));
            counts[0] = _mm512_add_epi32(
                counts[0],
                _mm512_add_epi32(_mm512_cvtepu8_epi32(a), _mm512_cvtepu8_epi32(c)),
            );
            counts[1] = _mm512_add_epi32(
                counts[1],
                _mm512_add_epi32(_mm512_cvtepu8_epi32(b), _mm512_cvtepu8_epi32(d)),
            );
        }
    }
    let needed = _mm512_set1_epi32(needed as i32);
    for ((live, stored), [low, high]) in out.live.iter_mut().zip(&mut out.counts).zip(counts) {
        store(stored, low);
        store(&mut stored[LANES..], high);
        *live = u32::from(_mm512_cmpge_epu32_mask(low, needed))
            | u32::from(_mm512_cmpge_epu32_mask(high, needed)) << LANES;
    }
}

#[target_feature(enable = "avx512f,popcnt")]
pub(super) fn narrow(
    arena: &mut [i32],
    from: &List,
    to: &mut List,
    split: &Split,
    quarter: usize,
    [start, end]: [i32; 2],
) -> usize {
    let (zero, size, start) =
        (_mm512_setzero_si512(), _mm512_set1_epi32(end - start), _mm512_set1_epi32(start));
    let is_lower = [0, 1].map(|bit| ((quarter >> bit & 1) as u16).wrapping_sub(1));
    let (mut kept, mut sure) = (0, 0);
    for first in (0..from.len).step_by(LANES) {
        let [one, two] = steps(arena, from, split, first);
        let (one, two) = (
            _mm512_mask_sub_epi32(one, is_lower[0], zero, one),
            _mm512_mask_sub_epi32(two, is_lower[1], zero, two),
        );
        let raised = _mm512_add_epi32(_mm512_max_epi32(one, zero), _mm512_max_epi32(two, zero));
        let lowered = _mm512_add_epi32(_mm512_min_epi32(one, zero), _mm512_min_epi32(two, zero));
        let open =
            _mm512_add_epi32(_mm512_sub_epi32(load(arena, from, FIRST, first), start), raised);
        let last =
            _mm512_add_epi32(_mm512_sub_epi32(load(arena, from, LAST, first), start), lowered);
        let blur =
            _mm512_add_epi32(load(arena, from, BLUR, first), _mm512_sub_epi32(lowered, raised));
        let sometimes = present(from, first)
            & _mm512_cmplt_epi32_mask(open, size)
            & _mm512_cmpge_epi32_mask(last, zero);
        let always = sometimes
            & _mm512_cmplt_epi32_mask(_mm512_add_epi32(open, blur), zero)
            & _mm512_cmpge_epi32_mask(_mm512_sub_epi32(last, blur), size);
        // A whole vector is written, but never past the one just read.
        let put = |arena: &mut [i32], column: usize, values: __m512i| {
            let packed = _mm512_mask_compress_epi32(values, sometimes ^ always, values);
            store(&mut arena[to.start + column * to.stride + kept..], packed);
        };
        put(arena, FIRST, open);
        put(arena, LAST, last);
        put(arena, BLUR, blur);
        for column in INDEX..from.columns {
            let values = load(arena, from, column, first);
            put(arena, column, values);
        }
        kept += (sometimes ^ always).count_ones() as usize;
        sure += always.count_ones() as usize;
    }
    to.len = kept;
    sure
}
