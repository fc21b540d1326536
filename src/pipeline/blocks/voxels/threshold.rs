//! Thresholds and cleans one cube.

use super::mask::MASK;
use crate::error::{Error, Result};
use crate::pipeline::blocks::BlockTask;
use crate::pipeline::blocks::intake::MOST_SPECK;
use crate::pipeline::blocks::store::{BitShelf, Shelf};
use crate::scan::{Recipe, Removed, SectionCatcher};
use serde::{Deserialize, Serialize};

const RAW_BITS: BitShelf = Shelf::new("raw_bits");
const CLEAN_BITS: BitShelf = Shelf::new("clean_bits");
pub(in crate::pipeline::blocks) const THRESHOLDED: Shelf<Thresholded> = Shelf::new("thresholded");
pub(super) const REMOVED: Shelf<Removed> = Shelf::new("removed");

#[derive(Serialize, Deserialize)]
pub(in crate::pipeline::blocks) struct Thresholded {
    /// How many voxels the threshold takes, whatever the mask.
    pub taken: u64,
    /// The cube's pixels of each section, by their numbers.
    pub pixels: [Vec<(usize, f32)>; 3],
}

impl BlockTask<'_> {
    pub(in crate::pipeline::blocks) fn threshold_cube(&self, cube: usize) -> Result<()> {
        let (job, part, recipe) = (self.job, self.job.cubes.bounds(cube), self.recipe()?);
        let choice = recipe.choice.ok_or_else(|| Error::Invalid("there is no threshold".into()))?;
        self.with_filtered(&part, &recipe, |rows, seen, mask| {
            let (own, catcher) = (
                part.relative_to(seen),
                SectionCatcher::new(job.shape, seen.clone(), rows.dtype()),
            );
            let mut bits = own.cut_from(&rows.threshold(choice, Some(&catcher))?)?;
            let taken = bits.count_inside();
            if let Some(mask) = mask {
                bits.intersect(&own.cut_from(mask)?);
            }
            let pixels = catcher.finish().map(|section| {
                section.pixels(&part).map(|(pixel, _)| (pixel, section.values[pixel])).collect()
            });
            job.put_items(&RAW_BITS, cube, [bits.words()])?;
            job.put(THRESHOLDED, cube, &Thresholded { taken, pixels })
        })
    }

    pub(in crate::pipeline::blocks) fn removes_specks(&self, recipe: &Recipe) -> bool {
        let applied = recipe.applied(self.read);
        applied.min_speck.max(applied.min_pore) > 1
    }

    /// Where the inside voxels are.
    pub(in crate::pipeline::blocks) fn inside_shelf(&self, recipe: &Recipe) -> BitShelf {
        if self.removes_specks(recipe) { CLEAN_BITS } else { RAW_BITS }
    }

    pub(in crate::pipeline::blocks) fn clean_cube(&self, cube: usize) -> Result<()> {
        let (job, part, recipe) = (self.job, self.job.cubes.bounds(cube), self.recipe()?);
        let applied = recipe.applied(self.read);
        // The survey asks for more only after a blur, which leaves no speck that long.
        let margin = (applied.min_speck + applied.min_pore).min(MOST_SPECK);
        let seen = part.grown([margin as usize; 3], job.shape);
        let (own, mut bits) = (part.relative_to(&seen), job.gather(&RAW_BITS, &seen)?);
        let mask = recipe.is_masked.then(|| job.gather(&MASK, &seen)).transpose()?;
        let removed = Removed::clean(&mut bits, mask.as_ref(), &applied, &own, self.progress)?;
        job.put_items(&CLEAN_BITS, cube, [own.cut_from(&bits)?.words()])?;
        job.put(REMOVED, cube, &removed)
    }
}
