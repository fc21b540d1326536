//! Fits the regions that no block saw as they are, each with all its surfels, and numbers all.

use super::join::{JOINED, JoinedRegion, UNFITTED};
use super::segment::{MEMBERS, RegionPart, StoredMember};
use crate::error::Result;
use crate::pipeline::blocks::BlockTask;
use crate::pipeline::blocks::store::Shelf;
use crate::segment::{FaceFitter, LEAST_REGION, PartVerdicts, ProvedRegion};
use crate::surface::Surfel;
use crate::volume::Tiling;
use serde::{Deserialize, Serialize};
use std::cmp::Reverse;

const FITTED: Shelf<Vec<ProvedRegion>> = Shelf::new("fitted");
/// The region of each part of a block, unless that is too small.
pub(super) const NUMBERED: Shelf<Vec<Option<NumberedRegion>>> = Shelf::new("numbered");

#[derive(Clone, Serialize, Deserialize)]
pub(in crate::pipeline::blocks) struct NumberedRegion {
    pub id: u32,
    pub proved: ProvedRegion,
    pub home: usize,
    /// Whether it lies in several blocks.
    pub is_shared: bool,
    /// Those blocks. Only the home lists them.
    pub blocks: Vec<usize>,
}

/// Sorts surfels as one process numbers them.
pub(in crate::pipeline::blocks) fn surfel_order(
    shape: [usize; 3],
    surfel: Surfel,
) -> (usize, Surfel) {
    (Tiling::new(shape).index_of(surfel.voxel().map(|index| index as usize)), surfel)
}

impl BlockTask<'_> {
    pub(in crate::pipeline::blocks) fn refit_block(&self, block: usize) -> Result<()> {
        let (job, has_crossings) = (self.job, !self.layout()?.recipe.is_segmented);
        let widths = [self.options.width, self.options.checked_tolerance()?];
        let (mut fitter, mut fitted) = (FaceFitter::default(), Vec::new());
        for parts in job.get(UNFITTED, block)? {
            let seams =
                || parts.iter().filter_map(|(owner, part)| Some((*owner, part.seam.as_ref()?)));
            let mut members = Vec::new();
            for (owner, part) in seams() {
                let stored =
                    job.items(&MEMBERS, owner)?.read::<StoredMember>(part.members.clone())?;
                members.extend(stored.iter().map(|stored| stored.member(has_crossings)));
            }
            members.sort_by_key(|member| surfel_order(job.shape, member.surfel));
            let flat =
                |(_, part): &(_, RegionPart)| part.surfels * usize::from(part.seen.region.flat);
            let verdicts = PartVerdicts {
                normal: parts[0].1.seen.region.plane.normal,
                is_flat: 2 * parts.iter().map(flat).sum::<usize>() > members.len(),
                saw_all: seams().take(1).any(|(_, largest)| largest.is_seen_whole),
            };
            fitted.push(ProvedRegion::of_parts(&mut fitter, members, verdicts, widths));
            self.progress.step(0)?;
        }
        job.put(FITTED, block, &fitted)
    }

    pub(in crate::pipeline::blocks) fn number_regions(&self) -> Result<()> {
        let job = self.job;
        let (joined, counts) = job.get(JOINED, 0)?;
        let fitted = (0..counts.len()).map(|block| job.get(FITTED, block).map(Vec::into_iter));
        let mut fitted = fitted.collect::<Result<Vec<_>>>()?;
        let complete = |JoinedRegion { parts, proved }| {
            let proved = proved.or_else(|| fitted[parts[0].0].next())?;
            (proved.region.surfels >= LEAST_REGION).then_some((proved, parts))
        };
        let mut regions: Vec<_> = joined.into_iter().filter_map(complete).collect();
        regions.sort_by_key(|(proved, _)| Reverse(proved.region.surfels));
        let mut tables: Vec<Vec<_>> = counts.iter().map(|&count| vec![None; count]).collect();
        for (id, (proved, parts)) in (0..).zip(regions) {
            let (home, mut all) = (parts[0].0, Vec::from_iter(parts.iter().map(|part| part.0)));
            all.sort_unstable();
            all.dedup();
            for (block, part) in parts {
                let (is_shared, proved) = (all.len() > 1, proved.clone());
                let blocks = if block == home { all.clone() } else { Vec::new() };
                tables[block][part as usize] =
                    Some(NumberedRegion { id, proved, home, is_shared, blocks });
            }
        }
        tables.iter().enumerate().try_for_each(|(block, table)| job.put(NUMBERED, block, table))
    }
}
