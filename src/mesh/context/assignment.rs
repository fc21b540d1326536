//! The region that each surfel is meshed with, which is not always its label.
//!
//! 1. A surfel leaves a flat region if the plane is too far from its corners to keep the tolerance,
//!    if the sub-voxel surface bends away from the plane there, or if it is on the rim of a wall.
//! 2. A surfel without a region joins that of a neighbour: a flat one if its plane is near, since
//!    roughness on a wall would otherwise leave islands of small triangles, and else a curved one.
//!    This spreads for a few rounds.
//!
//! Each round reads only the round before, and beyond its own tile only step 1, so the threads do
//! not matter.

use super::plane_rules::PlaneRules;
use crate::error::Result;
use crate::geometry::Scene;
use crate::index::{TiSlice, TiVec};
use crate::memory::zeroed;
use crate::progress::Progress;
use crate::segment::{OrientedPlane, RegionId};
use crate::surface::{Surface, SurfelId};
use rayon::prelude::*;

/// How many surfels deep a plane spreads into roughness. Fewer leave the tops of bumps behind; more
/// carry the plane on over whatever else happens to lie near it.
const SPREAD_ROUNDS: usize = 3;

/// Where a surfel gets its region. A byte each is a quarter of the memory of a second label.
#[derive(Clone, Copy, PartialEq, Eq, bytemuck::Zeroable)]
struct LabelOrigin(u8);

impl LabelOrigin {
    const OWN: Self = Self(0);
    const NOWHERE: Self = Self(1);
    /// That of neighbour `k` is this plus `k`.
    const FIRST_NEIGHBOUR: u8 = 2;
}

pub(super) struct RegionAssignment<'a> {
    surface: &'a Surface,
    labels: &'a TiSlice<SurfelId, RegionId>,
    origins: TiVec<SurfelId, LabelOrigin>,
}

/// A neighbour's region, as a surfel without one sees it.
struct NeighbourOffer {
    misfit: f64,
    origin: LabelOrigin,
    region: RegionId,
}

impl<'a> RegionAssignment<'a> {
    /// No surfel gets a region whose plane is over `limit` voxels from one of its corners.
    pub(super) fn new(
        scene: Scene<'a>,
        planes: &TiSlice<RegionId, Option<OrientedPlane>>,
        limit: f64,
        progress: &dyn Progress,
    ) -> Result<Self> {
        let (surface, labels) = (scene.surface, &scene.segmentation.labels);
        let rules = PlaneRules { scene, planes, limit };
        let kept_label = |id| rules.kept_label(id);
        let assign_tile = |(tile, origins): (usize, &mut [LabelOrigin])| {
            let ids = surface.tile_range(tile);
            let mut regions: Vec<_> = ids.iter().map(kept_label).collect();
            let mut loose: Vec<_> =
                (0..regions.len()).filter(|&at| regions[at] == RegionId::NONE).collect();
            loose.iter().for_each(|&at| origins[at] = LabelOrigin::NOWHERE);
            let mut adopted = Vec::new();
            for _ in 0..SPREAD_ROUNDS {
                loose.retain(|&at| {
                    let offer = |(next, origin)| {
                        let in_tile = regions.get(ids.offset_of(next)).copied();
                        let region = in_tile.unwrap_or_else(|| kept_label(next));
                        let misfit = rules.offer(region, ids.at(at))?;
                        Some(NeighbourOffer { misfit, origin: LabelOrigin(origin), region })
                    };
                    let neighbours = surface.neighbours()[ids.at(at)].into_iter();
                    let offers = neighbours.zip(LabelOrigin::FIRST_NEIGHBOUR..).filter_map(offer);
                    let best = offers.min_by(|a, b| a.misfit.total_cmp(&b.misfit));
                    let stays_loose = best.is_none();
                    adopted.extend(best.map(|offer| (at, offer)));
                    stays_loose
                });
                if adopted.is_empty() {
                    break;
                }
                for (at, offer) in adopted.drain(..) {
                    (origins[at], regions[at]) = (offer.origin, offer.region);
                }
            }
            progress.step(0)
        };
        let mut origins = zeroed(surface.len())?;
        let tiles = surface.split_by_tile(&mut origins).into_par_iter();
        tiles.enumerate().try_for_each(assign_tile)?;
        Ok(Self { surface, labels, origins: origins.into() })
    }

    /// The region of a surfel that is no cap, or `NONE`.
    #[inline]
    pub(super) fn region(&self, mut id: SurfelId) -> RegionId {
        loop {
            match self.origins[id] {
                LabelOrigin::OWN => return self.labels[id],
                LabelOrigin::NOWHERE => return RegionId::NONE,
                LabelOrigin(code) => {
                    let side = usize::from(code - LabelOrigin::FIRST_NEIGHBOUR);
                    id = self.surface.neighbours()[id][side];
                }
            }
        }
    }
}
