//! Keeps the points of a list that one quarter of its box leaves undecided.

use super::{BLUR, FIRST, INDEX, LAST, LEVERS, List, Split};
use crate::simd::*;

/// Fills `to` with the points of `from` that are undecided in one quarter and the offsets
/// `start..end`, and returns how many others are inliers throughout.
/// `to` is either in the place of `from`, or after it with room for all its points.
#[inline(always)]
pub(crate) fn narrow<S: Simd>(
    simd: S,
    arena: &mut [i32],
    from: &List,
    to: &mut List,
    split: &Split,
    quarter: usize,
    [start, end]: [i32; 2],
) -> usize {
    // All ones for a lower half, which turns the steps round.
    let flips = [(quarter & 1) as i32 - 1, (quarter >> 1) as i32 - 1];
    let (lanes, size) = (S::i32s::from_fn(simd, |lane| lane as i32), end - start);
    let (mut kept, mut sure) = (0, 0);
    for first in (0..from.len).step_by(S::i32s::LEN) {
        let one = column(simd, arena, from, LEVERS + split.slopes[0], first) << split.shifts[0];
        let two = column(simd, arena, from, LEVERS + split.slopes[1], first) << split.shifts[1];
        let (one, two) = ((one ^ flips[0]) - flips[0], (two ^ flips[1]) - flips[1]);
        let (raised, lowered) = (one.max(0) + two.max(0), one.min(0) + two.min(0));
        let open = column(simd, arena, from, FIRST, first) - start + raised;
        let last = column(simd, arena, from, LAST, first) - start + lowered;
        let blur = column(simd, arena, from, BLUR, first) + lowered - raised;
        let sometimes =
            lanes.simd_lt((from.len - first) as i32) & open.simd_lt(size) & last.simd_ge(0);
        let always = sometimes & (open + blur).simd_lt(0) & (last - blur).simd_ge(size);
        let undecided = sometimes ^ always;
        // A whole vector is written, but never past the one just read.
        put::<S>(arena, to, FIRST, kept, open.compress(undecided));
        put::<S>(arena, to, LAST, kept, last.compress(undecided));
        put::<S>(arena, to, BLUR, kept, blur.compress(undecided));
        for other in INDEX..from.columns {
            let values = column(simd, arena, from, other, first);
            put::<S>(arena, to, other, kept, values.compress(undecided));
        }
        kept += undecided.to_bitmask().count_ones() as usize;
        sure += always.to_bitmask().count_ones() as usize;
    }
    to.len = kept;
    sure
}

#[inline(always)]
fn column<S: Simd>(simd: S, arena: &[i32], list: &List, column: usize, first: usize) -> S::i32s {
    S::i32s::from_slice(simd, &arena[list.start + column * list.stride + first..][..S::i32s::LEN])
}

#[inline(always)]
fn put<S: Simd>(arena: &mut [i32], list: &List, column: usize, first: usize, values: S::i32s) {
    values.store_slice(&mut arena[list.start + column * list.stride + first..][..S::i32s::LEN]);
}
