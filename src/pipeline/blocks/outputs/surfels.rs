//! A block's surfels as the records of its file.

use crate::error::Result;
use crate::index::IdRange;
use crate::lattice::vector::add;
use crate::pipeline::blocks::pores::NumberedCells;
use crate::pipeline::blocks::regions::SceneWindow;
use crate::pipeline::records::record;
use crate::progress::Progress;
use crate::surface::SurfelId;
use crate::volume::IndexToWorld;
use crate::write::{SurfelRecord, SurfelSource};

pub(super) struct BlockSurfels<'a> {
    pub loaded: &'a SceneWindow,
    pub runs: &'a [IdRange<SurfelId>],
    pub cells: Option<&'a NumberedCells>,
    /// That of the volume, so that centres round as those of one process do.
    pub to_world: IndexToWorld,
    /// Whether records get their position, curvatures, inlier and cell too, which takes longer.
    pub is_whole: bool,
    pub progress: &'a dyn Progress,
}

impl SurfelSource for BlockSurfels<'_> {
    type Scratch = ();

    fn sizes(&self) -> Vec<usize> {
        self.runs.iter().map(IdRange::len).collect()
    }

    fn scratch(&self) {}

    fn produce(&self, piece: usize, (): &mut (), mut take: impl FnMut(SurfelRecord)) -> Result<()> {
        let (scene, window) = (self.loaded.scene(), &self.loaded.window);
        for id in self.runs[piece].iter() {
            let (surfel, label) =
                (window.voxels.placed(scene.surface.faces()[id]), scene.segmentation.labels[id]);
            let usual = record(
                &self.to_world,
                surfel,
                window.probes[id],
                scene.normal(id),
                self.loaded.id_of(label),
            );
            if !self.is_whole {
                take(usual);
                continue;
            }
            let position =
                self.to_world.point(add(scene.position(id), window.voxels.origin().map(f64::from)));
            let proof = self.loaded.regions.get(label).map(|region| region.proved.proof);
            let cell = self.cells.and_then(|cells| cells.at(surfel.outer()));
            take(SurfelRecord {
                position: position.map(|c| c as f32),
                unrounded: [usual.unrounded[0], position],
                curvatures: scene.curvatures(id),
                inlier: proof.is_some_and(|proof| proof.slab().contains(surfel.voxel())),
                cell: cell.map_or(-1, |cell| cell.0.cast_signed()),
                ..usual
            });
        }
        self.progress.step(0)
    }
}
