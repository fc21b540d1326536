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
//! | 4. Carve | [`closing`], [`carve`] | the envelope is what no ball of those nodes touches, to the voxel |
//!
//! Distances are in voxels, whatever their spacing.

mod carve;
mod closing;
mod flood;
mod nodes;
mod surround;
#[cfg(test)]
mod tests;

pub(crate) use closing::{EnvelopeSize, RollingBalls};
pub(crate) use nodes::{NodeGrid, NodeSurvey};
pub(crate) use surround::BorderTally;

use super::VoxelBox;
use super::filter::specks::drop_specks;
use crate::error::Result;
use crate::progress::{Progress, Stage};
use crate::volume::BitVolume;

/// Pieces of fewer voxels are dust in the air, which would hold the ball off. More would take the
/// grains of a fine powder too.
pub(crate) const DUST: u64 = 64;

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

    pub(super) fn find(
        bits: &BitVolume,
        mask: Option<&BitVolume>,
        progress: &dyn Progress,
    ) -> Result<Option<Self>> {
        let whole = &VoxelBox::whole(bits.shape());
        let border = BorderTally::of(bits, mask, whole);
        let Some(in_air) = border.sides_in_air(bits.shape()) else { return Ok(None) };
        let dusted = without_dust(bits, progress)?;
        progress.start(Stage::Envelope, 0);
        let extents = [bits, &dusted].map(|material| MaterialExtent::of(material, whole));
        let Some((grid, is_dusted)) = node_grid(extents, bits.shape(), in_air) else {
            return Ok(None);
        };
        let survey = grid.survey(if is_dusted { &dusted } else { bits }, whole, whole);
        drop(dusted);
        let balls = RollingBalls::new(grid, survey);
        let close = |radius| progress.step(0).and_then(|()| balls.close(radius, [whole; 2], mask));
        let closings: Vec<_> = balls.radii().into_iter().map(close).collect::<Result<_>>()?;
        let (mut cores, sizes): (Vec<_>, Vec<_>) = closings.into_iter().unzip();
        Ok(balls
            .choose(&sizes)
            .map(|at| Self { voxels: sizes[at][0], core: cores.swap_remove(at) }))
    }
}

pub(crate) fn without_dust(bits: &BitVolume, progress: &dyn Progress) -> Result<BitVolume> {
    let mut material = bits.clone();
    drop_specks(&mut material, DUST, progress).map(|()| material)
}

/// How many voxels some material has, and the box round them.
#[derive(Default, serde::Serialize, serde::Deserialize)]
pub(crate) struct MaterialExtent {
    voxels: u64,
    bounds: Option<VoxelBox>,
}

impl MaterialExtent {
    /// `bits` are `part` of the volume.
    pub(crate) fn of(bits: &BitVolume, part: &VoxelBox) -> Self {
        let bounds = bits.bounds().map(|bounds| VoxelBox(bounds).placed_in(part));
        Self { voxels: bits.count_inside(), bounds }
    }

    pub(crate) fn add(&mut self, other: Self) {
        self.voxels += other.voxels;
        self.bounds = self.bounds.take().into_iter().chain(other.bounds).reduce(|a, b| a.hull(&b));
    }
}

/// The grid for the material, given with its dust and without, and whether to leave that out: not if
/// it is most of the material.
pub(crate) fn node_grid(
    [all, dusted]: [MaterialExtent; 2],
    shape: [usize; 3],
    in_air: [bool; 6],
) -> Option<(NodeGrid, bool)> {
    let is_dusted = 2 * dusted.voxels > all.voxels;
    let bounds = if is_dusted { dusted.bounds } else { all.bounds }?;
    Some((NodeGrid::round(bounds, shape, in_air), is_dusted))
}
