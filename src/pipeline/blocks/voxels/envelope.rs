//! The envelope of a sample in air, by the steps of one process.

use super::mask::MASK;
use crate::error::Result;
use crate::pipeline::blocks::BlockTask;
use crate::pipeline::blocks::store::{BitShelf, Shelf};
use crate::scan::envelope::{
    self, EnvelopeSize, MaterialExtent, NodeGrid, NodeSurvey, RollingBalls,
};
use crate::scan::{BorderTally, Recipe, VoxelBox};
use crate::volume::{BitVolume, TILE};

// A margin of one tile must show a speck of dust whole.
const _: () = assert!(envelope::DUST as usize <= TILE);

/// So many tasks at most survey the nodes, since each hands on a number for every node. Fewer would
/// leave the workers of a large cluster idle.
const MOST_SURVEYS: usize = 256;

pub(in crate::pipeline::blocks) const CORE: BitShelf = Shelf::new("core");
/// Of a cube, and of the whole volume.
pub(super) const BORDER: Shelf<BorderTally> = Shelf::new("border");
pub(super) const WHOLE_BORDER: Shelf<BorderTally> = Shelf::new("whole_border");
const DUSTED: BitShelf = Shelf::new("dusted");
/// With its dust, and without.
const MATERIAL: Shelf<[MaterialExtent; 2]> = Shelf::new("material");
/// With whether the dust is left out.
const NODES: Shelf<Option<(NodeGrid, bool)>> = Shelf::new("nodes");
const NODE_SURVEYS: Shelf<NodeSurvey> = Shelf::new("node_surveys");
const BALLS: Shelf<RollingBalls> = Shelf::new("balls");
/// For each radius.
const SIZES: Shelf<Vec<EnvelopeSize>> = Shelf::new("envelope_sizes");
/// The radius that is taken, and the voxels of its envelope.
const CHOSEN: Shelf<Option<(f32, u64)>> = Shelf::new("chosen_ball");

impl BlockTask<'_> {
    pub(in crate::pipeline::blocks) fn sum_borders(&self) -> Result<()> {
        let all = self.job.sum(BORDER, self.job.cubes.len(), |sum, part| sum.plus(&part))?;
        self.job.put(WHOLE_BORDER, 0, &all)
    }

    pub(in crate::pipeline::blocks) fn sides_in_air(&self) -> Result<Option<[bool; 6]>> {
        Ok(self.job.get(WHOLE_BORDER, 0)?.sides_in_air(self.job.shape))
    }

    /// A cube with a margin of one tile, and the cube within that.
    pub(super) fn round_cube(&self, cube: usize) -> [VoxelBox; 2] {
        let part = self.job.cubes.bounds(cube);
        let seen = part.grown([TILE; 3], self.job.shape);
        [seen.clone(), part.relative_to(&seen)]
    }

    pub(in crate::pipeline::blocks) fn dust_cube(&self, cube: usize) -> Result<()> {
        let (job, [seen, own]) = (self.job, self.round_cube(cube));
        let bits = job.gather(&self.inside_shelf(&self.recipe()?), &seen)?;
        let dusted = own.cut_from(&envelope::without_dust(&bits, self.progress)?)?;
        let extents = [&own.cut_from(&bits)?, &dusted]
            .map(|bits| MaterialExtent::of(bits, &job.cubes.bounds(cube)));
        job.put_items(&DUSTED, cube, [dusted.words()])?;
        job.put(MATERIAL, cube, &extents)
    }

    pub(in crate::pipeline::blocks) fn place_nodes(&self) -> Result<()> {
        let (job, mut extents) = (self.job, <[MaterialExtent; 2]>::default());
        for cube in 0..job.cubes.len() {
            extents.iter_mut().zip(job.get(MATERIAL, cube)?).for_each(|(all, part)| all.add(part));
        }
        let nodes =
            self.sides_in_air()?.and_then(|in_air| envelope::node_grid(extents, job.shape, in_air));
        job.put(NODES, 0, &nodes)
    }

    /// How many tasks survey the nodes: none if there can be no envelope.
    pub(in crate::pipeline::blocks) fn node_surveys(&self) -> Result<usize> {
        let has_nodes = self.sides_in_air()?.is_some() && self.job.get(NODES, 0)?.is_some();
        Ok(if has_nodes { self.job.cubes.len().min(MOST_SURVEYS) } else { 0 })
    }

    pub(in crate::pipeline::blocks) fn survey_nodes(&self, first: usize) -> Result<()> {
        let (job, mut survey) = (self.job, NodeSurvey::default());
        let Some((grid, is_dusted)) = job.get(NODES, 0)? else { return Ok(()) };
        let shelf = if is_dusted { DUSTED } else { self.inside_shelf(&self.recipe()?) };
        for cube in (first..job.cubes.len()).step_by(MOST_SURVEYS) {
            let part = job.cubes.bounds(cube);
            let seen = part.grown([1; 3], job.shape);
            survey.add(grid.survey(&job.gather(&shelf, &seen)?, &seen, &part));
            self.progress.step(0)?;
        }
        job.put(NODE_SURVEYS, first, &survey)
    }

    pub(in crate::pipeline::blocks) fn roll_balls(&self) -> Result<()> {
        let (job, mut survey) = (self.job, NodeSurvey::default());
        let Some((grid, _)) = job.get(NODES, 0)? else { return Ok(()) };
        for first in 0..self.node_surveys()? {
            survey.add(job.get(NODE_SURVEYS, first)?);
        }
        job.put(BALLS, 0, &RollingBalls::new(grid, survey))
    }

    fn close(
        &self,
        balls: &RollingBalls,
        radius: f32,
        cube: usize,
    ) -> Result<(BitVolume, EnvelopeSize)> {
        let ([seen, own], Recipe { is_masked, .. }) = (self.round_cube(cube), self.recipe()?);
        let mask = is_masked.then(|| self.job.gather(&MASK, &seen)).transpose()?;
        let (core, size) = balls.close(radius, [&seen, &own], mask.as_ref())?;
        Ok((own.cut_from(&core)?, size))
    }

    pub(in crate::pipeline::blocks) fn try_balls(&self, cube: usize) -> Result<()> {
        let balls = self.job.get(BALLS, 0)?;
        let sizes = balls.radii().into_iter().map(|radius| Ok(self.close(&balls, radius, cube)?.1));
        self.job.put(SIZES, cube, &sizes.collect::<Result<_>>()?)
    }

    pub(in crate::pipeline::blocks) fn choose_ball(&self) -> Result<()> {
        let (job, balls) = (self.job, self.job.get(BALLS, 0)?);
        let mut sizes = vec![[0; 2]; balls.radii().len()];
        for cube in 0..job.cubes.len() {
            for (sum, part) in sizes.iter_mut().zip(job.get(SIZES, cube)?) {
                *sum = [sum[0] + part[0], sum[1] + part[1]];
            }
        }
        job.put(CHOSEN, 0, &balls.choose(&sizes).map(|at| (balls.radii()[at], sizes[at][0])))
    }

    /// The radius of its ball and its voxels, if there is an envelope.
    pub(in crate::pipeline::blocks) fn envelope(&self) -> Result<Option<(f32, u64)>> {
        if self.node_surveys()? > 0 { self.job.get(CHOSEN, 0) } else { Ok(None) }
    }

    pub(in crate::pipeline::blocks) fn carve_cube(&self, cube: usize) -> Result<()> {
        let Some((radius, _)) = self.envelope()? else { return Ok(()) };
        let (core, _) = self.close(&self.job.get(BALLS, 0)?, radius, cube)?;
        self.job.put_items(&CORE, cube, [core.words()])
    }
}
