//! Where a vertex may stand. No other part of the mesh asks what lies beyond the known voxels.
//!
//! A voxel is *barred* when it is unknown or beyond the box, and the *border* is made of the faces
//! between barred voxels and the others. Caps lie in the border, so a vertex that came through it
//! would turn the material there inside out. Every answer here follows from which voxels are barred,
//! and so holds for a border of any shape.

use crate::mesh::umbrella::VoxelCorner;
use crate::volume::{Domain, Occupancy};

/// How far vertices that are not on the border stay from it, in voxels. With less, rounding can put
/// a triangle into a cap; with more, a surface that meets the border at a low angle is bent away.
const CLEARANCE: f32 = 1.0 / 16.0;

#[derive(Clone, Copy)]
pub(crate) struct Confines<'a> {
    domain: Domain<'a>,
}

impl<'a> Confines<'a> {
    pub(crate) fn new(domain: Domain<'a>) -> Self {
        Self { domain }
    }

    /// The box that holds all voxels.
    pub(crate) fn shape(&self) -> [usize; 3] {
        self.domain.shape()
    }

    #[inline]
    pub(crate) fn is_barred(&self, voxel: [i32; 3]) -> bool {
        !self.domain.inside().contains(voxel) || self.domain.at(voxel) == Occupancy::Unknown
    }

    /// Whether `point` is clear of all barred voxels.
    #[inline]
    pub(crate) fn admits(&self, point: [f32; 3]) -> bool {
        // From here on voxel `i` spans `i..i + 1`, so truncating finds it.
        let point = point.map(|c| c + 0.5);
        if !point.iter().all(|&c| c >= CLEARANCE) {
            return false;
        }
        let low = point.map(|c| (c - CLEARANCE) as i32);
        let high = point.map(|c| {
            let end = c + CLEARANCE;
            end as i32 - i32::from(end as i32 as f32 == end)
        });
        !self.is_barred(low)
            && (low == high || !box_corners(low, high).any(|voxel| self.is_barred(voxel)))
    }

    /// Shortens a move from a voxel corner, axis by axis, so that it stops short of the border.
    #[inline]
    pub(crate) fn clamp_move(&self, from: VoxelCorner, offset: [f64; 3]) -> [f64; 3] {
        let mut offset = offset;
        for (axis, length) in offset.iter_mut().enumerate() {
            if length.abs() > 1.0 - f64::from(CLEARANCE) {
                *length = self.clamp_along(from, axis, *length);
            }
        }
        offset
    }

    /// Follows the four rows of voxels round the way. A row that is barred from the start sets no
    /// limit: that vertex is on the border, where its cap holds it or the faces are real surface.
    fn clamp_along(&self, from: VoxelCorner, axis: usize, offset: f64) -> f64 {
        let (side, step) = if offset > 0.0 { (1, 1) } else { (0, -1) };
        let mut length = offset.abs();
        for octant in (0..8).filter(|octant| octant >> axis & 1 == side) {
            let mut voxel = from.voxel(octant);
            let mut room = 1.0 - f64::from(CLEARANCE);
            if self.is_barred(voxel) {
                continue;
            }
            while room < length {
                voxel[axis] += step;
                if self.is_barred(voxel) {
                    length = room;
                }
                room += 1.0;
            }
        }
        length.copysign(offset)
    }

    /// For each axis, whether `point` lies exactly in a face of the border that is square to it.
    /// A point beyond the box is judged by the nearest voxels.
    pub(crate) fn border_axes(&self, point: [f32; 3]) -> [bool; 3] {
        let point = point.map(|c| f64::from(c) + 0.5);
        let nearest = |index: [f64; 3]| {
            std::array::from_fn(|k| (index[k] as i32).clamp(0, self.shape()[k] as i32 - 1))
        };
        let (low, high) = (nearest(point.map(|c| c.ceil() - 1.0)), nearest(point.map(f64::floor)));
        std::array::from_fn(|axis| {
            let is_barred_at = |mut voxel: [i32; 3], index: f64| {
                voxel[axis] = index as i32;
                self.is_barred(voxel)
            };
            let level = point[axis];
            level.fract() == 0.0
                && box_corners(low, high)
                    .any(|voxel| is_barred_at(voxel, level - 1.0) != is_barred_at(voxel, level))
        })
    }

    /// Whether `point` is on a line where two planes of the border meet.
    #[cold]
    pub(crate) fn is_on_border_edge(&self, point: [f32; 3]) -> bool {
        self.border_axes(point).into_iter().filter(|&is_in| is_in).count() >= 2
    }
}

#[inline]
fn box_corners(low: [i32; 3], high: [i32; 3]) -> impl Iterator<Item = [i32; 3]> {
    (0..8).map(move |corner: usize| {
        std::array::from_fn(|axis| if corner >> axis & 1 == 0 { low[axis] } else { high[axis] })
    })
}
