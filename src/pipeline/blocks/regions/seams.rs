//! Matches a block's parts with those of its neighbours.

use super::segment::{SEAM, SeamLink};
use crate::error::Result;
use crate::pipeline::blocks::BlockTask;
use crate::pipeline::blocks::store::Shelf;
use crate::surface::Surfel;
use rustc_hash::FxHashMap;
use serde::{Deserialize, Serialize};
use std::collections::BTreeMap;

/// With the blocks of higher number.
pub(super) const MEETINGS: Shelf<Vec<Meeting>> = Shelf::new("meetings");

/// A block, and the number of one of its parts.
pub(super) type PartName = (usize, u32);

/// Two parts on the two sides of a seam.
#[derive(Serialize, Deserialize)]
pub(super) struct Meeting {
    pub parts: [PartName; 2],
    /// Whether one of their blocks takes them for one region.
    pub is_proposed: bool,
    /// Whether both do, along most of the edges at which either part goes on across that seam.
    pub is_agreed: bool,
}

impl BlockTask<'_> {
    pub(in crate::pipeline::blocks) fn link_block(&self, block: usize) -> Result<()> {
        let (job, blocks) = (self.job, self.layout()?.blocks);
        let mut by_block = BTreeMap::<usize, Vec<SeamLink>>::new();
        for link in job.items(&SEAM, block)?.read_all::<SeamLink>()? {
            let other = blocks.holding(Surfel::from_key(link.keys[1]).voxel());
            by_block.entry(other).or_default().push(link);
        }
        let mut meetings = Vec::new();
        for (other, links) in by_block.split_off(&block) {
            let theirs = job.items(&SEAM, other)?.read_all::<SeamLink>()?;
            let mut agreed = BTreeMap::<[PartName; 2], (u32, bool)>::new();
            let mut going_on = FxHashMap::<PartName, u32>::default();
            for link in links {
                let [own, beyond] = link.keys;
                let Ok(found) = theirs.binary_search_by_key(&[beyond, own], |back| back.keys)
                else {
                    continue;
                };
                let views = [link.is_one_region, theirs[found].is_one_region];
                let parts = [(block, link.part), (other, theirs[found].part)];
                let (edges, is_proposed) = agreed.entry(parts).or_default();
                (*edges, *is_proposed) =
                    (*edges + (views[0] & views[1]), *is_proposed || views != [0; 2]);
                (0..2).for_each(|side| *going_on.entry(parts[side]).or_default() += views[side]);
            }
            meetings.extend(agreed.into_iter().map(|(parts, (edges, is_proposed))| Meeting {
                is_proposed,
                parts,
                is_agreed: parts.iter().all(|part| 2 * edges > going_on[part]),
            }));
        }
        job.put(MEETINGS, block, &meetings)
    }
}
