//! The rows of the regions whose home is a block, and the edges that regions share in it.

use crate::error::Result;
use crate::measure::{RegionMeter, RegionRow, WallFinder, meets_cap};
use crate::pipeline::blocks::BlockTask;
use crate::pipeline::blocks::pores::NumberedCells;
use crate::pipeline::blocks::regions::{
    SHARED, SHARED_RUNS, SceneWindow, SharedSurfel, surfel_order,
};
use crate::pipeline::pores::cell_in_view;
use crate::segment::{RegionAdjacency, RegionId, RegionMembers};
use crate::surface::Surfel;
use crate::volume::IndexToWorld;
use rustc_hash::FxHashMap;
use std::collections::hash_map::Entry;

impl BlockTask<'_> {
    /// A region's wall and cell are those of its surfels in the window.
    pub(super) fn region_rows(
        &self,
        loaded: &SceneWindow,
        cells: Option<&NumberedCells>,
    ) -> Result<Vec<RegionRow>> {
        let (job, scene, voxels) = (self.job, loaded.scene(), &loaded.window.voxels);
        let members =
            RegionMembers::new(scene.surface, &scene.segmentation.labels, loaded.regions.len())?;
        let mut meter = RegionMeter::new(job.shape, IndexToWorld::new(&job.frame));
        let (mut walls, mut runs, mut rows) =
            (WallFinder::new(scene), FxHashMap::default(), Vec::new());
        let placed = |id| voxels.placed(scene.surface.faces()[id]);
        for (label, numbered) in
            loaded.regions.iter_enumerated().filter(|(_, each)| each.home == voxels.block)
        {
            let (region, proof, seen) =
                (&numbered.proved.region, &numbered.proved.proof, members.of(label));
            let (mut row, meets_cap) = if numbered.is_shared {
                let mut all: Vec<SharedSurfel> = Vec::new();
                for &block in &numbered.blocks {
                    let runs = match runs.entry(block) {
                        Entry::Occupied(known) => known.into_mut(),
                        Entry::Vacant(room) => room.insert(job.get(SHARED_RUNS, block)?),
                    };
                    if let Some(run) = runs.get(&numbered.id) {
                        all.extend(job.items(&SHARED, block)?.read::<SharedSurfel>(run.clone())?);
                    }
                }
                all.sort_by_key(|shared| surfel_order(job.shape, Surfel::from_key(shared.key)));
                let surfels =
                    all.iter().map(|s| (Surfel::from_key(s.key), s.normal.map(f64::from)));
                (
                    meter.measure(numbered.id, region, proof, surfels),
                    all.iter().any(|s| s.meets_cap > 0),
                )
            } else {
                let surfels = seen.clone().map(|id| (placed(id), scene.normal(id)));
                let is_cut = voxels.measured().is_some()
                    && seen.clone().any(|id| meets_cap(scene.surface, id));
                (meter.measure(numbered.id, region, proof, surfels), is_cut)
            };
            row.touches_border |= voxels.measured().is_some() && meets_cap;
            let wall =
                walls.find(&scene.segmentation.regions[label], seen.clone(), members.size(label));
            (row.opposite, row.thickness) = wall
                .map(|(opposite, thickness)| (loaded.id_of(RegionId(opposite)).0, thickness))
                .unzip();
            row.cell = cells.and_then(|cells| {
                let mapped = seen.map(placed).filter(|surfel| cells.seen.holds(surfel.voxel()));
                cell_in_view(mapped.clone(), mapped.count(), |voxel| cells.at(voxel))
            });
            rows.push(row);
            self.progress.step(0)?;
        }
        Ok(rows)
    }
}

/// Two ids, the lower first, and how many edges the block's surfels of that one have with the other.
pub(super) fn shared_edges(loaded: &SceneWindow) -> Vec<([u32; 2], u64)> {
    let (scene, count) = (loaded.scene(), loaded.regions.len());
    let tiles = loaded.window.voxels.own.tiles(scene.surface.tiling());
    let plane = |id: RegionId| scene.segmentation.regions[id].plane;
    let adjacency =
        RegionAdjacency::of_tiles(scene.surface, tiles, &scene.segmentation.labels, count, plane);
    let pairs = adjacency.pairs().flatten();
    pairs
        .map(|pair| ([pair.from, pair.to].map(|label| loaded.id_of(label).0), pair.edges.into()))
        .collect()
}
