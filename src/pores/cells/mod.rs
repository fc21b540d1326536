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
pub(crate) use merge::Framing;
pub(crate) use scale::{ChordCounts, FoamScale};

use super::grid::VoxelGrid;
use crate::error::Result;
use crate::progress::{Progress, Stage};
use crate::scan::VoxelBox;
use crate::volume::{BitVolume, Frame};
use merge::BasinGroups;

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
        let watershed =
            Watershed::new([bits, &solid], within, &whole, (frame, &scale), merge, progress)?;
        let usual = watershed.framing();
        watershed.into_partition(usual, progress)
    }
}

/// A window of a volume, halfway through step 4. The rest needs the [`Framing`] of the whole volume.
pub(crate) struct Watershed<'a> {
    phases: [&'a BitVolume; 2],
    own: &'a VoxelBox,
    frame: &'a Frame,
    least_cell: u64,
    labels: VoxelGrid<u32>,
    groups: BasinGroups,
}

impl<'a> Watershed<'a> {
    /// The volume has this `scale`, and the window is given with its specks and without.
    /// Faces count in the tiles `own`.
    pub(crate) fn new(
        phases @ [bits, solid]: [&'a BitVolume; 2],
        within: Option<&BitVolume>,
        own: &'a VoxelBox,
        (frame, scale): (&'a Frame, &FoamScale),
        merge: f64,
        progress: &dyn Progress,
    ) -> Result<Self> {
        let (cube, metric) = (scale.chords.cubed(), scale.unstretching_metric(frame));
        progress.start(Stage::Cells, 5 * bits.shape()[2] as u64);
        let (heights, mut labels) = heights::Heights::new(solid, within, metric, progress)?;
        let summits = basins::label_basins(&heights, &mut labels, progress)?;
        let groups = BasinGroups::new(&heights, &labels, (bits, own), summits, merge, progress)?;
        Ok(Self { phases, own, frame, least_cell: (LEAST_CELL * cube) as u64, labels, groups })
    }

    pub(crate) fn framing(&self) -> Framing {
        self.groups.framing()
    }

    pub(crate) fn into_partition(
        self,
        usual: Framing,
        progress: &dyn Progress,
    ) -> Result<Partition> {
        let Self { phases: [bits, solid], own, frame, least_cell, mut labels, groups } = self;
        let map =
            CellMap::collect(&mut labels, &groups.into_cells(usual), bits, least_cell, progress)?;
        let faces = faces::shared_faces(&labels, solid, own, frame, progress)?;
        Ok(Partition { map, faces })
    }
}
