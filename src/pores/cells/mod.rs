//! Parts the pore space into cells, by a watershed of the distance to the material.
//!
//! | step | module | afterwards |
//! |---|---|---|
//! | 1. Drop floating specks | here | only walls and struts hold the distance down |
//! | 2. Signed distance | [`heights`] | each voxel's height is its exact distance to the other phase, negative in the solid, with any stretch along the axes taken out |
//! | 3. Steepest ascent | [`basins`] | each voxel, solid too, belongs to the summit that it climbs to |
//! | 4. Merge by persistence | [`merge`] | every summit left stands well above the saddle to any higher one |
//! | 5. Collect | [`map`], [`faces`] | cells are runs of pore voxels, and know the faces that they share |
//!
//! Step 4 is the simplification of Edelsbrunner, Letscher and Zomorodian ("Topological Persistence
//! and Simplification", 2002). Its rule, and the size of a speck, are relative to the foam's own
//! sizes, so the cells do not depend on the resolution. Ties go to the voxel that comes later.

mod basins;
mod faces;
mod heights;
mod map;
mod merge;
#[cfg(test)]
mod tests;

pub(crate) use faces::SharedFace;
pub(crate) use map::{CellId, CellMap};

use super::grid::VoxelMetric;
use crate::error::Result;
use crate::lattice::Direction;
use crate::progress::{Progress, Stage};
use crate::scan::drop_specks;
use crate::volume::{BitVolume, Frame};

/// Pieces of solid below this share of a cube of the mean chord are specks. Lower, noise splits
/// cells; higher, the remains of a broken strut no longer part them.
const SPECK: f64 = 0.25;

/// Pores below this share of that cube are no cells. Lower, holes of noise in a junction are listed;
/// higher, the smallest true pores are not.
const LEAST_CELL: f64 = 0.125;

/// The cells of a volume.
pub(crate) struct Partition {
    pub map: CellMap,
    /// Sorted by their cells.
    pub faces: Vec<SharedFace>,
}

impl Partition {
    /// Two summits are one cell unless the lower stands this share of its height above their saddle.
    /// Lower, a long cell falls apart; higher, cells with a wide window between them join.
    pub(crate) const DEFAULT_MERGE: f64 = 0.02;

    /// Parts the outside voxels of `within`, by default all.
    pub(crate) fn find(
        bits: &BitVolume,
        within: Option<&BitVolume>,
        frame: &Frame,
        merge: f64,
        progress: &dyn Progress,
    ) -> Result<Self> {
        let cube = chord_cubed(bits, within);
        let mut solid = bits.clone();
        drop_specks(&mut solid, (SPECK * cube) as u64, progress)?;
        let metric = unstretching_metric(&solid, within, frame);
        progress.start(Stage::Cells, 5 * bits.shape()[2] as u64);
        let (heights, mut labels) = heights::Heights::new(&solid, within, metric, progress)?;
        let summits = basins::label_basins(&heights, &mut labels, progress)?;
        let least = LEAST_CELL * cube;
        let merged = merge::merge_basins(&heights, &labels, bits, summits, merge, progress)?;
        drop(heights);
        let map = CellMap::collect(&mut labels, &merged, bits, least as u64, progress)?;
        let faces = faces::shared_faces(&labels, &solid, frame, progress)?;
        Ok(Self { map, faces })
    }
}

/// The metric in which the mean chords along the three axes are equal. A stretched cell is round in it,
/// and so has one summit, and its long windows are no wider than the others.
fn unstretching_metric(
    solid: &BitVolume,
    within: Option<&BitVolume>,
    frame: &Frame,
) -> VoxelMetric {
    /// More would be believed of layers and channels, which have no chords one way.
    const MOST_STRETCH: f64 = 3.0;
    let walls_a_length = [0, 1, 2].map(|axis| {
        let side = Direction::new(axis, true);
        let is_pore = |at| {
            !solid.word_beside(at, side, true)
                & within.map_or(!0, |within| within.word_beside(at, side, false))
        };
        solid.sum_over_words(|word, at| (word & is_pore(at)).count_ones()).max(1) as f64
            / frame.spacing[axis]
    });
    let most = walls_a_length.into_iter().fold(0.0, f64::max);
    VoxelMetric::new(
        [0, 1, 2].map(|axis| {
            frame.spacing[axis] * (walls_a_length[axis] / most).max(MOST_STRETCH.recip())
        }),
    )
}

/// The cube of the mean chord through the narrower phase, in voxels.
fn chord_cubed(bits: &BitVolume, within: Option<&BitVolume>) -> f64 {
    let (inside, voxels) =
        (bits.count_inside(), within.map_or(bits.voxel_count(), BitVolume::count_inside));
    let chord =
        6.0 * inside.min(voxels.saturating_sub(inside)) as f64 / bits.count_faces().max(1) as f64;
    chord * chord * chord
}
