//! The voxels that a tile's probes may read: the tile, its margin, and one more for the counts.

use super::MAX_RAY;
use crate::volume::{TILE, Tile};

/// Probes start at most one voxel from the tile.
pub(super) const MARGIN: usize = MAX_RAY as usize + 1;

/// The side of a tile with its margin.
pub(super) const SIDE: usize = TILE + 2 * MARGIN;

/// The side of the window.
pub(super) const WINDOW: usize = SIDE + 2;

/// The window's first voxel.
#[inline(always)]
pub(super) fn window_start(tile: Tile) -> [i32; 3] {
    tile.start.map(|c| c as i32 - MARGIN as i32 - 1)
}

/// The bits of a volume's `row` from the window's first voxel on. Those beyond the row are clear.
#[inline(always)]
pub(super) fn window_row(row: &[u64], tile: Tile) -> u128 {
    let column = tile.start[0] / TILE;
    let word = |column: usize| u128::from(row.get(column).copied().unwrap_or(0));
    word(column.wrapping_sub(1)) >> (63 - MARGIN)
        | word(column) << (MARGIN + 1)
        | word(column + 1) << (MARGIN + 65)
}
