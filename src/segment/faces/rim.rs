//! Where each region ends, and how far its surfels are from there.
//!
//! Neither an open border nor an *island*, a small region that it surrounds, is part of a region's rim.
//! Nor are the surfels without a region that lie in a large one.

use crate::error::Result;
use crate::index::{TiSlice, TiVec};
use crate::memory::zeroed;
use crate::parallel;
use crate::segment::RegionId;
use crate::segment::graph::Membership;
use crate::segment::region::{LabelSlice, Segmentation, labels_round};
use crate::surface::{Surface, SurfelId};

/// An island has at most one surfel for this many of its host's. With fewer, one half of a grain is
/// an island in the other; with more, a large deposit cuts a face into narrow parts.
const ISLAND_RATIO: usize = 10;

/// In surfels. With fewer, a scrap amid noise has no rim; with more, the tips of deposits cut a face
/// into narrow parts.
const LEAST_WITH_HOLES: usize = 500;

/// In steps. Depths are counted no further: so wide a region shows its own shape.
pub(super) const DEEPEST: u8 = 15;

pub(super) struct Rims {
    /// The region round each island, and `NONE` for the others.
    pub hosts: TiVec<RegionId, RegionId>,
    /// Whether a region is so large that the surfels without a region beside it are mere holes.
    has_holes: TiVec<RegionId, bool>,
    /// How many steps each surfel is from its region's rim.
    pub depths: TiVec<SurfelId, u8>,
}

/// How many steps each surfel is from the rim of its final region.
pub(crate) fn rim_depths(
    surface: &Surface,
    segmentation: &Segmentation,
    membership: &Membership,
) -> Result<TiVec<SurfelId, u8>> {
    let Segmentation { labels, regions } = segmentation;
    Rims::find(surface, labels, regions.len(), membership).map(|rims| rims.depths)
}

impl Rims {
    pub(super) fn find(
        surface: &Surface,
        labels: &LabelSlice,
        count: usize,
        membership: &Membership,
    ) -> Result<Self> {
        let Membership { members, adjacency } = membership;
        let host = |island: RegionId| {
            let rim: u32 = adjacency.of(island).iter().map(|shared| shared.edges).sum();
            // Deposits may touch each other, so most of the rim is enough.
            let host = adjacency.of(island).iter().find(|shared| 2 * shared.edges > rim)?.to;
            (ISLAND_RATIO * members.size(island) <= members.size(host)).then_some(host)
        };
        let hosts =
            parallel::tabulate(count, |id| host(id.into()).unwrap_or(RegionId::NONE)).into();
        let has_holes = (0..count).map(|id| members.size(id.into()) >= LEAST_WITH_HOLES).collect();
        let mut rims = Self { hosts, has_holes, depths: TiVec::new() };
        rims.depths = rims.depths(surface, labels)?;
        Ok(rims)
    }

    /// Whether the boundary of `region` with `other`, which may be `NONE`, is part of its rim.
    #[inline]
    pub(super) fn ends_at(&self, region: RegionId, other: RegionId) -> bool {
        match self.hosts.get(other) {
            Some(&host) => other != region && host != region,
            None => !self.has_holes[region],
        }
    }

    /// A breadth-first search in each tile, and another that goes on from what the others found.
    fn depths(&self, surface: &Surface, labels: &LabelSlice) -> Result<TiVec<SurfelId, u8>> {
        let mut alone: TiVec<SurfelId, u8> = zeroed(surface.len())?.into();
        let tiles = surface.split_by_tile(&mut alone.raw).into_iter().enumerate();
        let seams = parallel::map(tiles, |(tile, depths)| {
            let ids = surface.tile_range(tile);
            let (mut rim, mut seam) = (Vec::new(), Vec::new());
            for (offset, id) in ids.iter().enumerate() {
                let (own, neighbours) = (labels[id], surface.neighbours()[id]);
                let round = labels_round(labels, neighbours, own);
                depths[offset] = DEEPEST;
                if own == RegionId::NONE
                    || round != [own; 4] && round.iter().any(|&other| self.ends_at(own, other))
                {
                    depths[offset] = 0;
                    rim.push(offset as u32);
                } else if neighbours.iter().any(|&next| ids.offset_of(next) >= ids.len()) {
                    seam.push(offset as u32);
                }
            }
            spread(surface, labels, tile, depths, rim);
            seam
        });
        let mut joined = alone.clone();
        let tiles = surface.split_by_tile(&mut joined.raw).into_iter().zip(seams).enumerate();
        parallel::for_each(tiles, |(tile, (depths, mut seam))| {
            seam.retain(|&offset| {
                let id = surface.tile_range(tile).at(offset as usize);
                let alike = surface.neighbours()[id]
                    .into_iter()
                    .filter(|&next| labels.get(next) == Some(&labels[id]));
                depths[offset as usize] =
                    alike.map(|next| alone[next] + 1).fold(alone[id], u8::min);
                depths[offset as usize] < alone[id]
            });
            seam.sort_by_key(|&offset| depths[offset as usize]);
            spread(surface, labels, tile, depths, seam);
        });
        Ok(joined)
    }
}

/// Lowers a tile's depths to one more than those of their neighbours, from the surfels in `queue`.
fn spread(
    surface: &Surface,
    labels: &TiSlice<SurfelId, RegionId>,
    tile: usize,
    depths: &mut [u8],
    mut queue: Vec<u32>,
) {
    let ids = surface.tile_range(tile);
    let (labels, neighbours) = (ids.of(labels), ids.of(surface.neighbours()));
    let mut head = 0;
    while let Some(offset) = queue.get(head).map(|&offset| offset as usize) {
        head += 1;
        let deeper = depths[offset] + 1;
        for next in neighbours[offset].map(|next| ids.offset_of(next)) {
            if depths.get(next).is_some_and(|&depth| depth > deeper)
                && labels[next] == labels[offset]
            {
                depths[next] = deeper;
                queue.push(next as u32);
            }
        }
    }
}
