//! The envelope of a sample that air surrounds: the material with its pores.
//!
//! It is the morphological closing by a ball a few pores wide: what is left when such a ball has
//! rolled everywhere that it can reach from outside. So it spans the cut cells of a foam, follows the
//! bends of a bone, and hugs a part that has no pores.
//!
//! | step | module | afterwards |
//! |---|---|---|
//! | 1. See which sides are air | [`surround`] | there is no envelope unless air goes round |
//! | 2. Measure distances at a coarse grid | [`nodes`] | each node has its exact distance to the material |
//! | 3. Flood from outside | [`flood`] | each node has the largest ball that can get there, and the pores' size is known |
//! | 4. Carve | [`carve`] | the envelope is what no ball of those nodes touches, to the voxel |
//!
//! Distances are in voxels, whatever their spacing.

mod carve;
mod flood;
mod nodes;
mod surround;
#[cfg(test)]
mod tests;

pub(crate) use surround::BorderTally;

use super::VoxelBox;
use super::filter::specks::drop_specks;
use crate::error::Result;
use crate::lattice::Direction;
use crate::progress::{Progress, Stage};
use crate::volume::BitVolume;
use nodes::NodeGrid;

/// The ball's radius over that of the large pores. Less, and it sinks into cut cells, which lowers
/// the porosity; more, and it bridges the hollows of the sample, which raises it.
const BALL_OVER_PORE: f32 = 2.5;

/// Even that ball sinks a little into cut cells. If the largest ball adds no more than this many pore
/// radii to the envelope, on average, the sample is convex and takes that one. Less leaves dents in a
/// plug; more fills the hollow of a slightly bent part.
const DENT_OVER_PORE: f32 = 0.08;

/// In voxels: the ball for a part without pores. A smaller one would follow the voxels' stairs.
const LEAST_BALL: f32 = 2.0;

/// Pieces of fewer voxels are dust in the air, which would hold the ball off. More would take the
/// grains of a fine powder too.
const DUST: u64 = 64;

#[derive(Clone, Debug)]
pub(crate) struct Envelope {
    /// How many voxels it holds.
    pub voxels: u64,
    /// Those of them that are measured and not in its outermost layer. The sample's skin lies there,
    /// and is no surface of its pores.
    pub core: BitVolume,
}

impl Envelope {
    pub(crate) const MISSING: &str =
        "no air surrounds the material, so --mask sample measures all but padding";

    pub(crate) fn find(
        bits: &BitVolume,
        mask: Option<&BitVolume>,
        progress: &dyn Progress,
    ) -> Result<Option<Self>> {
        let border = BorderTally::of(bits, mask, &VoxelBox::whole(bits.shape()));
        let Some(in_air) = border.sides_in_air(bits.shape()) else { return Ok(None) };
        let mut material = bits.clone();
        drop_specks(&mut material, DUST, progress)?;
        let material =
            if 2 * material.count_inside() > bits.count_inside() { &material } else { bits };
        progress.start(Stage::Envelope, 0);
        let Some(grid) = NodeGrid::round(material, in_air) else { return Ok(None) };
        let distances = grid.squared_distances(material);
        progress.step(0)?;
        let flood = flood::Flood::from_outside(&grid, &distances);
        let closing = |ball: f32| {
            let ball = |node: usize| (flood.reach[node] >= ball).then_some(distances[node]);
            let mut whole = carve::carve(&grid, ball, bits.shape())?;
            mask.iter().for_each(|mask| whole.intersect(mask));
            let voxels = whole.count_inside();
            let mut core =
                (0..3).try_fold(whole, |bits, axis| eroded(&bits, axis, mask, in_air))?;
            mask.iter().for_each(|mask| core.intersect(mask));
            progress.step(0).map(|()| Self { voxels, core })
        };
        let pore = flood.pore_radius(material);
        let mut envelope = closing((BALL_OVER_PORE * pore).clamp(LEAST_BALL, grid.largest_ball()))?;
        if pore > 0.0 {
            let (hull, skin) =
                (closing(grid.largest_ball())?, envelope.voxels - envelope.core.count_inside());
            let gain = hull.voxels - envelope.voxels;
            tracing::debug!(pore, depth = gain as f32 / skin as f32 / pore, "envelope surveyed");
            if gain as f32 <= DENT_OVER_PORE * pore * skin as f32 {
                envelope = hull;
            }
        }
        Ok(Some(envelope).filter(|envelope| envelope.core.count_inside() > 0))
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
