//! One face of one voxel.

use crate::lattice::vector::add;

/// One of −x, +x, −y, +y, −z, +z, numbered in that order.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Direction(u8);

impl Direction {
    pub(crate) const ALL: [Self; 6] = [Self(0), Self(1), Self(2), Self(3), Self(4), Self(5)];

    #[inline]
    pub(crate) const fn new(axis: usize, positive: bool) -> Self {
        Self(axis as u8 * 2 + positive as u8)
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

/// The face of an inside voxel that looks at an outside one. Ordered by z, y, x and direction.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, bytemuck::Zeroable)]
pub(crate) struct Surfel(u64);

impl Surfel {
    /// `voxel` lies within a volume, so each index fits 16 bits.
    #[inline]
    pub(crate) fn new(voxel: [i32; 3], direction: Direction) -> Self {
        let [x, y, z] = voxel.map(|c| u64::from(c as u16));
        Self(z << 48 | y << 32 | x << 16 | u64::from(direction.0))
    }

    /// The inside voxel.
    #[inline]
    pub(crate) fn voxel(self) -> [i32; 3] {
        [16, 32, 48].map(|shift| i32::from((self.0 >> shift) as u16))
    }

    /// The way from the inside voxel to the outside one.
    #[inline]
    pub(crate) fn direction(self) -> Direction {
        Direction(self.0 as u8 & 7)
    }

    /// The outside voxel.
    #[inline]
    pub(crate) fn outer(self) -> [i32; 3] {
        add(self.voxel(), self.direction().step())
    }

    /// Twice the centre, which is whole.
    #[inline]
    pub(crate) fn doubled_centre(self) -> [i32; 3] {
        add(self.voxel(), self.outer())
    }

    #[inline]
    pub(crate) fn centre(self) -> [f64; 3] {
        self.doubled_centre().map(|c| f64::from(c) / 2.0)
    }
}

/// For blocks, which store surfels in the indices of the whole volume.
#[cfg(feature = "python")]
impl Surfel {
    /// A number with the same order.
    pub(crate) fn key(self) -> u64 {
        self.0
    }

    pub(crate) fn from_key(key: u64) -> Self {
        Self(key)
    }

    pub(crate) fn moved(self, offset: [i32; 3]) -> Self {
        Self::new(add(self.voxel(), offset), self.direction())
    }
}
