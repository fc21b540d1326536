//! The voxels of a tile's window that lie within some distance of one that the mask hides.

use super::window::{SIDE, WINDOW, window_row, window_start};
use crate::volume::{BitVolume, Tile};
use std::ops::Range;

/// The hidden voxels, dilated by a cube. Voxels are counted from the margin's first.
pub(super) struct MaskEdge {
    /// By z and y in the window, one bit for each x.
    rows: Box<[[u128; WINDOW]; WINDOW]>,
    radius: usize,
}

impl MaskEdge {
    pub fn new() -> Self {
        Self { rows: bytemuck::zeroed_box(), radius: 0 }
    }

    /// Takes the voxels of the box that `mask` hides, and says whether the window has any.
    pub fn load(&mut self, mask: &BitVolume, tile: Tile) -> bool {
        let ([left, top, front], [width, height, depth]) = (window_start(tile), mask.shape());
        let below = |x: i32| (1u128 << (x - left).clamp(0, WINDOW as i32)) - 1;
        let in_box = below(width as i32) & !below(0);
        let mut any = 0;
        for (z, slice) in (front..).zip(self.rows.iter_mut()) {
            for (y, row) in (top..).zip(slice) {
                let (y, z) = (y as usize, z as usize);
                let is_in_box = y < height && z < depth;
                *row = if is_in_box { in_box & !window_row(mask.row(y, z), tile) } else { 0 };
                any |= *row;
            }
        }
        self.radius = 0;
        any != 0
    }

    /// Grows the cube to reach `radius` voxels each way. The result is right at every voxel that
    /// is at least that far within the window.
    pub fn dilate_to(&mut self, radius: usize) {
        while self.radius < radius {
            // Three copies of a cube leave no gap when they are at most its side apart.
            let step = (2 * self.radius + 1).min(radius - self.radius);
            self.radius += step;
            for slice in self.rows.iter_mut() {
                slice.iter_mut().for_each(|row| *row |= *row << step | *row >> step);
                spread(slice, step);
            }
            spread(self.rows.as_flattened_mut(), step * WINDOW);
        }
    }

    #[inline]
    pub fn contains(&self, [x, y, z]: [usize; 3]) -> bool {
        self.rows[z + 1][y + 1] >> (x + 1) & 1 == 1
    }

    /// The runs of x that it holds in one row of the tile and its margin.
    pub fn runs(&self, y: usize, z: usize) -> impl Iterator<Item = Range<usize>> {
        let mut bits = self.rows[z + 1][y + 1] >> 1 & ((1 << SIDE) - 1);
        std::iter::from_fn(move || {
            let start = (bits != 0).then(|| bits.trailing_zeros() as usize)?;
            let end = start + (bits >> start).trailing_ones() as usize;
            bits = bits >> end << end;
            Some(start..end)
        })
    }
}

/// Joins each row with those `step` before and after it.
fn spread(rows: &mut [u128], step: usize) {
    // Each pass runs towards the rows that it reads, so that nothing travels twice.
    (step..rows.len()).for_each(|k| rows[k - step] |= rows[k]);
    (step..rows.len()).rev().for_each(|k| rows[k] |= rows[k - step]);
}
