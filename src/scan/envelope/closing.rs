//! The balls that roll round the material, and what they leave of any box of the volume.

use super::carve::carve;
use super::flood::Flood;
use super::nodes::{NodeGrid, NodeSurvey};
use crate::error::Result;
use crate::lattice::Direction;
use crate::scan::VoxelBox;
use crate::volume::BitVolume;
use serde::{Deserialize, Serialize};

/// The ball's radius over that of the large pores. Less, and it sinks into cut cells, which lowers
/// the porosity; more, and it bridges the hollows of the sample, which raises it.
const BALL_OVER_PORE: f32 = 2.5;

/// Even that ball sinks a little into cut cells. If the largest ball adds no more than this many pore
/// radii to the envelope, on average, the sample is convex and takes that one. Less leaves dents in a
/// plug; more fills the hollow of a slightly bent part.
const DENT_OVER_PORE: f32 = 0.08;

/// In voxels: the ball for a part without pores. A smaller one would follow the voxels' stairs.
const LEAST_BALL: f32 = 2.0;

/// How many voxels an envelope has, and its core.
pub(crate) type EnvelopeSize = [u64; 2];

#[derive(Serialize, Deserialize)]
pub(crate) struct RollingBalls {
    grid: NodeGrid,
    distances: Vec<i64>,
    reach: Vec<f32>,
    pore: f32,
}

impl RollingBalls {
    pub(crate) fn new(grid: NodeGrid, survey: NodeSurvey) -> Self {
        let flood = Flood::from_outside(&grid, &survey.distances);
        let (pore, reach) = (flood.pore_radius(survey.walls), flood.reach);
        Self { grid, distances: survey.distances, reach, pore }
    }

    /// Those that are tried: one that suits the pores and, if there are any, the largest.
    pub(crate) fn radii(&self) -> Vec<f32> {
        let largest = self.grid.largest_ball();
        let suited = (BALL_OVER_PORE * self.pore).clamp(LEAST_BALL, largest);
        [suited].into_iter().chain((self.pore > 0.0).then_some(largest)).collect()
    }

    /// Which of the radii to take, given the size of each one's envelope, if that has a core.
    pub(crate) fn choose(&self, sizes: &[EnvelopeSize]) -> Option<usize> {
        let is_convex = matches!(*sizes, [[voxels, core], [hull, _]]
            if (hull - voxels) as f32 <= DENT_OVER_PORE * self.pore * (voxels - core) as f32);
        Some(usize::from(is_convex)).filter(|&chosen| sizes[chosen][1] > 0)
    }

    /// The core that a ball leaves of the box `seen`, which `mask` covers, and the size of the part
    /// `own` of that. Wherever the volume goes on beyond `own`, so does `seen`.
    pub(crate) fn close(
        &self,
        radius: f32,
        [seen, own]: [&VoxelBox; 2],
        mask: Option<&BitVolume>,
    ) -> Result<(BitVolume, EnvelopeSize)> {
        let ball = |node: usize| (self.reach[node] >= radius).then_some(self.distances[node]);
        let mut whole = carve(&self.grid, ball, seen)?;
        mask.iter().for_each(|mask| whole.intersect(mask));
        let voxels = own.count(&whole);
        let mut core =
            (0..3).try_fold(whole, |bits, axis| eroded(&bits, axis, mask, self.grid.in_air))?;
        mask.iter().for_each(|mask| core.intersect(mask));
        let size = [voxels, own.count(&core)];
        Ok((core, size))
    }
}

/// Takes one voxel off both ends of every run along `axis`, except where the sample is cut.
fn eroded(
    bits: &BitVolume,
    axis: usize,
    mask: Option<&BitVolume>,
    in_air: [bool; 6],
) -> Result<BitVolume> {
    let (mut core, [_, height, _]) = (BitVolume::new(bits.shape())?, bits.shape());
    let row_words = bits.row_words();
    crate::parallel::for_each(
        core.words_mut().chunks_mut(row_words * height).enumerate(),
        |(z, slice)| {
            for (y, row) in slice.chunks_mut(row_words).enumerate() {
                for (column, (word, &own)) in row
                    .iter_mut()
                    .zip(bits.row(y, z))
                    .enumerate()
                    .filter(|(_, (_, own))| **own != 0)
                {
                    let goes_on = |side: Direction| {
                        let unknown =
                            mask.map_or(0, |mask| !mask.word_beside([column, y, z], side, true));
                        bits.word_beside([column, y, z], side, !in_air[side.index()]) | unknown
                    };
                    *word = own
                        & goes_on(Direction::new(axis, false))
                        & goes_on(Direction::new(axis, true));
                }
            }
        },
    );
    Ok(core)
}
