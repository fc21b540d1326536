//! The pairs of boxes that overlap within one bin.
//!
//! The bin is halved, axis by axis, until few boxes are left in each cell, and those are compared
//! all with all. A pair that is in several cells counts in the one that holds its overlap's low corner.

use crate::simd::*;
use fearless_simd::u64x8;

/// The side of a bin, in voxels. Larger ones take each thread more memory in noise; smaller ones
/// list more triangles twice.
pub(super) const BIN: f32 = 32.0;

/// Steps along a bin. A coordinate then leaves the top bit of its 16 free.
const STEPS: u64 = 1 << 13;

/// Cells with so many boxes are not halved. With fewer, most boxes are in several cells; with more,
/// comparing all with all takes over.
const FEW_BOXES: usize = 128;

/// So many boxes make one word of bits.
const GROUP: usize = 64;

/// Three coordinates in one word, which a single subtraction compares.
#[derive(Clone, Copy)]
struct PackedPoint(u64);

impl PackedPoint {
    const TOP_BITS: u64 = 0x8000_8000_8000;

    #[inline]
    fn new([x, y, z]: [u64; 3]) -> Self {
        Self(x | y << 16 | z << 32)
    }

    #[inline]
    fn get(self, axis: usize) -> u64 {
        self.0 >> (16 * axis) & 0xffff
    }

    /// The top bit of each coordinate that is at least the other's.
    #[inline]
    fn reaches(self, other: Self) -> u64 {
        ((self.0 | Self::TOP_BITS) - other.0) & Self::TOP_BITS
    }
}

#[derive(Clone, Copy)]
pub(super) struct BinBox {
    low: PackedPoint,
    high: PackedPoint,
    item: u32,
}

impl BinBox {
    /// The corners are in voxels from the bin's own, and are cut to the bin.
    #[inline]
    pub(super) fn new(low: [f32; 3], high: [f32; 3], item: u32) -> Self {
        let step = |c: f32| (c * (STEPS as f32 / BIN)).clamp(0.0, (STEPS - 1) as f32) as i32 as u64;
        let packed = |[x, y, z]: [f32; 3]| PackedPoint::new([step(x), step(y), step(z)]);
        Self { low: packed(low), high: packed(high), item }
    }
}

/// Gives `visit` the items of each two `boxes` that overlap, once.
pub(super) fn for_each_overlap(boxes: &mut Vec<BinBox>, visit: &mut impl FnMut(u32, u32)) {
    search_cell(boxes, 0, [0; 3], 0, visit);
}

/// The cell starts at `corner`, has been halved `depth` times, and holds `boxes[first..]`.
fn search_cell(
    boxes: &mut Vec<BinBox>,
    first: usize,
    corner: [u64; 3],
    depth: usize,
    visit: &mut impl FnMut(u32, u32),
) {
    let (end, axis, half) = (boxes.len(), depth % 3, STEPS >> (depth / 3 + 1));
    let middle = corner[axis] + half;
    let is_in = |item: &BinBox, upper: bool| {
        if upper { item.high.get(axis) >= middle } else { item.low.get(axis) < middle }
    };
    // Boxes that are larger than the cell on every axis stay together however often it is halved.
    let is_small = |item: &BinBox| (0..3).any(|k| item.high.get(k) - item.low.get(k) < half);
    if end - first <= FEW_BOXES || half < STEPS / BIN as u64 || !boxes[first..].iter().any(is_small)
    {
        return compare_all(&boxes[first..], PackedPoint::new(corner), visit);
    }
    for upper in [false, true] {
        // Copying all and then counting those that stay needs no branch.
        boxes.extend_from_within(first..end);
        let mut kept = end;
        for at in first..end {
            let item = boxes[at];
            boxes[kept] = item;
            kept += usize::from(is_in(&item, upper));
        }
        boxes.truncate(kept);
        let mut corner = corner;
        corner[axis] += half * u64::from(upper);
        search_cell(boxes, end, corner, depth + 1, visit);
        boxes.truncate(end);
    }
}

fn compare_all(boxes: &[BinBox], corner: PackedPoint, visit: &mut impl FnMut(u32, u32)) {
    for (first, others) in (0..).step_by(GROUP).zip(boxes.chunks(GROUP)) {
        let mut columns = [[0; GROUP]; 3];
        for (k, b) in others.iter().enumerate() {
            (columns[0][k], columns[1][k]) = (b.low.0, b.high.0 | PackedPoint::TOP_BITS);
            columns[2][k] = b.low.reaches(corner);
        }
        let later = &boxes[first + 1..];
        for (done, batch) in (0..).step_by(GROUP).zip(later.chunks(GROUP)) {
            let mut sets = [0; GROUP];
            vectorised!(simd => for (earlier, (a, set)) in (done + 1..).zip(batch.iter().zip(&mut sets)) {
                *set = overlapping(simd, a, corner, &columns, earlier.min(others.len()));
            });
            for (a, mut set) in batch.iter().zip(sets) {
                while set != 0 {
                    visit(a.item, others[set.trailing_zeros() as usize].item);
                    set &= set - 1;
                }
            }
        }
    }
}

/// A bit for each of the first `count` boxes that `a` overlaps in this cell. The `columns` have their
/// low corners, their high ones with the top bits set, and on which axes they start in the cell.
#[inline(always)]
fn overlapping<S: Simd>(
    simd: S,
    a: &BinBox,
    corner: PackedPoint,
    columns: &[[u64; GROUP]; 3],
    count: usize,
) -> u64 {
    let (high, starts_here) =
        (u64x8::splat(simd, a.high.0 | PackedPoint::TOP_BITS), a.low.reaches(corner));
    let mut set = 0;
    for first in (0..count).step_by(8) {
        let lows = u64x8::from_slice(simd, &columns[0][first..first + 8]);
        let highs = u64x8::from_slice(simd, &columns[1][first..first + 8]);
        let start_here = u64x8::from_slice(simd, &columns[2][first..first + 8]);
        let axes = (high - lows) & (highs - a.low.0) & (start_here | starts_here);
        set |= axes.simd_eq(PackedPoint::TOP_BITS).to_bitmask() << first;
    }
    set & u64::MAX >> (GROUP - count)
}
