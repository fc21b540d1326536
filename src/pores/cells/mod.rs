//! Parts the pore space into cells, by a watershed of the distance to the material.
//!
//! | step | module | afterwards |
//! |---|---|---|
//! | 1. Drop floating specks | [`scale`] | only walls and struts hold the distance down |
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
mod scale;
#[cfg(test)]
mod tests;

pub(crate) use faces::SharedFace;
pub(crate) use map::{CellId, CellMap};

pub(crate) use scale::{ChordCounts, FoamScale};

use crate::error::Result;
use crate::progress::{Progress, Stage};
use crate::scan::VoxelBox;
use crate::volume::{BitVolume, Frame};

/// Pores below this share of a cube of the mean chord are no cells. Lower, holes of noise in a junction are listed;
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
        let whole = VoxelBox::whole(bits.shape());
        let chords = ChordCounts::of(bits, within, &whole);
        let solid = chords.without_specks(bits, progress)?;
        let scale = FoamScale { chords, walls: FoamScale::count_walls(&solid, within, &whole) };
        Self::of_window([bits, &solid], within, &whole, (frame, &scale), merge, progress)
    }

    /// The same for a window of a volume with this `scale`, given also without its specks.
    /// The faces are those in the tiles `own`.
    pub(crate) fn of_window(
        [bits, solid]: [&BitVolume; 2],
        within: Option<&BitVolume>,
        own: &VoxelBox,
        (frame, scale): (&Frame, &FoamScale),
        merge: f64,
        progress: &dyn Progress,
    ) -> Result<Self> {
        let (cube, metric) = (scale.chords.cubed(), scale.unstretching_metric(frame));
        progress.start(Stage::Cells, 5 * bits.shape()[2] as u64);
        let (heights, mut labels) = heights::Heights::new(solid, within, metric, progress)?;
        let summits = basins::label_basins(&heights, &mut labels, progress)?;
        let least = LEAST_CELL * cube;
        let merged = merge::merge_basins(&heights, &labels, bits, summits, merge, progress)?;
        drop(heights);
        let map = CellMap::collect(&mut labels, &merged, bits, least as u64, progress)?;
        let faces = faces::shared_faces(&labels, solid, own, frame, progress)?;
        Ok(Self { map, faces })
    }
}
