//! The regions as one block sees them.

use super::surface::SurfaceWindow;
use crate::error::Result;
use crate::index::TiVec;
use crate::pipeline::blocks::BlockTask;
use crate::pipeline::blocks::voxels::BlockLayout;
use crate::segment::{COARSE_REACH, Membership, Patchwork, Proofs, RegionId, Segmentation};
use crate::volume::TILE;

pub(super) struct RegionView {
    pub window: SurfaceWindow,
    pub segmentation: Segmentation,
    pub proofs: Proofs,
    pub membership: Membership,
    /// Whether each region ends within the margin.
    pub is_whole: TiVec<RegionId, bool>,
}

/// Whether two regions that touch may be one, given of each whether it was seen whole and is flat.
/// A stretch of a long bend is cut up as its window suggests, which a long flat face is not.
pub(super) fn may_be_one(regions: [(bool, bool); 2]) -> bool {
    regions.iter().all(|&(is_whole, _)| !is_whole) || regions.contains(&(false, false))
}

impl BlockTask<'_> {
    /// With a margin of a tile, or a wide one if some of the block's regions reach past that.
    pub(super) fn view_regions(&self, block: usize) -> Result<RegionView> {
        let layout = self.layout()?;
        let view = self.view_with(&layout, block, TILE)?;
        let is_whole = |id| view.is_whole.get(view.segmentation.labels[id]) != Some(&false);
        if view.window.own_runs().iter().flat_map(|ids| ids.iter()).all(is_whole) {
            return Ok(view);
        }
        match self.wide_margin(&layout, block)? {
            TILE => Ok(view),
            margin => {
                drop(view);
                self.view_with(&layout, block, margin)
            }
        }
    }

    fn view_with(&self, layout: &BlockLayout, block: usize, margin: usize) -> Result<RegionView> {
        // Patches grow tile by tile, and the least change in a tile can move all its patches. So the
        // last tile is seen with all that its coarse normals look at.
        let voxels = self.voxel_window(layout, block, margin + COARSE_REACH + 1)?;
        let window = self.surface_window(layout, voxels)?;
        let SurfaceWindow { voxels, surface, probes, .. } = &window;
        let (segmentation, proofs, membership) =
            Patchwork::find(surface, probes, self.options.checked_tolerance()?, self.progress)?
                .into_regions(self.options.width, self.progress)?;
        let within = voxels.own.grown([margin; 3], voxels.seen.shape());
        let is_whole = |label| {
            membership.members.of(label).all(|id| within.holds(surface.faces()[id].voxel()))
        };
        let is_whole = proofs.keys().map(is_whole).collect();
        Ok(RegionView { window, segmentation, proofs, membership, is_whole })
    }
}
