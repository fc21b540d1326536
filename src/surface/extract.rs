//! Finds the surfels of a tile, 64 voxels at a time.

use super::Surfel;
use crate::lattice::Direction;
use crate::parallel;
use crate::simd::vectorised;
use crate::volume::{Domain, TILE, Tile, Tiling};

/// How many faces a tile has.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct TileCount {
    pub surfels: usize,
    pub caps: usize,
}

/// For each direction, which of a row's 64 voxels have a face that way.
type Masks = [u64; 6];

/// Calls `visit` with the first voxel, the surfels and the caps of each row that has material.
#[inline(always)]
fn for_each_row(domain: Domain, tile: Tile, mut visit: impl FnMut([usize; 3], Masks, Masks)) {
    let volume = domain.inside();
    let [width, height, depth] = volume.shape();
    let (words, row_words) = (volume.words(), volume.row_words());
    let slice_words = row_words * height;
    let column = tile.start[0] / TILE;
    let (first, last) = (column == 0, column + 1 == row_words);
    let open = Direction::ALL.map(|side| if domain.is_open(side) { u64::MAX } else { 0 });
    for z in tile.start[2]..tile.end[2] {
        for y in tile.start[1]..tile.end[1] {
            let at = z * slice_words + y * row_words + column;
            let row = words[at];
            if row == 0 {
                continue;
            }
            let at_border = [first, last, y == 0, y + 1 == height, z == 0, z + 1 == depth];
            let is_buried = || {
                let across = words[at - row_words] & words[at + row_words];
                let ends = words[at - 1] >> 63 & words[at + 1] & 1;
                across & words[at - slice_words] & words[at + slice_words] == u64::MAX && ends == 1
            };
            if row == u64::MAX
                && !at_border.contains(&true)
                && domain.mask().is_none()
                && is_buried()
            {
                continue;
            }
            // For each direction, which voxels have a neighbour that way whose bit differs from `flip`.
            let beside = |words: &[u64], flip: u64| -> Masks {
                let read =
                    |side: usize, at: usize| if at_border[side] { 0 } else { words[at] ^ flip };
                [
                    (words[at] ^ flip) << 1 | read(0, at.wrapping_sub(1)) >> 63,
                    (words[at] ^ flip) >> 1 | read(1, at + 1) << 63,
                    read(2, at.wrapping_sub(row_words)),
                    read(3, at + row_words),
                    read(4, at.wrapping_sub(slice_words)),
                    read(5, at + slice_words),
                ]
            };
            let masked = domain.mask().map_or([0; 6], |mask| beside(mask.words(), u64::MAX));
            let on_border = [1, 1 << ((width - 1) % 64), !0, !0, !0, !0];
            let caps: Masks = std::array::from_fn(|side| {
                let border = if at_border[side] { on_border[side] } else { 0 };
                row & (border & open[side] | !border & masked[side])
            });
            let beside = beside(words, 0);
            let surfels = std::array::from_fn(|side| row & !beside[side] & !caps[side]);
            visit([tile.start[0], y, z], surfels, caps);
        }
    }
}

#[inline(always)]
fn for_each_face(start: [usize; 3], masks: Masks, mut visit: impl FnMut(Surfel)) {
    let [left, y, z] = start.map(|c| c as i32);
    let mut voxels = masks.iter().fold(0, |all, mask| all | mask);
    while voxels != 0 {
        let x = voxels.trailing_zeros();
        voxels &= voxels - 1;
        let mut faces = (0..6).fold(0, |faces, side| faces | (masks[side] >> x & 1) << side);
        while faces != 0 {
            let side = faces.trailing_zeros() as usize;
            faces &= faces - 1;
            visit(Surfel::new([left + x as i32, y, z], Direction::new(side / 2, side % 2 == 1)));
        }
    }
}

/// Of each tile, in order.
pub(crate) fn count_tiles(domain: Domain) -> Vec<TileCount> {
    let tiling = Tiling::new(domain.shape());
    parallel::map(0..tiling.len(), |index| count_tile(domain, tiling.tile(index)))
}

pub(crate) fn count_tile(domain: Domain, tile: Tile) -> TileCount {
    #[inline(always)]
    fn ones(masks: Masks) -> usize {
        masks.iter().map(|mask| mask.count_ones() as usize).sum()
    }
    let mut count = TileCount::default();
    vectorised!(_ => for_each_row(domain, tile, #[inline(always)] |_, surfels, caps| {
        count.surfels += ones(surfels);
        count.caps += ones(caps);
    }));
    count
}

/// Replaces `surfels` with those of `tile`, in order.
pub(crate) fn extract_tile(domain: Domain, tile: Tile, surfels: &mut Vec<Surfel>) {
    surfels.clear();
    for_each_row(domain, tile, |start, masks, _| {
        for_each_face(start, masks, |surfel| surfels.push(surfel));
    });
}

/// Fills slices of the sizes that [`count_tile`] gave.
pub(super) fn fill_tile(domain: Domain, tile: Tile, surfels: &mut [Surfel], caps: &mut [Surfel]) {
    if surfels.is_empty() && caps.is_empty() {
        return;
    }
    let (mut next_surfel, mut next_cap) = (0, 0);
    for_each_row(domain, tile, |start, surfel_masks, cap_masks| {
        for_each_face(start, surfel_masks, |surfel| {
            surfels[next_surfel] = surfel;
            next_surfel += 1;
        });
        for_each_face(start, cap_masks, |cap| {
            caps[next_cap] = cap;
            next_cap += 1;
        });
    });
}
