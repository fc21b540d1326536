//! The surfels of each region.

use super::starts_of;
use crate::error::Result;
use crate::index::{IdRange, TiSlice, TiVec};
use crate::memory::zeroed;
use crate::parallel;
use crate::segment::RegionId;
use crate::segment::region::relabel;
use crate::surface::{Surface, SurfelId};
use rayon::prelude::*;
use rustc_hash::FxHashMap;

/// Where the surfels of one region in one tile stand in the list.
#[derive(Clone, Copy)]
struct TileShare {
    region: RegionId,
    start: u32,
    len: u32,
}

/// Lists the surfels of each region in rising order, so that those of one voxel stand together.
pub(crate) struct RegionMembers {
    /// Sorted by region within each tile, which every tile can do by itself.
    surfels: Vec<SurfelId>,
    shares: Vec<TileShare>,
    /// Where each region's shares start, then the total.
    starts: Vec<u32>,
}

impl RegionMembers {
    pub(crate) fn new(
        surface: &Surface,
        labels: &TiSlice<SurfelId, RegionId>,
        regions: usize,
    ) -> Result<Self> {
        let mut surfels = zeroed(surface.len())?;
        let tiles = surface.split_by_tile(&mut surfels).into_iter().enumerate();
        let shares = parallel::map(tiles, |(tile, sorted)| {
            let ids = surface.tile_range(tile);
            sort_tile(ids, ids.of(labels), sorted)
        });
        let shares = shares.into_iter().flatten().filter(|share| share.region != RegionId::NONE);
        Ok(Self::of_shares(surfels, shares.collect(), regions))
    }

    fn of_shares(surfels: Vec<SurfelId>, mut shares: Vec<TileShare>, regions: usize) -> Self {
        shares.par_sort_unstable_by_key(|share| (share.region, share.start));
        let starts = starts_of(shares.iter().map(|share| share.region), regions);
        Self { surfels, shares, starts }
    }

    /// Renumbers the regions from the largest down, in `labels` and in `table`, and lists them.
    pub(crate) fn numbered_by_size<T: Copy>(
        surface: &Surface,
        labels: &mut TiSlice<SurfelId, RegionId>,
        table: &mut TiVec<RegionId, T>,
    ) -> Result<Self> {
        let mut members = Self::new(surface, labels, table.len())?;
        let mut order = parallel::tabulate(table.len(), |old| {
            (u32::MAX - members.size(old.into()) as u32, RegionId::from(old))
        });
        order.par_sort_unstable();
        let mut new_ids = TiVec::from(vec![RegionId::NONE; order.len()]);
        order.iter().enumerate().for_each(|(new, &(_, old))| new_ids[old] = new.into());
        relabel(&mut labels.raw, &new_ids);
        *table = order.iter().map(|&(_, old)| table[old]).collect();
        members.shares.iter_mut().for_each(|share| share.region = new_ids[share.region]);
        Ok(Self::of_shares(members.surfels, members.shares, new_ids.len()))
    }

    /// `work` of every region. The large ones go first, to keep the threads balanced, and the others
    /// in the order in which they lie, since neighbours share lines of the cache.
    pub(crate) fn map<S, T: Send + Default>(
        &self,
        scratch: impl Fn() -> S + Sync,
        work: impl Fn(&mut S, RegionId) -> Result<T> + Sync,
    ) -> Result<Vec<T>> {
        /// In surfels. A smaller region holds no thread up, and a larger one gains nothing.
        const LARGE: usize = 2048;
        let mut order = parallel::tabulate(self.starts.len() - 1, |index| {
            let (region, size) = (RegionId::from(index), self.size(index.into()));
            let place = self.shares(region).first().map_or(0, |share| share.start);
            (if size >= LARGE { u32::MAX - size as u32 } else { u32::MAX }, place, region)
        });
        order.par_sort_unstable();
        let mut results: Vec<T> = parallel::defaults(order.len());
        let mut places: Vec<Option<&mut T>> = results.iter_mut().map(Some).collect();
        let mut jobs: Vec<_> =
            order.iter().filter_map(|&(.., id)| Some((id, places[id.index()].take()?))).collect();
        drop((order, places));
        parallel::for_each_in_turn(
            parallel::growing_batches(&mut jobs),
            scratch,
            |memory, (_, batch)| {
                batch
                    .iter_mut()
                    .try_for_each(|(id, result)| work(memory, *id).map(|value| **result = value))
            },
        )?;
        drop(jobs);
        Ok(results)
    }

    fn shares(&self, region: RegionId) -> &[TileShare] {
        &self.shares[self.starts[region.index()] as usize..self.starts[region.index() + 1] as usize]
    }

    pub(crate) fn size(&self, region: RegionId) -> usize {
        self.shares(region).iter().map(|share| share.len as usize).sum()
    }

    pub(crate) fn of(&self, region: RegionId) -> impl Iterator<Item = SurfelId> + Clone {
        let slice = |share: &TileShare| &self.surfels[share.start as usize..][..share.len as usize];
        self.shares(region).iter().flat_map(slice).copied()
    }
}

/// A counting sort of one tile's surfels by their labels, into `sorted`.
fn sort_tile(
    ids: IdRange<SurfelId>,
    labels: &[RegionId],
    sorted: &mut [SurfelId],
) -> Vec<TileShare> {
    let mut shares: Vec<TileShare> = Vec::new();
    let mut known = FxHashMap::default();
    let mut places = Vec::with_capacity(labels.len());
    for &region in labels {
        let place = *known.entry(region).or_insert_with(|| {
            shares.push(TileShare { region, start: 0, len: 0 });
            shares.len() as u32 - 1
        });
        shares[place as usize].len += 1;
        places.push(place);
    }
    let mut next = Vec::with_capacity(shares.len());
    let mut start = 0;
    for share in &mut shares {
        next.push(start);
        share.start = ids.at(start as usize).0;
        start += share.len;
    }
    for (id, &place) in ids.iter().zip(&places) {
        sorted[next[place as usize] as usize] = id;
        next[place as usize] += 1;
    }
    shares
}
