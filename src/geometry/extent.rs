//! Which surfels one sheet is for: a tile's, or in noise those of a few of its slices.

use crate::index::IdRange;
use crate::surface::{Surface, SurfelId};
use crate::volume::{TILE, Tile};

/// How many voxels beyond the tile lend their crossings. Wider discs are cut off there, where they
/// weigh little; with less, normals along the tiles' seams are noisier.
const MARGIN: i32 = 7;

/// A tile with more surfels for each ten voxels is noise, in which wide discs would fill space at a
/// great cost in time and memory. With fewer, coarser foams keep the first radius too.
const MOST_SURFELS_IN_TEN: usize = 6;
/// A tile that the border cuts short counts as at least so many voxels. With fewer, a clean wall in
/// a sliver of a tile passes for noise.
const LEAST_VOXELS: usize = TILE.pow(3) / 4;
/// The slices in one sheet of noise. More take each thread memory; fewer spend time on their margins.
const NOISE_SLICES: usize = 16;
/// It holds the first discs of a sheet's own surfels.
const NOISE_MARGIN: i32 = 4;

#[derive(Clone, Copy)]
pub(super) struct SheetExtent {
    pub own: IdRange<SurfelId>,
    /// The box of their inside voxels.
    pub bounds: Tile,
    pub is_noise: bool,
}

impl SheetExtent {
    /// In the order of their surfels.
    pub(super) fn of_tile(surface: &Surface, tile: usize) -> impl Iterator<Item = Self> {
        let (ids, tile) = (surface.tile_range(tile), surface.tiling().tile(tile));
        let voxels: usize = (0..3).map(|k| tile.end[k] - tile.start[k]).product();
        let is_noise = 10 * ids.len() > MOST_SURFELS_IN_TEN * voxels.max(LEAST_VOXELS);
        let slices = if is_noise { NOISE_SLICES } else { TILE };
        let first_in = move |z: usize| {
            let before = ids.of(surface.faces()).partition_point(|face| face.voxel()[2] < z as i32);
            ids.at(before).index()
        };
        (tile.start[2]..tile.end[2]).step_by(slices).map(move |z| {
            let mut bounds = tile;
            (bounds.start[2], bounds.end[2]) = (z, tile.end[2].min(z + slices));
            Self { own: IdRange::new(first_in(z)..first_in(bounds.end[2])), bounds, is_noise }
        })
    }

    /// Whether the surfels of `voxel` lend their crossings.
    #[inline]
    pub(super) fn sees(&self, voxel: [i32; 3]) -> bool {
        self.is_within(voxel, if self.is_noise { NOISE_MARGIN } else { MARGIN })
    }

    #[inline]
    pub(super) fn is_within(&self, voxel: [i32; 3], margin: i32) -> bool {
        let Tile { start, end } = self.bounds;
        let along =
            |k: usize| (start[k] as i32 - margin <= voxel[k]) & (voxel[k] < end[k] as i32 + margin);
        along(0) & along(1) & along(2)
    }
}
