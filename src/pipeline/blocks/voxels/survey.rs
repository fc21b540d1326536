//! One survey for all, which decides the filters and the threshold.

use super::mask::MASK;
use crate::error::{Error, Result};
use crate::parallel::lock;
use crate::pipeline::blocks::store::{GREY_TALLY, Shelf};
use crate::pipeline::blocks::{BlockTask, Job};
use crate::scan::{Choice, GreyRows, GreyTally, Mask, Recipe, VoxelBox};
use crate::volume::BitVolume;
use rustc_hash::FxHashMap;
use std::collections::hash_map::Entry;
use std::sync::Mutex;

/// The first may still lack its choice.
const SURVEYED: Shelf<Recipe> = Shelf::new("surveyed");
const RECIPE: Shelf<Recipe> = Shelf::new("recipe");
const RETALLY: Shelf<GreyTally> = Shelf::new("retally");

/// The cubes of the mask, as the survey asks for them. It goes from slice to slice.
#[derive(Default)]
struct MaskLayer {
    cubes: FxHashMap<usize, BitVolume>,
    failure: Option<Error>,
}

impl MaskLayer {
    fn hide(&mut self, job: &Job, run: &mut [f32], [x, y, z]: [usize; 3]) -> Result<()> {
        let row = VoxelBox([x..x + run.len(), y..y + 1, z..z + 1]);
        for cube in job.cubes.meeting(&row) {
            let bounds = job.cubes.bounds(cube);
            if !self.cubes.contains_key(&cube) {
                // A brick may lie in two layers.
                let near =
                    bounds.grown([usize::from(u16::MAX), usize::from(u16::MAX), 1], job.shape);
                self.cubes.retain(|&other, _| job.cubes.bounds(other).overlap(&near).voxels() > 0);
            }
            let known = match self.cubes.entry(cube) {
                Entry::Occupied(held) => held.into_mut(),
                Entry::Vacant(room) => room.insert(job.gather(&MASK, &bounds)?),
            };
            let shared = row.overlap(&bounds);
            let values = &mut run[shared.relative_to(&row).0[0].clone()];
            Mask::hide(known, values, shared.relative_to(&bounds).start());
        }
        Ok(())
    }
}

impl BlockTask<'_> {
    pub(in crate::pipeline::blocks) fn survey(&self) -> Result<()> {
        let (job, layer) = (self.job, Mutex::new(MaskLayer::default()));
        let (is_masked, padding) = self.checked_mask()?;
        let hide = |run: &mut [f32], first| {
            let layer = &mut *lock(&layer);
            if layer.failure.is_none() {
                layer.failure = layer.hide(job, run, first).err();
            }
        };
        let (grey, tally) = (job.intake.scan.grey(self.progress), job.get(GREY_TALLY, 0)?);
        let recipe = grey.survey(&tally, self.read, padding, is_masked.then_some(&hide))?;
        lock(&layer).failure.take().map_or(Ok(()), Err)?;
        if recipe.choice.is_some() {
            job.put(RECIPE, 0, &recipe)?;
        }
        job.put(SURVEYED, 0, &recipe)
    }

    pub(in crate::pipeline::blocks) fn recipe(&self) -> Result<Recipe> {
        self.job.get(RECIPE, 0)
    }

    pub(in crate::pipeline::blocks) fn needs_retally(&self) -> Result<bool> {
        Ok(self.job.get(SURVEYED, 0)?.choice.is_none())
    }

    pub(in crate::pipeline::blocks) fn retally_cube(&self, cube: usize) -> Result<()> {
        let part = self.job.cubes.bounds(cube);
        let tally =
            self.with_filtered(&part, &self.job.get(SURVEYED, 0)?, |rows, seen, mask| {
                let Some(mask) = mask else { return rows.tally(None) };
                let mut within = part.relative_to(seen).to_bits(seen.shape())?;
                within.intersect(mask);
                rows.tally(Some(&within))
            })?;
        self.job.put(RETALLY, cube, &tally)
    }

    pub(in crate::pipeline::blocks) fn choose_threshold(&self) -> Result<()> {
        let (mut recipe, mut total) = (self.job.get(SURVEYED, 0)?, GreyTally::default());
        for cube in 0..self.job.cubes.len() {
            total.merge(&self.job.get(RETALLY, cube)?);
        }
        recipe.choice = Some(Choice::of_tally(&total, self.read.invert));
        self.job.put(RECIPE, 0, &recipe)
    }

    /// Calls `work` with the filtered values of a box, that box and its mask. The box holds `part`,
    /// where the values are those of one process.
    pub(in crate::pipeline::blocks) fn with_filtered<R>(
        &self,
        part: &VoxelBox,
        recipe: &Recipe,
        work: impl FnOnce(&GreyRows, &VoxelBox, Option<&BitVolume>) -> Result<R>,
    ) -> Result<R> {
        let (job, applied) = (self.job, recipe.applied(self.read));
        let margin = if recipe.is_masked { applied.blur_radius() } else { 0 };
        let seen = part.grown([margin; 3], job.shape);
        let mask = recipe.is_masked.then(|| job.gather(&MASK, &seen)).transpose()?;
        let grey = job.intake.scan.grey(self.progress);
        grey.with_rows(&seen, &applied, mask.as_ref(), |rows| work(rows, &seen, mask.as_ref()))
    }
}
