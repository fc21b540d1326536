//! The pairs of boxes that overlap within one bin.
//!
//! The bin is halved, axis by axis, until few boxes are left in each cell, and those are compared
//! all with all. A pair that is in several cells counts in the one that holds its overlap's low corner.

/// The side of a bin, in voxels. Larger ones take each thread more memory in noise; smaller ones
/// list more triangles twice.
pub(super) const BIN: f32 = 32.0;

/// Steps along a bin. A coordinate then leaves the top bit of its 16 free.
const STEPS: u64 = 1 << 13;

/// Cells with so many boxes are not halved. With fewer, most boxes are in several cells; with more,
/// comparing all with all takes over.
const FEW_BOXES: usize = 40;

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

#[inline]
fn compare_all(boxes: &[BinBox], corner: PackedPoint, visit: &mut impl FnMut(u32, u32)) {
    for (at, a) in boxes.iter().enumerate() {
        let starts_here = a.low.reaches(corner);
        for others in boxes[..at].chunks(64) {
            let mut overlapping = 0u64;
            for (k, b) in others.iter().enumerate() {
                let axes = a.high.reaches(b.low)
                    & b.high.reaches(a.low)
                    & (starts_here | b.low.reaches(corner));
                overlapping |= u64::from(axes == PackedPoint::TOP_BITS) << k;
            }
            while overlapping != 0 {
                visit(a.item, others[overlapping.trailing_zeros() as usize].item);
                overlapping &= overlapping - 1;
            }
        }
    }
}
