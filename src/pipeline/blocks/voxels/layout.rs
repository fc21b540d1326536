//! What the bits as a whole decide: the last warnings, the sample's envelope and the blocks.

use super::mask::MASK;
use super::sizing::TileFaces;
use super::threshold::{REMOVED, THRESHOLDED};
use crate::error::Result;
use crate::pipeline::blocks::grid::BoxGrid;
use crate::pipeline::blocks::store::{BitShelf, Shelf};
use crate::pipeline::blocks::{BlockTask, files};
use crate::scan::{BorderTally, Envelope, Mask, Recipe, Removed, VoxelBox};
use crate::surface::count_tile;
use crate::volume::{Domain, TILE, Tiling};
use serde::{Deserialize, Serialize};

/// That of the sample's envelope.
pub(in crate::pipeline::blocks) const CORE: BitShelf = Shelf::new("core");
const LAYOUT: Shelf<BlockLayout> = Shelf::new("layout");
/// With the faces of each of the cube's tiles.
const COUNTS: Shelf<(BorderTally, Vec<u32>)> = Shelf::new("counts");

#[derive(Serialize, Deserialize)]
pub(in crate::pipeline::blocks) struct BlockLayout {
    pub blocks: BoxGrid,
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
        let (job, part, recipe) = (self.job, self.job.cubes.bounds(cube), self.recipe()?);
        let seen = part.grown([TILE; 3], job.shape);
        let (own, bits) =
            (part.relative_to(&seen), job.gather(&self.inside_shelf(&recipe), &seen)?);
        let mask = recipe.is_masked.then(|| job.gather(&MASK, &seen)).transpose()?;
        let (domain, tiling) = (Domain::new(&bits, self.options.border), Tiling::new(seen.shape()));
        let counts =
            own.tiles(tiling).into_iter().map(|tile| count_tile(domain, tiling.tile(tile)));
        let faces = counts.map(|count| (count.surfels + count.caps) as u32).collect();
        job.put(COUNTS, cube, &(BorderTally::of(&bits, mask.as_ref(), &own), faces))
    }

    pub(in crate::pipeline::blocks) fn lay_out(&self) -> Result<()> {
        let (job, mut recipe) = (self.job, self.recipe()?);
        let (mut border, mut removed) = (BorderTally::default(), Removed::default());
        let (mut faces, mut taken) = (TileFaces::new(job.shape), 0);
        for cube in 0..job.cubes.len() {
            let (tally, counts) = job.get(COUNTS, cube)?;
            border = border.plus(&tally);
            faces.set(&job.cubes.bounds(cube), &counts);
            taken += job.get(THRESHOLDED, cube)?.taken;
            if self.removes_specks(&recipe) {
                removed = removed.plus(&job.get(REMOVED, cube)?);
            }
        }
        recipe.check_labels(taken, VoxelBox::whole(job.shape).voxels() as u64);
        recipe.notes.extend(removed.notes(&recipe.applied(self.read)));
        let is_in_air = border.sides_in_air(job.shape).is_some();
        let envelope = if is_in_air { self.find_envelope(&recipe)? } else { None };
        if envelope.is_none() && self.read.mask == Mask::Sample {
            recipe.notes.push(Envelope::MISSING.into());
        }
        // A key keeps its blocks, even on workers of another size, since its files are named by them.
        let remembered = job.work_folder().join("blocks");
        if !remembered.is_file() {
            files::put(&remembered, &faces.blocks(&job.request, self.options))?;
        }
        let (blocks, surfels) = (files::get(&remembered)?, border.faces);
        job.put(LAYOUT, 0, &BlockLayout { blocks, recipe, envelope, surfels })
    }

    fn find_envelope(&self, recipe: &Recipe) -> Result<Option<u64>> {
        let (job, whole) = (self.job, VoxelBox::whole(self.job.shape));
        let bits = job.gather(&self.inside_shelf(recipe), &whole)?;
        let mask = recipe.is_masked.then(|| job.gather(&MASK, &whole)).transpose()?;
        let Some(envelope) = Envelope::find(&bits, mask.as_ref(), self.progress)? else {
            return Ok(None);
        };
        job.scatter(&CORE, &envelope.core).map(|()| Some(envelope.voxels))
    }
}
