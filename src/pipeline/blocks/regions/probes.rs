//! Probes a block's own surfels, and finds their crossings.

use crate::error::Result;
use crate::lattice::vector::sub;
use crate::parallel;
use crate::pipeline::Output;
use crate::pipeline::blocks::BlockTask;
use crate::pipeline::blocks::grid::running_sums;
use crate::pipeline::blocks::store::Shelf;
use crate::pipeline::blocks::window::VoxelWindow;
use crate::probe::{Polygon, Polygons, Probed, Prober, Status};
use crate::scan::Recipe;
use crate::surface::{Crossings, Surfel, extract_tile};
use crate::volume::{TILE, Tiling};
use bytemuck::{Pod, Zeroable};

// One tile of margin must show a probe all that it may look at.
const _: () = assert!(crate::probe::REACH <= TILE);

/// In voxels: a crossing looks one past a surfel's outside voxel.
const CROSSING_REACH: usize = 2;

/// A block's surfels in their order. Other shelves hold more about each in the same order.
pub(super) const SURFELS: Shelf<[StoredSurfel]> = Shelf::new("surfels");
/// Where those of each of its tiles start, then their total.
pub(super) const TILE_STARTS: Shelf<Vec<usize>> = Shelf::new("tile_starts");
/// The polygons that a block's probes found, within it and beyond it.
pub(in crate::pipeline::blocks) const POLYGONS: Shelf<[Polygon]> = Shelf::new("polygons");
pub(in crate::pipeline::blocks) const STRAY_POLYGONS: Shelf<[Polygon]> =
    Shelf::new("stray_polygons");

#[derive(Clone, Copy, Pod, Zeroable)]
#[repr(C)]
pub(super) struct StoredSurfel {
    /// In the volume's indices.
    pub key: u64,
    normal: [i16; 3],
    status: u8,
    pub crossing: i8,
}

impl StoredSurfel {
    pub(super) fn probed(&self) -> Probed {
        let status = Status::ALL.get(usize::from(self.status)).copied().unwrap_or(Status::Fallback);
        Probed { normal: self.normal, status }
    }
}

impl BlockTask<'_> {
    pub(in crate::pipeline::blocks) fn probe_block(&self, block: usize) -> Result<()> {
        let (job, layout) = (self.job, self.layout()?);
        let window = self.voxel_window(&layout, block, TILE)?;
        let (domain, tiling) = (window.domain(), Tiling::new(window.seen.shape()));
        let (tiles, wants_polygons) = (window.own.tiles(tiling), job.wants(Output::Polygons));
        let probe = |prober: &mut Prober, at: usize| {
            let (tile, mut surfels, mut polygons) =
                (tiling.tile(tiles[at]), Vec::new(), Vec::new());
            extract_tile(domain, tile, &mut surfels);
            let mut probes = vec![Probed::zeroed(); surfels.len()];
            if !surfels.is_empty() {
                let polygons = wants_polygons.then_some(&mut polygons);
                prober.probe_tile(domain, tile, &surfels, &mut probes, polygons);
            }
            let stored = |(surfel, Probed { normal, status })| {
                let key = window.placed(surfel).key();
                StoredSurfel { key, normal, status: status as u8, crossing: 0 }
            };
            let stored: Vec<_> = surfels.into_iter().zip(probes).map(stored).collect();
            self.progress.step(0).map(|()| (stored, polygons))
        };
        let prober = || Prober::new(self.options.algorithm);
        let (mut stored, found): (Vec<_>, Vec<_>) =
            parallel::map_in_turn(tiles.len(), prober, probe)?.into_iter().unzip();

        if wants_polygons {
            let mut lists = vec![Vec::new(); tiling.len()];
            tiles.iter().zip(found).for_each(|(&tile, list)| lists[tile] = list);
            let polygons = Polygons::merge(window.seen.shape(), lists);
            let origin = window.seen.start().map(|index| index as u16);
            let (own, strays): (Vec<_>, Vec<_>) = (polygons.lists().iter().flatten())
                .map(|polygon| polygon.moved(origin))
                .partition(|polygon| layout.blocks.holding(polygon.anchor()) == block);
            job.put_items(&POLYGONS, block, [own])?;
            job.put_items(&STRAY_POLYGONS, block, [strays])?;
        }
        if stored.iter().any(|tile| !tile.is_empty()) {
            self.find_crossings(&window, &layout.recipe, &mut stored)?;
        }
        let starts = running_sums([0].into_iter().chain(stored.iter().map(Vec::len)));
        job.put_items(&SURFELS, block, stored)?;
        job.put(TILE_STARTS, block, &starts)
    }

    fn find_crossings(
        &self,
        window: &VoxelWindow,
        recipe: &Recipe,
        tiles: &mut [Vec<StoredSurfel>],
    ) -> Result<()> {
        let Some(choice) = recipe.choice.filter(|_| !recipe.is_segmented) else { return Ok(()) };
        let part = window.own.placed_in(&window.seen).grown([CROSSING_REACH; 3], self.job.shape);
        self.with_filtered(&part, recipe, |rows, seen, mask| {
            let bits = self.job.gather(&self.inside_shelf(recipe), seen)?;
            let crossings = Crossings::measure(&bits, mask, rows, rows.level(&choice))?;
            let shift = sub([0; 3], seen.start().map(|index| index as i32));
            parallel::for_each(tiles.iter_mut(), |tile| {
                for stored in tile {
                    stored.crossing =
                        crossings.offset(&bits, Surfel::from_key(stored.key).moved(shift));
                }
            });
            Ok(())
        })
    }
}
