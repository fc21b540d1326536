//! Estimates the normals, positions and curvatures of a block, given the final regions.

use super::scene::ESTIMATES;
use super::surface::SurfaceWindow;
use crate::error::Result;
use crate::geometry::NormalField;
use crate::measure::meets_cap;
use crate::pipeline::blocks::BlockTask;
use crate::pipeline::blocks::store::Shelf;
use bytemuck::{Pod, Zeroable};
use std::collections::BTreeMap;
use std::ops::Range;

/// In voxels: more than the estimates of a tile look beyond it. A wider margin only costs time.
const MARGIN: usize = 10;

/// A block's surfels of the regions that lie in other blocks too, and where those of each id are.
pub(in crate::pipeline::blocks) const SHARED: Shelf<[SharedSurfel]> = Shelf::new("shared");
pub(in crate::pipeline::blocks) const SHARED_RUNS: Shelf<BTreeMap<u32, Range<usize>>> =
    Shelf::new("shared_runs");

/// What the home of its region needs to measure it.
#[derive(Clone, Copy, Pod, Zeroable)]
#[repr(C)]
pub(in crate::pipeline::blocks) struct SharedSurfel {
    pub key: u64,
    pub normal: [f32; 3],
    pub meets_cap: u32,
}

impl BlockTask<'_> {
    pub(in crate::pipeline::blocks) fn estimate_block(&self, block: usize) -> Result<()> {
        let (job, layout) = (self.job, self.layout()?);
        let voxels = self.voxel_window(&layout, block, MARGIN)?;
        let loaded = self.scene_with(&layout, voxels, |window, segmentation, to_world| {
            NormalField::estimate(
                &window.surface,
                &window.probes,
                segmentation,
                to_world,
                self.progress,
            )
        })?;
        let (scene, runs) = (loaded.scene(), loaded.window.own_runs());
        let SurfaceWindow { voxels, surface, .. } = &loaded.window;
        let mut shared = vec![Vec::new(); loaded.regions.len()];
        for id in runs.iter().flat_map(|ids| ids.iter()) {
            let label = loaded.segmentation.labels[id];
            if loaded.regions.get(label).is_some_and(|region| region.is_shared) {
                shared[label.index()].push(SharedSurfel {
                    key: voxels.placed(surface.faces()[id]).key(),
                    normal: scene.normal(id).map(|c| c as f32),
                    meets_cap: meets_cap(surface, id).into(),
                });
            }
        }
        let (mut places, mut end) = (BTreeMap::new(), 0);
        for (region, surfels) in
            loaded.regions.iter().zip(&shared).filter(|(_, run)| !run.is_empty())
        {
            places.insert(region.id, end..end + surfels.len());
            end += surfels.len();
        }
        job.put_items(&ESTIMATES, block, runs.iter().map(|ids| ids.of(loaded.normals.packed())))?;
        job.put_items(&SHARED, block, shared)?;
        job.put(SHARED_RUNS, block, &places)
    }
}
