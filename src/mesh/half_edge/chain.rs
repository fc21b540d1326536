//! The voxel corners that an edge on an outline stands for.
//!
//! An outline is simplified as a polyline is: an edge may replace a run of voxel corners while all
//! of them stay near it. Each edge keeps its corners, so the test is against the voxels themselves
//! and errors do not add up from one collapse to the next.

use crate::lattice::vector::{dot, scale, sub};
use crate::mesh::umbrella::VoxelCorner;
use std::ops::Range;

/// Names the voxel corners between the two ends of an edge, which [`BoundaryChains`] holds.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct BoundaryChain(u32);

impl BoundaryChain {
    /// The edge is on no outline.
    pub(crate) const NONE: Self = Self(0);
    /// The edge is on an outline, with nothing between its ends.
    pub(crate) const EMPTY: Self = Self(1);
    const FIRST_STORED: usize = 2;

    #[inline]
    pub(crate) fn is_outline(self) -> bool {
        self != Self::NONE
    }
}

/// The chains of one mesh. It only grows; copying the live edges to a new mesh drops the rest.
#[derive(Default)]
pub(crate) struct BoundaryChains {
    corners: Vec<VoxelCorner>,
    ends: Vec<usize>,
}

impl BoundaryChains {
    fn range(&self, chain: BoundaryChain) -> Range<usize> {
        match (chain.0 as usize).checked_sub(BoundaryChain::FIRST_STORED) {
            None => 0..0,
            Some(0) => 0..self.ends[0],
            Some(stored) => self.ends[stored - 1]..self.ends[stored],
        }
    }

    /// In no particular order.
    pub(crate) fn corners(&self, chain: BoundaryChain) -> &[VoxelCorner] {
        &self.corners[self.range(chain)]
    }

    /// One chain with the corners of all `chains`, and `extra`.
    pub(crate) fn join(
        &mut self,
        chains: &[BoundaryChain],
        extra: &[VoxelCorner],
    ) -> BoundaryChain {
        for &chain in chains {
            self.corners.extend_from_within(self.range(chain));
        }
        self.corners.extend_from_slice(extra);
        if self.corners.len() == self.ends.last().copied().unwrap_or(0) {
            return BoundaryChain::EMPTY;
        }
        self.ends.push(self.corners.len());
        BoundaryChain((self.ends.len() - 1 + BoundaryChain::FIRST_STORED) as u32)
    }

    /// Copies a chain of another mesh.
    pub(super) fn import(&mut self, source: &Self, chain: BoundaryChain) -> BoundaryChain {
        if chain.is_outline() { self.join(&[], source.corners(chain)) } else { chain }
    }
}

/// Whether all `corners` are within `reach` of the segment between `ends`.
pub(crate) fn are_near_segment(corners: &[VoxelCorner], ends: [[f32; 3]; 2], reach: f32) -> bool {
    let along = sub(ends[1], ends[0]);
    let inverse = dot(along, along).max(f32::MIN_POSITIVE).recip();
    corners.iter().all(|corner| {
        let offset = sub(corner.position(), ends[0]);
        let gap = sub(offset, scale(along, (dot(offset, along) * inverse).clamp(0.0, 1.0)));
        dot(gap, gap) <= reach * reach
    })
}
