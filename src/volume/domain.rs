//! What is known of each voxel: it is inside, outside or unknown.
//!
//! The surface lies between inside and outside voxels. Where material meets unknown voxels it is
//! merely cut: there are no surfels, probes stop, and the mesh is closed by caps.

use super::BitVolume;
use crate::lattice::Direction;
use crate::named::Named;

/// What the volume's own faces mean.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum Border {
    /// They are cuts through material that goes on, and not surface.
    #[default]
    Open,
    /// Beyond them is nothing, so they are surface wherever material touches them.
    Closed,
}

impl Named for Border {
    const VALUES: &[Self] = &[Self::Open, Self::Closed];

    fn name(self) -> &'static str {
        match self {
            Self::Open => "open",
            Self::Closed => "closed",
        }
    }
}

/// The answer of a [`Domain`] for one voxel.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Occupancy {
    Inside,
    Outside,
    Unknown,
}

/// The inside voxels, and what lies round them. Every stage asks this one type.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Domain<'a> {
    inside: &'a BitVolume,
    /// The voxels of the box that are known, among them all inside ones. `None` stands for all.
    mask: Option<&'a BitVolume>,
    /// By [`Direction`]. A block of a larger volume is open towards the rest of it.
    borders: [Border; 6],
}

impl<'a> Domain<'a> {
    pub(crate) fn new(inside: &'a BitVolume, border: Border) -> Self {
        Self { inside, mask: None, borders: [border; 6] }
    }

    /// The same, but unknown wherever `mask` is clear. No inside voxel may be there.
    pub(crate) fn masked(self, mask: Option<&'a BitVolume>) -> Self {
        debug_assert!(mask.is_none_or(|mask| mask.shape() == self.shape()));
        Self { mask, ..self }
    }

    #[inline]
    pub(crate) fn mask(&self) -> Option<&'a BitVolume> {
        self.mask
    }

    /// The same, but unknown beyond each side for which `is_cut` holds.
    pub(crate) fn cut_open(self, is_cut: impl Fn(Direction) -> bool) -> Self {
        let border =
            |side: Direction| if is_cut(side) { Border::Open } else { self.borders[side.index()] };
        Self { borders: Direction::ALL.map(border), ..self }
    }

    #[inline]
    pub(crate) fn inside(&self) -> &'a BitVolume {
        self.inside
    }

    #[inline]
    pub(crate) fn shape(&self) -> [usize; 3] {
        self.inside.shape()
    }

    /// Whether the voxels beyond this side of the box are unknown.
    #[inline]
    pub(crate) fn is_open(&self, side: Direction) -> bool {
        self.borders[side.index()] == Border::Open
    }

    /// Answers for any voxel, also beyond the box.
    #[inline]
    pub(crate) fn at(&self, voxel: [i32; 3]) -> Occupancy {
        if self.inside.contains(voxel) {
            return match self.mask {
                _ if self.inside.get(voxel) => Occupancy::Inside,
                Some(mask) if !mask.get(voxel) => Occupancy::Unknown,
                _ => Occupancy::Outside,
            };
        }
        let is_past_open_side = |axis: usize| {
            voxel[axis] as usize >= self.shape()[axis]
                && self.is_open(Direction::new(axis, voxel[axis] > 0))
        };
        if (0..3).any(is_past_open_side) { Occupancy::Unknown } else { Occupancy::Outside }
    }
}
