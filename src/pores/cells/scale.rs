//! The sizes that the rules for cells are relative to. They come from counts over the whole volume.

use crate::error::Result;
use crate::lattice::Direction;
use crate::pores::grid::VoxelMetric;
use crate::progress::Progress;
use crate::scan::{VoxelBox, drop_specks};
use crate::volume::{BitVolume, Frame};
use serde::{Deserialize, Serialize};

/// Pieces of solid below this share of a cube of the mean chord are specks. Lower, noise splits
/// cells; higher, the remains of a broken strut no longer part them.
const SPECK: f64 = 0.25;

#[derive(Clone, Copy, Debug, Default, Serialize, Deserialize)]
pub(crate) struct ChordCounts {
    inside: u64,
    voxels: u64,
    faces: u64,
}

impl ChordCounts {
    pub(crate) fn of(bits: &BitVolume, within: Option<&BitVolume>, own: &VoxelBox) -> Self {
        let voxels = within.map_or(own.voxels() as u64, |within| own.count(within));
        Self { inside: own.count(bits), voxels, faces: own.count_faces(bits) }
    }

    pub(crate) fn plus(self, other: &Self) -> Self {
        Self {
            inside: self.inside + other.inside,
            voxels: self.voxels + other.voxels,
            faces: self.faces + other.faces,
        }
    }

    /// The cube of the mean chord through the narrower phase, in voxels.
    pub(super) fn cubed(&self) -> f64 {
        let narrower = self.inside.min(self.voxels.saturating_sub(self.inside));
        let chord = 6.0 * narrower as f64 / self.faces.max(1) as f64;
        chord * chord * chord
    }

    pub(crate) fn without_specks(
        &self,
        bits: &BitVolume,
        progress: &dyn Progress,
    ) -> Result<BitVolume> {
        let mut solid = bits.clone();
        drop_specks(&mut solid, (SPECK * self.cubed()) as u64, progress).map(|()| solid)
    }
}

#[derive(Clone, Copy, Debug, Default, Serialize, Deserialize)]
pub(crate) struct FoamScale {
    pub chords: ChordCounts,
    /// How often a pore follows the solid along each axis.
    pub walls: [u64; 3],
}

impl FoamScale {
    /// In the tiles `own` of `solid`, which has no specks.
    pub(crate) fn count_walls(
        solid: &BitVolume,
        within: Option<&BitVolume>,
        own: &VoxelBox,
    ) -> [u64; 3] {
        [0, 1, 2].map(|axis| {
            let side = Direction::new(axis, true);
            let is_pore = |at| {
                !solid.word_beside(at, side, true)
                    & within.map_or(!0, |within| within.word_beside(at, side, false))
            };
            own.sum_over_words(solid, |word, at| (word & is_pore(at)).count_ones())
        })
    }

    /// The metric in which the mean chords along the three axes are equal. A stretched cell is round
    /// in it, and so has one summit, and its long windows are no wider than the others.
    pub(super) fn unstretching_metric(&self, frame: &Frame) -> VoxelMetric {
        /// More would be believed of layers and channels, which have no chords one way.
        const MOST_STRETCH: f64 = 3.0;
        let walls_a_length = [0, 1, 2].map(|k| self.walls[k].max(1) as f64 / frame.spacing[k]);
        let most = walls_a_length.into_iter().fold(0.0, f64::max);
        let stretch = walls_a_length.map(|walls| (walls / most).max(MOST_STRETCH.recip()));
        VoxelMetric::new([0, 1, 2].map(|k| frame.spacing[k] * stretch[k]))
    }
}
