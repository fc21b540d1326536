//! One face of one voxel.

use crate::index::index_type;
use crate::lattice::Direction;
use crate::lattice::vector::{add, each};

index_type! {
    /// The number of a surfel or a cap in its [`Surface`](super::Surface).
    pub(crate) struct SurfelId;
}

/// The face of an inside voxel that looks at an outside one. Ordered by z, y, x and direction.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, bytemuck::Zeroable)]
pub(crate) struct Surfel(u64);

impl Surfel {
    /// `voxel` lies within a volume, so each index fits 16 bits.
    #[inline]
    pub(crate) fn new(voxel: [i32; 3], direction: Direction) -> Self {
        let [x, y, z] = each(voxel, |c| u64::from(c as u16));
        Self(z << 48 | y << 32 | x << 16 | direction.index() as u64)
    }

    /// The inside voxel.
    #[inline]
    pub(crate) fn voxel(self) -> [i32; 3] {
        each([16, 32, 48], |shift| i32::from((self.0 >> shift) as u16))
    }

    /// The way from the inside voxel to the outside one.
    #[inline]
    pub(crate) fn direction(self) -> Direction {
        Direction::from_index(self.0 as usize)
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
        each(self.doubled_centre(), |c| f64::from(c) / 2.0)
    }
}

/// For blocks, which store surfels in the indices of the whole volume.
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
