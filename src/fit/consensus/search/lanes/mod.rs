//! The two loops in which a search spends its time, on 32-bit columns.
//!
//! Every version gives the same numbers, and the fastest that the processor has is chosen.

#[cfg(target_arch = "x86_64")]
mod avx512;
mod portable;
#[cfg(test)]
mod tests;

/// A window of offsets is cut into this many buckets at most.
pub(super) const BUCKETS: usize = 32;

/// A column has room for whole vectors of this many numbers.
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
pub(super) struct List {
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
pub(super) struct Split {
    pub slopes: [usize; 2],
    pub shifts: [u32; 2],
}

/// For each quarter of a box and each bucket, how many points of a list may be inliers.
#[derive(Debug, Default, PartialEq)]
pub(super) struct Tally {
    pub counts: [[u32; BUCKETS]; 4],
    /// One bit for each bucket whose count is at least the number asked.
    pub live: [u32; 4],
}

/// A set of processor instructions that is known to be there.
#[derive(Clone, Copy, Debug)]
pub(super) struct Lanes(Version);

#[derive(Clone, Copy, Debug)]
enum Version {
    Portable,
    #[cfg(target_arch = "x86_64")]
    Avx2,
    #[cfg(target_arch = "x86_64")]
    Avx512,
}

impl Default for Lanes {
    fn default() -> Self {
        Self::available().last().unwrap_or(Self(Version::Portable))
    }
}

impl Lanes {
    /// Slowest first.
    fn available() -> impl Iterator<Item = Self> {
        let versions = [
            Some(Version::Portable),
            #[cfg(target_arch = "x86_64")]
            is_x86_feature_detected!("avx2").then_some(Version::Avx2),
            #[cfg(target_arch = "x86_64")]
            avx512::is_available().then_some(Version::Avx512),
        ];
        versions.into_iter().flatten().map(Self)
    }

    /// Counts in buckets of `2^shift` offsets, and marks those that reach `needed`.
    #[inline]
    pub(super) fn tally(
        self,
        arena: &[i32],
        list: &List,
        split: &Split,
        shift: u32,
        needed: u32,
        out: &mut Tally,
    ) {
        match self.0 {
            Version::Portable => portable::tally(arena, list, split, shift, needed, out),
            // SAFETY: a version is made only after its instructions were detected.
            #[cfg(target_arch = "x86_64")]
            Version::Avx2 => unsafe {
                portable::tally_avx2(arena, list, split, shift, needed, out)
            },
            // SAFETY: as above.
            #[cfg(target_arch = "x86_64")]
            Version::Avx512 => unsafe { avx512::tally(arena, list, split, shift, needed, out) },
        }
    }

    /// Fills `to` with the points of `from` that are undecided in one quarter and the offsets
    /// `window[0]..window[1]`, and returns how many others are inliers throughout.
    /// `to` is either in the place of `from`, or after it with room for all its points.
    #[inline]
    pub(super) fn narrow(
        self,
        arena: &mut [i32],
        from: &List,
        to: &mut List,
        split: &Split,
        quarter: usize,
        window: [i32; 2],
    ) -> usize {
        match self.0 {
            Version::Portable => portable::narrow(arena, from, to, split, quarter, window),
            // SAFETY: a version is made only after its instructions were detected.
            #[cfg(target_arch = "x86_64")]
            Version::Avx2 => unsafe {
                portable::narrow_avx2(arena, from, to, split, quarter, window)
            },
            // SAFETY: as above.
            #[cfg(target_arch = "x86_64")]
            Version::Avx512 => unsafe { avx512::narrow(arena, from, to, split, quarter, window) },
        }
    }
}
