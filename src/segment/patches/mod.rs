//! Decides which surfels belong together. A *patch* is a region in the making.
//!
//! | step | module | afterwards |
//! |---|---|---|
//! | 1. Region growing, in each tile | [`grow`] | patches are connected blurred pieces within one tile; the first to arrive has overshot its edges |
//! | 2. Merging | [`merge`] | a face is one patch across tile seams; it may have left its slab |
//! | 3. Relabelling the boundaries | [`boundaries`] | each labelled surfel is in its patch's slab, and edges lie where planes meet |
//! | 4. Dissolving, then 2 and 3 again | [`dissolve`] | no patch is left that its larger neighbours explain as well |
//! | 5. Connected components | [`connect`] | patches are connected, and none is a speck |
//! | 6. Relabelling the free surfels | [`boundaries`] | a free surfel joins a neighbour whose slab holds it, so 3 and 5 still hold |

mod boundaries;
mod connect;
mod dissolve;
mod grow;
mod merge;
#[cfg(test)]
mod tests;

pub(super) use merge::{agglomerate, merge_candidate};

use super::region::{LabelSlice, Labels};
use super::shape::{Patch, refit_all};
use super::tolerance::Tolerance;
use super::{RegionAdjacency, RegionId, RegionMembers, VectorField};
use crate::error::Result;
use crate::index::{TiSlice, TiVec};
use crate::probe::Probed;
use crate::progress::Progress;
use crate::surface::{Surface, SurfelId};
use boundaries::Scope;

pub(super) type Patches = TiVec<RegionId, Patch>;

/// What all steps share.
#[derive(Clone, Copy)]
pub(super) struct PatchFinder<'a> {
    pub surface: &'a Surface,
    pub coarse: &'a VectorField,
    pub tolerance: Tolerance,
    pub progress: &'a dyn Progress,
}

impl PatchFinder<'_> {
    /// How often it counts a step for every tile.
    pub(super) const PASSES: u64 = 4;

    /// The final labels, with the planes whose slabs hold them.
    pub(super) fn find(&self, probes: &TiSlice<SurfelId, Probed>) -> Result<(Labels, Patches)> {
        let (mut labels, patches) = self.grow(probes)?;
        let adjacency = self.adjacency(&labels, &patches);
        let patches = self.merge(&mut labels, patches, adjacency);
        let mut labels = self.relabel_boundaries(labels, &patches, Scope::All)?;

        // With clean boundaries the planes are good enough to show which patches are not needed.
        let members = RegionMembers::new(self.surface, &labels, patches.len())?;
        let (refitted, roughness) = refit_all(self.surface, &members, &patches, self.progress)?;
        drop(patches);
        let patches = refitted;
        let adjacency = self.adjacency(&labels, &patches);
        self.dissolve(&mut labels, &patches, members, &adjacency, roughness);
        let patches = self.merge(&mut labels, patches, adjacency);
        let labels = self.relabel_boundaries(labels, &patches, Scope::All)?;
        let (labels, origins) = self.connect(labels, &patches)?;
        Ok((labels, origins.iter().map(|&origin| patches[origin]).collect()))
    }

    /// Steps 5 and 6. Returns the new labels, and which of `patches` each came from.
    pub(super) fn connect(
        &self,
        mut labels: Labels,
        patches: &Patches,
    ) -> Result<(Labels, TiVec<RegionId, RegionId>)> {
        let origins = connect::split_into_components(self.surface, &mut labels);
        let parts = origins.iter().map(|&origin| patches[origin]).collect();
        Ok((self.relabel_boundaries(labels, &parts, Scope::Unlabelled)?, origins))
    }

    fn adjacency(&self, labels: &LabelSlice, patches: &Patches) -> RegionAdjacency {
        RegionAdjacency::new(self.surface, labels, patches.len(), |id| patches[id].plane)
    }
}
