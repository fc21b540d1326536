//! What the bits as a whole decide: the last warnings and notes, and the blocks.

use super::envelope::{BORDER, WHOLE_BORDER};
use super::mask::MASK;
use super::sizing::TileFaces;
use super::threshold::{REMOVED, THRESHOLDED};
use crate::error::Result;
use crate::pipeline::blocks::grid::BoxGrid;
use crate::pipeline::blocks::job::hash_name;
use crate::pipeline::blocks::store::Shelf;
use crate::pipeline::blocks::{BlockTask, files};
use crate::scan::{BorderTally, Envelope, Mask, Recipe, Removed, VoxelBox};
use crate::surface::count_tile;
use crate::volume::{Domain, Tiling};
use serde::{Deserialize, Serialize};
use serde_json::json;

const LAYOUT: Shelf<BlockLayout> = Shelf::new("layout");
/// The faces of each of a cube's tiles.
const FACES: Shelf<Vec<u32>> = Shelf::new("faces");

/// In bytes: enough for the widest margin, so that all workers with more give the same results.
const AMPLE_MEMORY: u64 = 1 << 29;

#[derive(Serialize, Deserialize)]
pub(in crate::pipeline::blocks) struct BlockLayout {
    pub blocks: BoxGrid,
    /// The bytes within which a margin may widen where it need not.
    pub spare_memory: u64,
    /// A hash of the key and of those two, which decide the results. It starts the pieces' names.
    pub stem: String,
    /// With all its notes.
    pub recipe: Recipe,
    /// The voxels of the sample's envelope, if it has one.
    pub envelope: Option<u64>,
    /// About how many surfels there are.
    pub surfels: u64,
}

impl BlockTask<'_> {
    pub(in crate::pipeline::blocks) fn layout(&self) -> Result<BlockLayout> {
        self.job.get(LAYOUT, 0)
    }

    pub(in crate::pipeline::blocks) fn count_cube(&self, cube: usize) -> Result<()> {
        let (job, [seen, own], recipe) = (self.job, self.round_cube(cube), self.recipe()?);
        let bits = job.gather(&self.inside_shelf(&recipe), &seen)?;
        let mask = recipe.is_masked.then(|| job.gather(&MASK, &seen)).transpose()?;
        let (domain, tiling) = (Domain::new(&bits, self.options.border), Tiling::new(seen.shape()));
        let counts =
            own.tiles(tiling).into_iter().map(|tile| count_tile(domain, tiling.tile(tile)));
        let faces = counts.map(|count| (count.surfels + count.caps) as u32).collect();
        job.put(FACES, cube, &faces)?;
        job.put(BORDER, cube, &BorderTally::of(&bits, mask.as_ref(), &own))
    }

    pub(in crate::pipeline::blocks) fn lay_out(&self) -> Result<()> {
        let (job, mut recipe) = (self.job, self.recipe()?);
        let (mut faces, mut taken, mut removed) =
            (TileFaces::new(job.shape), 0, Removed::default());
        for cube in 0..job.cubes.len() {
            faces.set(&job.cubes.bounds(cube), &job.get(FACES, cube)?);
            taken += job.get(THRESHOLDED, cube)?.taken;
            if self.removes_specks(&recipe) {
                removed = removed.plus(&job.get(REMOVED, cube)?);
            }
        }
        recipe.check_labels(taken, VoxelBox::whole(job.shape).voxels() as u64);
        recipe.notes.extend(removed.notes(&recipe.applied(self.read)));
        let envelope = self.envelope()?.map(|(_, voxels)| voxels);
        if envelope.is_none() && self.read.mask == Mask::Sample {
            recipe.notes.push(Envelope::MISSING.into());
        }
        // A key keeps its blocks, even on workers of another size, so that its pieces stay good.
        let remembered = job.work_folder().join("blocks");
        let (blocks, spare_memory) = if remembered.is_file() {
            files::get(&remembered)?
        } else {
            let chosen =
                (faces.blocks(&job.request, self.options), job.request.memory.min(AMPLE_MEMORY));
            files::put(&remembered, &chosen).map(|()| chosen)?
        };
        let stem = hash_name(&json!([job.key, blocks, spare_memory]));
        let surfels = job.get(WHOLE_BORDER, 0)?.faces;
        job.put(LAYOUT, 0, &BlockLayout { blocks, spare_memory, stem, recipe, envelope, surfels })
    }
}
