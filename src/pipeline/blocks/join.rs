//! Joins the parts of all blocks into regions. It sees parts, never surfels.

use super::Job;
use super::records::{BlockParts, RegionPart};
use super::seams::{Links, PartName};
use super::store::{CONTACTS, HOMED, IDS, LINKS, PARTS};
use crate::error::Result;
use crate::segment::{LEAST_REGION, UnionFind};
use serde::{Deserialize, Serialize};
use std::cmp::Reverse;
use std::collections::BTreeMap;

/// A whole region. The block of its largest part, which comes first, is its home and fits it.
#[derive(Clone, Serialize, Deserialize)]
pub(super) struct Joined {
    pub id: u32,
    pub parts: Vec<(usize, RegionPart)>,
    /// The opposite region and the thickness.
    pub wall: Option<(u32, f64)>,
}

/// The id and the home of the region of each part of a block.
pub(super) type Ids = Vec<Option<(u32, usize)>>;

/// Two ids and how many edges they share.
pub(super) type Touching = Vec<([u32; 2], u64)>;

/// The parts of all blocks, numbered in one run.
#[derive(Default)]
struct AllParts {
    parts: Vec<(usize, RegionPart)>,
    /// The number of each block's first part.
    firsts: Vec<usize>,
    opposites: Vec<Option<PartName>>,
    touches: Vec<([PartName; 2], u64)>,
    joins: Vec<[PartName; 2]>,
}

impl AllParts {
    fn number(&self, (block, part): PartName) -> usize {
        self.firsts[block] + part as usize
    }

    /// The parts of each region, the largest region and its largest part first.
    fn regions(&self) -> Vec<Vec<usize>> {
        let mut sets = UnionFind::singletons(self.parts.len());
        for &[a, b] in &self.joins {
            sets.union(self.number(a) as u32, self.number(b) as u32);
        }
        let (numbers, count) = sets.into_numbers();
        let mut regions = vec![Vec::new(); count];
        numbers.iter().enumerate().for_each(|(part, &region)| regions[region as usize].push(part));
        let size = |part: &usize| self.parts[*part].1.region.surfels;
        regions.retain(|parts| parts.iter().map(size).sum::<usize>() >= LEAST_REGION);
        regions.iter_mut().for_each(|parts| parts.sort_by_key(|part| Reverse(size(part))));
        regions.sort_by_cached_key(|parts| Reverse(parts.iter().map(size).sum::<usize>()));
        regions
    }

    /// The opposite region that most surfels found, and their mean thickness.
    fn wall(&self, parts: &[usize], ids: &Ids) -> Option<(u32, f64)> {
        let mut votes: BTreeMap<u32, (f64, f64)> = BTreeMap::new();
        for &number in parts {
            let part = &self.parts[number].1;
            let opposite = self.opposites[number].and_then(|name| ids[self.number(name)]);
            if let Some(((opposite, _), (_, thickness))) = opposite.zip(part.wall) {
                let (weight, sum) = votes.entry(opposite).or_default();
                *weight += part.region.surfels as f64;
                *sum += part.region.surfels as f64 * thickness;
            }
        }
        let (opposite, (weight, sum)) = votes.into_iter().max_by(|a, b| a.1.0.total_cmp(&b.1.0))?;
        Some((opposite, sum / weight))
    }
}

impl Job {
    pub(super) fn join_regions(&self) -> Result<()> {
        let mut all = AllParts::default();
        for block in 0..self.block_count() {
            let (parts, links): (BlockParts, Links) =
                (self.get(PARTS, block)?, self.get(LINKS, block)?);
            all.firsts.push(all.parts.len());
            all.parts.extend(parts.parts.into_iter().map(|part| (block, part)));
            all.opposites.extend(links.opposites);
            all.touches.extend(
                parts
                    .touches
                    .into_iter()
                    .map(|(pair, edges)| (pair.map(|part| (block, part)), edges)),
            );
            all.touches.extend(links.meetings.iter().map(|meeting| (meeting.parts, meeting.edges)));
            all.joins.extend(
                links.meetings.iter().filter(|meeting| meeting.joined).map(|meeting| meeting.parts),
            );
        }
        all.firsts.push(all.parts.len());

        let regions = all.regions();
        let mut ids: Ids = vec![None; all.parts.len()];
        let mut homed = vec![Vec::new(); self.block_count()];
        for (id, parts) in (0..).zip(&regions) {
            let home = all.parts[parts[0]].0;
            parts.iter().for_each(|&part| ids[part] = Some((id, home)));
            homed[home].push(id);
        }
        for (block, homed) in homed.into_iter().enumerate() {
            let joined = |id: u32| {
                let parts = &regions[id as usize];
                Joined {
                    id,
                    parts: parts.iter().map(|&part| all.parts[part].clone()).collect(),
                    wall: all.wall(parts, &ids),
                }
            };
            self.put(HOMED, block, &homed.into_iter().map(joined).collect::<Vec<_>>())?;
            self.put(IDS, block, &&ids[all.firsts[block]..all.firsts[block + 1]])?;
        }

        let mut touching: BTreeMap<[u32; 2], u64> = BTreeMap::new();
        for (pair, edges) in &all.touches {
            if let [Some((a, _)), Some((b, _))] = pair.map(|name| ids[all.number(name)])
                && a != b
            {
                *touching.entry([a.min(b), a.max(b)]).or_default() += edges;
            }
        }
        self.put(CONTACTS, 0, &touching.into_iter().collect::<Touching>())
    }
}
