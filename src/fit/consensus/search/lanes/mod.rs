//! The two loops in which a search spends its time, on 32-bit columns. Every level of vector
//! instructions gives the same numbers.

mod narrow;
mod tally;
#[cfg(test)]
mod tests;

pub(super) use narrow::narrow;
pub(super) use tally::tally;

/// A window of offsets is cut into this many buckets at most.
pub(super) const BUCKETS: usize = 32;

/// A column has room for whole vectors of this many numbers, the widest there are.
const LANES: usize = 16;

/// The columns of a list. A point may be an inlier for offsets in `FIRST..=LAST`, counted from the
/// window's start, and is one for certain `BLUR` further inside both ends. All are within ±2³⁰.
pub(super) const FIRST: usize = 0;
pub(super) const LAST: usize = 1;
pub(super) const BLUR: usize = 2;
pub(super) const INDEX: usize = 3;
/// The first of one column a slope.
pub(super) const LEVERS: usize = 4;

/// Where the points of a node lie in an arena.
#[derive(Clone, Copy, Debug)]
pub(crate) struct List {
    pub start: usize,
    pub stride: usize,
    pub columns: usize,
    pub len: usize,
}

impl List {
    /// An empty list on the arena's first cache line, with room after it so that it seldom moves.
    pub(super) fn first(arena: &mut Vec<i32>, columns: usize, capacity: usize) -> Self {
        arena.reserve((8 * columns * (capacity + LANES)).saturating_sub(arena.len()));
        let start = arena.as_ptr().align_offset(64) % LANES;
        Self::reserve(arena, start, columns, capacity)
    }

    /// An empty list at `start` with room for `capacity` points.
    pub(super) fn reserve(
        arena: &mut Vec<i32>,
        start: usize,
        columns: usize,
        capacity: usize,
    ) -> Self {
        let list = Self { start, stride: capacity.next_multiple_of(LANES), columns, len: 0 };
        if arena.len() < list.end() {
            arena.resize(list.end(), 0);
        }
        list
    }

    pub(super) fn end(&self) -> usize {
        self.start + self.stride * self.columns
    }

    #[inline]
    pub(super) fn column(&self, column: usize) -> std::ops::Range<usize> {
        let first = self.start + column * self.stride;
        first..first + self.len
    }
}

/// How a box is quartered: each halving moves an end of a point by its lever shifted left.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Split {
    pub slopes: [usize; 2],
    pub shifts: [u32; 2],
}

/// For each quarter of a box and each bucket, how many points of a list may be inliers.
#[derive(Debug, Default, PartialEq)]
pub(crate) struct Tally {
    pub counts: [[u32; BUCKETS]; 4],
    /// One bit for each bucket whose count is at least the number asked.
    pub live: [u32; 4],
}
