//! The six ways along the axes.

/// One of −x, +x, −y, +y, −z, +z, numbered in that order.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Direction(u8);

impl Direction {
    pub(crate) const ALL: [Self; 6] = [Self(0), Self(1), Self(2), Self(3), Self(4), Self(5)];

    #[inline]
    pub(crate) const fn new(axis: usize, positive: bool) -> Self {
        Self(axis as u8 * 2 + positive as u8)
    }

    /// The inverse of [`index`](Self::index).
    #[inline]
    pub(crate) const fn from_index(index: usize) -> Self {
        Self(index as u8 & 7)
    }

    #[inline]
    pub(crate) const fn index(self) -> usize {
        self.0 as usize
    }

    #[inline]
    pub(crate) const fn axis(self) -> usize {
        self.index() / 2
    }

    #[inline]
    pub(crate) const fn is_positive(self) -> bool {
        self.0 & 1 == 1
    }

    #[inline]
    pub(crate) const fn opposite(self) -> Self {
        Self(self.0 ^ 1)
    }

    #[inline]
    pub(crate) const fn step(self) -> [i32; 3] {
        // Eight entries, so that the three bits of a direction need no bounds check.
        const STEPS: [[i32; 3]; 8] =
            [[-1, 0, 0], [1, 0, 0], [0, -1, 0], [0, 1, 0], [0, 0, -1], [0, 0, 1], [0; 3], [0; 3]];
        STEPS[self.index() & 7]
    }

    #[inline]
    pub(crate) fn vector(self) -> [f64; 3] {
        const VECTORS: [[f64; 3]; 8] = {
            let mut vectors = [[0.0; 3]; 8];
            let mut index = 0;
            while index < 6 {
                vectors[index][index / 2] = if index % 2 == 1 { 1.0 } else { -1.0 };
                index += 1;
            }
            vectors
        };
        VECTORS[self.index() & 7]
    }

    /// The directions from the centre of a face that looks this way to its four edges,
    /// anticlockwise seen from outside.
    #[inline]
    pub(crate) const fn sides(self) -> [Self; 4] {
        let u = Self::new((self.axis() + 1) % 3, true);
        let v = Self::new((self.axis() + 2) % 3, self.is_positive());
        [u, v, u.opposite(), v.opposite()]
    }
}
