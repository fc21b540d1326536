//! The loops in plain Rust, in blocks that compilers vectorise.

use super::{BLUR, BUCKETS, FIRST, INDEX, LAST, LEVERS, List, Split, Tally};

/// Few enough points for their counts to fit a byte.
const BLOCK: usize = 128;

/// Eight buckets to a word, one byte each.
type Bytes = [u64; BUCKETS / 8];

/// Row `k` has a one for each bucket from `k` on.
static STEPS: [Bytes; 256] = {
    let mut steps = [[0; BUCKETS / 8]; 256];
    let mut place = 0;
    while place < BUCKETS * BUCKETS {
        let (row, bucket) = (place / BUCKETS, place % BUCKETS);
        steps[row][bucket / 8] |= ((bucket >= row) as u64) << (bucket % 8 * 8);
        place += 1;
    }
    steps
};

/// Up to [`BLOCK`] points of a list, as one quarter of the box sees them.
struct QuarterView<'a> {
    columns: [&'a [i32]; 4],
    shifts: [u32; 2],
    /// All ones for a lower half, which turns the steps round.
    flips: [i32; 2],
}

impl<'a> QuarterView<'a> {
    #[inline(always)]
    fn new(arena: &'a [i32], part: &List, split: &Split, quarter: usize) -> Self {
        let column = |column: usize| &arena[part.column(column).start..][..part.len];
        let columns = [
            column(FIRST),
            column(LAST),
            column(LEVERS + split.slopes[0]),
            column(LEVERS + split.slopes[1]),
        ];
        Self {
            columns,
            shifts: split.shifts,
            flips: [(quarter & 1) as i32 - 1, (quarter >> 1) as i32 - 1],
        }
    }

    /// The ends of point `k`, and by how much its blur shrinks.
    #[inline(always)]
    fn ends(&self, k: usize) -> (i32, i32, i32) {
        let step = |turn: usize| {
            ((self.columns[2 + turn][k] << self.shifts[turn]) ^ self.flips[turn]) - self.flips[turn]
        };
        let (one, two) = (step(0), step(1));
        let (raised, lowered) = (one.max(0) + two.max(0), one.min(0) + two.min(0));
        (self.columns[0][k] + raised, self.columns[1][k] + lowered, raised - lowered)
    }
}

#[inline(always)]
fn part(list: &List, done: usize) -> List {
    List { start: list.start + done, len: BLOCK.min(list.len - done), ..*list }
}

#[inline(always)]
pub(super) fn tally(
    arena: &[i32],
    list: &List,
    split: &Split,
    shift: u32,
    needed: u32,
    out: &mut Tally,
) {
    let mut rows = [0; BLOCK];
    for (quarter, counts) in out.counts.iter_mut().enumerate() {
        *counts = [0; BUCKETS];
        for done in (0..list.len).step_by(BLOCK) {
            let part = part(list, done);
            let block = QuarterView::new(arena, &part, split, quarter);
            for (k, row) in rows[..part.len].iter_mut().enumerate() {
                let (first, last, _) = block.ends(k);
                *row = (first >> shift).clamp(0, BUCKETS as i32)
                    | ((last >> shift) + 1).clamp(0, BUCKETS as i32) << 8;
            }
            let mut words = Bytes::default();
            for &row in &rows[..part.len] {
                let (from, past) =
                    (&STEPS[usize::from(row as u8)], &STEPS[usize::from((row >> 8) as u8)]);
                for k in 0..words.len() {
                    words[k] += from[k] ^ past[k];
                }
            }
            let words = words.map(u64::to_le);
            for (count, &byte) in counts.iter_mut().zip(bytemuck::bytes_of(&words)) {
                *count += u32::from(byte);
            }
        }
        out.live[quarter] =
            (0..BUCKETS).fold(0, |live, k| live | u32::from(counts[k] >= needed) << k);
    }
}

#[inline(always)]
pub(super) fn narrow(
    arena: &mut [i32],
    from: &List,
    to: &mut List,
    split: &Split,
    quarter: usize,
    [start, end]: [i32; 2],
) -> usize {
    let (mut values, mut undecided, mut kept) = ([[0; BLOCK]; INDEX], [0u32; BLOCK], [0u8; BLOCK]);
    let mut sure = 0;
    to.len = 0;
    for done in (0..from.len).step_by(BLOCK) {
        let part = part(from, done);
        let (block, blurs) = (
            QuarterView::new(arena, &part, split, quarter),
            &arena[part.column(BLUR).start..][..part.len],
        );
        for (k, blur) in blurs.iter().enumerate() {
            let (first, last, shrink) = block.ends(k);
            let blur = blur - shrink;
            (values[FIRST][k], values[LAST][k], values[BLUR][k]) =
                (first - start, last - start, blur);
            let always = (first + blur < start) & (last - blur >= end);
            undecided[k] = u32::from((first < end) & (last >= start) & !always);
            sure += u32::from(always);
        }
        let mut count = 0;
        for (k, &keep) in undecided[..part.len].iter().enumerate() {
            kept[count % BLOCK] = k as u8;
            count += keep as usize;
        }
        let added = List { start: to.start + to.len, len: count, ..*to };
        for column in 0..from.columns {
            if column >= INDEX {
                values[0][..part.len].copy_from_slice(&arena[part.column(column)]);
            }
            let source = values.get(column).unwrap_or(&values[0]);
            for (slot, &k) in arena[added.column(column)].iter_mut().zip(&kept) {
                *slot = source[usize::from(k) % BLOCK];
            }
        }
        to.len += count;
    }
    sure as usize
}

#[cfg(target_arch = "x86_64")]
#[target_feature(enable = "avx2")]
pub(super) fn tally_avx2(
    arena: &[i32],
    list: &List,
    split: &Split,
    shift: u32,
    needed: u32,
    out: &mut Tally,
) {
    tally(arena, list, split, shift, needed, out);
}

#[cfg(target_arch = "x86_64")]
#[target_feature(enable = "avx2")]
pub(super) fn narrow_avx2(
    arena: &mut [i32],
    from: &List,
    to: &mut List,
    split: &Split,
    quarter: usize,
    window: [i32; 2],
) -> usize {
    narrow(arena, from, to, split, quarter, window)
}
