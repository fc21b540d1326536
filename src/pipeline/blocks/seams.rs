//! Matches a block's parts with those of its neighbours.

use super::Job;
use super::files::Items;
use super::records::{BlockParts, NO_PART, SeamLink, StoredSurfel};
use super::store::{LINKS, PARTS, SEAM, SURFELS};
use crate::error::Result;
use crate::surface::Surfel;
use crate::volume::Tiling;
use rustc_hash::FxHashMap;
use serde::{Deserialize, Serialize};
use std::collections::BTreeMap;
use std::collections::hash_map::Entry;

/// A block, and the number of one of its parts.
pub(super) type PartName = (usize, u32);

/// Two parts on the two sides of a seam.
#[derive(Serialize, Deserialize)]
pub(super) struct Meeting {
    pub parts: [PartName; 2],
    pub edges: u64,
    /// Whether both blocks, each looking across the seam, found them to be one region.
    pub joined: bool,
}

#[derive(Serialize, Deserialize)]
pub(super) struct Links {
    /// With the blocks of higher number.
    pub meetings: Vec<Meeting>,
    /// For each part, the one on the other side of its wall.
    pub opposites: Vec<Option<PartName>>,
}

/// What `load` gives for a block, loaded when first asked for.
fn once<T>(
    loaded: &mut FxHashMap<usize, T>,
    block: usize,
    load: impl FnOnce() -> Result<T>,
) -> Result<&T> {
    Ok(match loaded.entry(block) {
        Entry::Occupied(known) => known.into_mut(),
        Entry::Vacant(room) => room.insert(load()?),
    })
}

impl Job {
    pub(super) fn link_block(&self, block: usize) -> Result<()> {
        let mut seams: FxHashMap<usize, Vec<SeamLink>> = FxHashMap::default();
        let mut meetings: BTreeMap<[PartName; 2], (u64, bool)> = BTreeMap::new();
        for link in self.items(SEAM, block)?.read_all::<SeamLink>()? {
            let [own, beyond] = link.keys;
            let other = self.block_of(Surfel::from_key(beyond));
            if other < block {
                continue;
            }
            let seam = once(&mut seams, other, || self.items(SEAM, other)?.read_all())?;
            if let Ok(found) = seam.binary_search_by_key(&[beyond, own], |link| link.keys) {
                let back = seam[found];
                let (edges, joined) =
                    meetings.entry([(block, link.part), (other, back.part)]).or_default();
                *edges += 1;
                *joined |= link.same_region & back.same_region == 1;
            }
        }
        let meetings = meetings
            .into_iter()
            .map(|(parts, (edges, joined))| Meeting { parts, edges, joined })
            .collect();

        let mut files: FxHashMap<usize, Items> = FxHashMap::default();
        let mut opposites = Vec::new();
        for part in self.get::<BlockParts>(PARTS, block)?.parts {
            let mut opposite = None;
            if let Some(surfel) = part.wall.map(|(key, _)| Surfel::from_key(key)) {
                let owner = self.block_of(surfel);
                let surfels = once(&mut files, owner, || self.items(SURFELS, owner))?;
                opposite = self.part_at(surfels, surfel)?.map(|part| (owner, part));
            }
            opposites.push(opposite);
        }
        self.put(LINKS, block, &Links { meetings, opposites })
    }

    /// Searches a block's surfels on disk.
    fn part_at(&self, surfels: &Items, wanted: Surfel) -> Result<Option<u32>> {
        const READ_AT_ONCE: usize = 128;
        let order = |surfel: Surfel| {
            (Tiling::new(self.shape).index_of(surfel.voxel().map(|c| c as usize)), surfel)
        };
        let (mut low, mut high) = (0, surfels.count::<StoredSurfel>());
        while high - low > READ_AT_ONCE {
            let middle = low.midpoint(high);
            let is_after = order(surfels.read::<StoredSurfel>(middle..middle + 1)?[0].surfel())
                > order(wanted);
            (low, high) = if is_after { (low, middle) } else { (middle, high) };
        }
        let found = surfels
            .read::<StoredSurfel>(low..high)?
            .into_iter()
            .find(|stored| stored.surfel() == wanted);
        Ok(found.map(|stored| stored.part).filter(|&part| part != NO_PART))
    }
}
