//! The voxel corners that an edge on the outline of a flat region stands for.

use super::umbrella::position;
use crate::lattice::vector::{dot, scale, sub};

/// Names the lattice points between the two ends of an edge.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) struct Trail(u32);

impl Trail {
    /// The edge is on no outline.
    pub(super) const NONE: Self = Self(0);
    /// The edge is on an outline, with nothing between its ends.
    pub(super) const DIRECT: Self = Self(1);
    const FIRST_STORED: usize = 2;

    #[inline]
    pub(super) fn is_outline(self) -> bool {
        self != Self::NONE
    }
}

#[derive(Default)]
pub(super) struct Trails {
    points: Vec<[u16; 3]>,
    ends: Vec<usize>,
}

impl Trails {
    fn range(&self, trail: Trail) -> std::ops::Range<usize> {
        match (trail.0 as usize).checked_sub(Trail::FIRST_STORED) {
            None => 0..0,
            Some(0) => 0..self.ends[0],
            Some(stored) => self.ends[stored - 1]..self.ends[stored],
        }
    }

    pub(super) fn points(&self, trail: Trail) -> &[[u16; 3]] {
        &self.points[self.range(trail)]
    }

    /// One trail with the points of all of `trails`, and `extra`.
    pub(super) fn join(&mut self, trails: &[Trail], extra: &[[u16; 3]]) -> Trail {
        for &trail in trails {
            self.points.extend_from_within(self.range(trail));
        }
        self.points.extend_from_slice(extra);
        if self.points.len() == self.ends.last().copied().unwrap_or(0) {
            return Trail::DIRECT;
        }
        self.ends.push(self.points.len());
        Trail((self.ends.len() - 1 + Trail::FIRST_STORED) as u32)
    }

    /// Copies a trail of another piece.
    pub(super) fn import(&mut self, source: &Self, trail: Trail) -> Trail {
        if trail.is_outline() { self.join(&[], source.points(trail)) } else { trail }
    }
}

/// Whether all lattice `points` are within `reach` of the segment between `ends`.
pub(super) fn are_near(points: &[[u16; 3]], ends: [[f32; 3]; 2], reach: f32) -> bool {
    let along = sub(ends[1], ends[0]);
    let inverse = dot(along, along).max(f32::MIN_POSITIVE).recip();
    points.iter().all(|&point| {
        let offset = sub(position(point), ends[0]);
        let gap = sub(offset, scale(along, (dot(offset, along) * inverse).clamp(0.0, 1.0)));
        dot(gap, gap) <= reach * reach
    })
}
