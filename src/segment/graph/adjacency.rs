//! The region adjacency graph.

use super::starts_of;
use crate::parallel;
use crate::segment::region::{LabelSlice, labels_round};
use crate::segment::{OrientedPlane, RegionId};
use crate::surface::Surface;
use rayon::prelude::*;
use rustc_hash::FxHashMap;

/// Steps a voxel in which heights are summed. Fixed point makes the sum the same in any order.
const RIM_STEPS: f64 = 32.0;

/// In voxels: past any default tolerance, and so only a guard against overflow.
const HIGHEST_RIM: f64 = 4.0;

/// Region `from` shares `edges` surfel edges with region `to`.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct SharedBoundary {
    pub from: RegionId,
    pub to: RegionId,
    pub edges: u32,
    /// The summed height, over the plane of `from`, of its surfels along those edges.
    rim: i64,
}

impl SharedBoundary {
    /// The mean height, in voxels, of the rim of `from` over its own plane.
    pub(crate) fn rim_height(&self) -> f64 {
        self.rim as f64 / (RIM_STEPS * f64::from(self.edges))
    }
}

/// Which regions touch. Each pair is listed both ways.
pub(crate) struct RegionAdjacency {
    boundaries: Vec<SharedBoundary>,
    starts: Vec<u32>,
}

impl RegionAdjacency {
    pub(crate) fn new(
        surface: &Surface,
        labels: &LabelSlice,
        regions: usize,
        plane: impl Fn(RegionId) -> OrientedPlane + Sync,
    ) -> Self {
        Self::of_tiles(surface, (0..surface.tiling().len()).collect(), labels, regions, plane)
    }

    /// As the surfels of some `tiles` see it.
    pub(crate) fn of_tiles(
        surface: &Surface,
        tiles: Vec<usize>,
        labels: &LabelSlice,
        regions: usize,
        plane: impl Fn(RegionId) -> OrientedPlane + Sync,
    ) -> Self {
        let of_tile = |tile| boundaries_in_tile(surface, labels, &plane, tile);
        let mut boundaries = parallel::map(tiles.into_iter(), of_tile).concat();
        boundaries.par_sort_unstable_by_key(|boundary| (boundary.from, boundary.to));
        boundaries.dedup_by(|later, kept| {
            let same = (later.from, later.to) == (kept.from, kept.to);
            if same {
                kept.edges += later.edges;
                kept.rim += later.rim;
            }
            same
        });
        let starts = starts_of(boundaries.iter().map(|boundary| boundary.from), regions);
        Self { boundaries, starts }
    }

    pub(crate) fn of(&self, region: RegionId) -> &[SharedBoundary] {
        let [start, end] = [0, 1].map(|next| self.starts[region.index() + next] as usize);
        &self.boundaries[start..end]
    }

    pub(crate) fn between(&self, from: RegionId, to: RegionId) -> Option<&SharedBoundary> {
        let boundaries = self.of(from);
        Some(&boundaries[boundaries.binary_search_by_key(&to, |shared| shared.to).ok()?])
    }

    /// Each pair once, the lower number first, in pieces for parallel work.
    pub(crate) fn pairs(
        &self,
    ) -> impl ExactSizeIterator<Item = impl Iterator<Item = &SharedBoundary>> + Send {
        const PAIRS_A_JOB: usize = 512;
        let pieces = self.boundaries.chunks(PAIRS_A_JOB);
        pieces.map(|piece| piece.iter().filter(|boundary| boundary.from < boundary.to))
    }
}

fn boundaries_in_tile(
    surface: &Surface,
    labels: &LabelSlice,
    plane: impl Fn(RegionId) -> OrientedPlane,
    tile: usize,
) -> Vec<SharedBoundary> {
    let mut sums: FxHashMap<(RegionId, RegionId), (u32, i64)> = FxHashMap::default();
    for id in surface.tile_range(tile).iter() {
        let from = labels[id];
        let round = labels_round(labels, surface.neighbours()[id], from);
        if round != [from; 4] && from != RegionId::NONE {
            let height = plane(from).height(surface.faces()[id].centre());
            for to in round.into_iter().filter(|&to| to != from && to != RegionId::NONE) {
                let (edges, rim) = sums.entry((from, to)).or_default();
                *edges += 1;
                *rim += (height.clamp(-HIGHEST_RIM, HIGHEST_RIM) * RIM_STEPS) as i64;
            }
        }
    }
    let boundary = |((from, to), (edges, rim))| SharedBoundary { from, to, edges, rim };
    sums.into_iter().map(boundary).collect()
}
