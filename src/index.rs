//! Typed indices, so that the number of a surfel cannot be taken for that of a region.

use std::marker::PhantomData;
use std::ops::Range;
pub(crate) use typed_index_collections::{TiSlice, TiVec};

/// Declares a 32-bit index for a [`TiVec`]. Its `NONE` lies past the end of every table, so that
/// `get` finds nothing for it.
macro_rules! index_type {
    ($(#[$attribute:meta])* $visibility:vis struct $name:ident;) => {
        $(#[$attribute])*
        #[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Hash)]
        #[derive(bytemuck::Pod, bytemuck::Zeroable, serde::Serialize, serde::Deserialize)]
        #[repr(transparent)]
        $visibility struct $name(pub u32);

        #[allow(dead_code, reason = "not every kind of index needs all of these")]
        impl $name {
            $visibility const NONE: Self = Self(u32::MAX);

            #[inline]
            $visibility const fn index(self) -> usize {
                self.0 as usize
            }

            #[inline]
            $visibility fn get(self) -> Option<Self> {
                (self != Self::NONE).then_some(self)
            }
        }

        impl From<usize> for $name {
            /// Whoever fills a table keeps it under 2³² entries.
            #[inline]
            fn from(index: usize) -> Self {
                debug_assert!(u32::try_from(index).is_ok());
                Self(index as u32)
            }
        }

        impl From<$name> for usize {
            #[inline]
            fn from(id: $name) -> Self {
                id.index()
            }
        }
    };
}
pub(crate) use index_type;

/// Consecutive indices, such as those of the surfels of one tile.
#[derive(Clone, Copy, Debug)]
pub(crate) struct IdRange<I> {
    start: usize,
    end: usize,
    kind: PhantomData<I>,
}

impl<I: From<usize> + Into<usize>> IdRange<I> {
    pub(crate) fn new(Range { start, end }: Range<usize>) -> Self {
        Self { start, end, kind: PhantomData }
    }

    #[inline]
    pub(crate) fn len(&self) -> usize {
        self.end - self.start
    }

    #[inline]
    pub(crate) fn iter(&self) -> impl ExactSizeIterator<Item = I> + Clone + use<I> {
        (self.start..self.end).map(I::from)
    }

    /// The index at `offset` from the first.
    #[inline]
    pub(crate) fn at(&self, offset: usize) -> I {
        I::from(self.start + offset)
    }

    /// How far `id` is from the first. For any other index this is [`len`](Self::len) or more, so
    /// that `get` on a slice of this range finds nothing.
    #[inline]
    pub(crate) fn offset_of(&self, id: I) -> usize {
        id.into().wrapping_sub(self.start)
    }

    /// The entries of `table` in this range.
    #[inline]
    pub(crate) fn of<'a, T>(&self, table: &'a TiSlice<I, T>) -> &'a [T] {
        &table.raw[self.start..self.end]
    }

    /// Cuts it into runs of `size`, the last perhaps shorter.
    pub(crate) fn chunks(self, size: usize) -> impl ExactSizeIterator<Item = Self> + Clone {
        let end = self.end;
        (self.start..end).step_by(size).map(move |start| Self::new(start..end.min(start + size)))
    }
}
