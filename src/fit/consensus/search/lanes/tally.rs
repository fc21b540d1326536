//! Counts, for each quarter of a box and each bucket of offsets, the points that may be inliers.
//!
//! Each point becomes a word with one bit a bucket. Every fourth bit of those words is added up in
//! nibbles, the nibbles in bytes, and the bytes across the lanes.

use super::{BUCKETS, FIRST, LAST, LEVERS, List, Split, Tally};
use crate::simd::*;
use fearless_simd::{i32x8, u32x8};

/// As many points as keep a lane's count within a nibble, and so their sum within a byte.
const BLOCK: usize = 15 * LANES;

/// Counts in buckets of `2^shift` offsets, and marks those that reach `needed`.
#[inline(always)]
pub(crate) fn tally<S: Simd>(
    simd: S,
    arena: &[i32],
    list: &List,
    split: &Split,
    shift: u32,
    needed: u32,
    out: &mut Tally,
) {
    let zero = u32x8::splat(simd, 0);
    let mut counts = [[zero; BUCKETS / LANES]; 4];
    for block in (0..list.len).step_by(BLOCK) {
        let mut nibbles = [[zero; 4]; 4];
        for first in (block..list.len.min(block + BLOCK)).step_by(LANES) {
            let one = column(simd, arena, list, LEVERS + split.slopes[0], first) << split.shifts[0];
            let two = column(simd, arena, list, LEVERS + split.slopes[1], first) << split.shifts[1];
            let (open, last) =
                (column(simd, arena, list, FIRST, first), column(simd, arena, list, LAST, first));
            let length = last + (1 << shift) - open - one.abs() - two.abs();
            let length = first_lanes(simd, list.len - first).select(length, zero.cast_signed());
            let lower = open - one.min(0) - two.min(0);
            for (sums, open) in
                nibbles.iter_mut().zip([lower, lower + one, lower + two, lower + one + two])
            {
                let bits = from_bucket(open, shift) & !from_bucket(open + length, shift);
                for (k, sum) in (0..).zip(sums) {
                    *sum += bits >> k as u32 & 0x1111_1111;
                }
            }
        }
        for (counts, nibbles) in counts.iter_mut().zip(nibbles) {
            let bytes = across_lanes(nibbles);
            for (k, count) in (0u32..).zip(counts) {
                *count += bytes >> (8 * k) & 0xff;
            }
        }
    }
    for ((live, stored), counts) in out.live.iter_mut().zip(&mut out.counts).zip(counts) {
        *live = 0;
        for (k, count) in counts.into_iter().enumerate() {
            count.store_slice(&mut stored[k * LANES..][..LANES]);
            *live |= (count.simd_ge(needed).to_bitmask() as u32) << (k * LANES);
        }
    }
}

#[inline(always)]
fn column<S: Simd>(simd: S, arena: &[i32], list: &List, column: usize, first: usize) -> i32x8<S> {
    i32x8::from_slice(simd, &arena[list.start + column * list.stride + first..][..LANES])
}

/// The bits from the bucket of `offset` up.
#[inline(always)]
fn from_bucket<S: Simd>(offset: i32x8<S>, shift: u32) -> u32x8<S> {
    let (bucket, none) = (offset.max(0) >> shift, u32x8::splat(offset.simd, 0));
    bucket.simd_lt(BUCKETS as i32).select(!none << (bucket & 31).cast_unsigned(), none)
}

/// Byte `k` of lane `j` is the count of bucket `8 k + j`.
#[inline(always)]
fn across_lanes<S: Simd>([a, b, c, d]: [u32x8<S>; 4]) -> u32x8<S> {
    const LOW: u32 = 0x0f0f_0f0f;
    let low = pair_sums(pair_sums(a & LOW, b & LOW), pair_sums(c & LOW, d & LOW));
    let high =
        pair_sums(pair_sums(a >> 4 & LOW, b >> 4 & LOW), pair_sums(c >> 4 & LOW, d >> 4 & LOW));
    pair_sums(low, high)
}

#[inline(always)]
fn pair_sums<S: Simd>(a: u32x8<S>, b: u32x8<S>) -> u32x8<S> {
    let (even, odd) = a.deinterleave(b);
    even + odd
}
