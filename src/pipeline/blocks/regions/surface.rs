//! The surface of a window, with what the blocks have stored about its surfels.

use super::probes::{SURFELS, StoredSurfel, TILE_STARTS};
use crate::error::Result;
use crate::index::{IdRange, TiVec};
use crate::memory::zeroed;
use crate::pipeline::blocks::files::damaged;
use crate::pipeline::blocks::store::Shelf;
use crate::pipeline::blocks::voxels::BlockLayout;
use crate::pipeline::blocks::window::VoxelWindow;
use crate::pipeline::blocks::{BlockTask, Job};
use crate::probe::Probed;
use crate::surface::{Surface, SurfelId};
use crate::volume::Tiling;
use bytemuck::Pod;
use std::ops::Range;

/// Where the surfels of one of the window's tiles are in their block's files.
struct TileSource {
    ids: IdRange<SurfelId>,
    stored: Range<usize>,
    /// Which of those, if the window cuts the tile.
    picks: Option<Vec<u32>>,
}

pub(in crate::pipeline::blocks) struct SurfaceWindow {
    pub voxels: VoxelWindow,
    pub surface: Surface,
    pub probes: TiVec<SurfelId, Probed>,
    /// For each block that has some of the surfels, its tiles.
    sources: Vec<(usize, Vec<TileSource>)>,
}

impl BlockTask<'_> {
    pub(super) fn surface_window(
        &self,
        layout: &BlockLayout,
        voxels: VoxelWindow,
    ) -> Result<SurfaceWindow> {
        let (job, mut surface) = (self.job, Surface::extract(voxels.domain())?);
        let (mut probes, mut crossings) = (zeroed(surface.len())?, zeroed(surface.len())?);
        let mut sources = Vec::new();
        for block in layout.blocks.meeting(&voxels.seen) {
            let bounds = layout.blocks.bounds(block);
            let mut tiles =
                bounds.overlap(&voxels.seen).relative_to(&voxels.seen).tiles(surface.tiling());
            tiles.retain(|&tile| surface.tile_range(tile).len() > 0);
            if tiles.is_empty() {
                continue;
            }
            let (starts, mut file) = (job.get(TILE_STARTS, block)?, job.items(&SURFELS, block)?);
            let mut load = |tile: usize| {
                let (ids, start) = (surface.tile_range(tile), surface.tiling().tile(tile).start);
                let in_block =
                    std::array::from_fn(|k| voxels.seen.0[k].start + start[k] - bounds.0[k].start);
                let number = Tiling::new(bounds.shape()).index_of(in_block);
                let stored = starts[number]..starts[number + 1];
                let all: Vec<StoredSurfel> = file.read(stored.clone())?;
                let (mut rest, mut picks) = ((0..).zip(&all), Vec::with_capacity(ids.len()));
                for id in ids.iter() {
                    let key = voxels.placed(surface.faces()[id]).key();
                    let missing = || damaged(&job.scratch_folder(), "a surfel is missing");
                    let (pick, own) = rest.find(|(_, own)| own.key == key).ok_or_else(missing)?;
                    (probes[id.index()], crossings[id.index()]) = (own.probed(), own.crossing);
                    picks.push(pick);
                }
                Ok(TileSource { ids, picks: (picks.len() < stored.len()).then_some(picks), stored })
            };
            sources.push((block, tiles.into_iter().map(&mut load).collect::<Result<_>>()?));
            self.progress.step(0)?;
        }
        if !layout.recipe.is_segmented {
            surface.restore_crossings(crossings);
        }
        Ok(SurfaceWindow { voxels, surface, probes: probes.into(), sources })
    }
}

impl SurfaceWindow {
    /// The blocks that have some of its surfels, each with the runs of those.
    pub(super) fn blocks(&self) -> impl Iterator<Item = (usize, Vec<IdRange<SurfelId>>)> {
        self.sources
            .iter()
            .map(|(block, tiles)| (*block, tiles.iter().map(|tile| tile.ids).collect()))
    }

    /// The block's own surfels, tile by tile.
    pub(in crate::pipeline::blocks) fn own_runs(&self) -> Vec<IdRange<SurfelId>> {
        let tiles = self.voxels.own.tiles(self.surface.tiling());
        tiles.into_iter().map(|tile| self.surface.tile_range(tile)).collect()
    }

    #[inline]
    pub(in crate::pipeline::blocks) fn is_own(&self, id: SurfelId) -> bool {
        self.voxels.own.holds(self.surface.faces()[id].voxel())
    }

    /// What `shelf` holds for each of its surfels.
    pub(super) fn column<T: Pod>(&self, job: &Job, shelf: &Shelf<[T]>) -> Result<Vec<T>> {
        let mut column = zeroed::<T>(self.surface.len())?;
        for (block, tiles) in &self.sources {
            let mut file = job.items(shelf, *block)?;
            for TileSource { ids, stored, picks } in tiles {
                let values = &mut column[ids.at(0).index()..][..ids.len()];
                let Some(picks) = picks else {
                    file.read_into(stored.start, values)?;
                    continue;
                };
                let all: Vec<T> = file.read(stored.clone())?;
                values.iter_mut().zip(picks).for_each(|(value, &pick)| *value = all[pick as usize]);
            }
        }
        Ok(column)
    }
}
