//! Counts of inside voxels, weighted 1, 2, 1 along each axis. Bit 0 of a count is the voxel itself.

use super::window::{SIDE, WINDOW, window_row, window_start};
use crate::volume::{BitVolume, Tile};

/// One slice of counts along x and y.
pub(super) type Sheet = [[u8; SIDE]; SIDE];

/// Weights three counts 1, 2, 1, and keeps the middle one's bit 0.
#[inline(always)]
pub(super) fn blend(before: u8, middle: u8, after: u8) -> u8 {
    (before & !1) + (after & !1) + (middle & !1) + middle
}

/// The counts along x of the middle eight of ten voxels.
static ALONG_X: [[u8; 8]; 1024] = {
    let mut table = [[0; 8]; 1024];
    let mut index = 0;
    while index < 8 * 1024 {
        let bits = (index / 8) >> (index % 8);
        table[index / 8][index % 8] = (2 * (bits & 1) + 5 * (bits >> 1 & 1) + (bits & 4) / 2) as u8;
        index += 1;
    }
    table
};

#[inline(always)]
pub(super) fn count_sheet(volume: &BitVolume, tile: Tile, z: i32, sheet: &mut Sheet) {
    let [_, height, depth] = volume.shape();
    if z as usize >= depth {
        return sheet.as_flattened_mut().fill(0);
    }
    let mut rows = [[0; SIDE]; WINDOW];
    for (y, counts) in (window_start(tile)[1]..).zip(&mut rows) {
        if y as usize >= height {
            continue;
        }
        let bits = window_row(volume.row(y as usize, z as usize), tile);
        if bits != 0 {
            for (k, eight) in counts.as_chunks_mut().0.iter_mut().enumerate() {
                *eight = ALONG_X[(bits >> (8 * k)) as usize % 1024];
            }
        }
    }
    let [before, middle, after] = [0, 1, 2].map(|k| rows[k..k + SIDE].as_flattened());
    for (k, count) in sheet.as_flattened_mut().iter_mut().enumerate() {
        *count = blend(before[k], middle[k], after[k]);
    }
}
