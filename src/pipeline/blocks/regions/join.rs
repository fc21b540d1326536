//! Joins the parts of all blocks into regions. It sees parts, never surfels.

use super::seams::{MEETINGS, PartName};
use super::segment::{PARTS, RegionPart};
use super::view::may_be_one;
use crate::error::Result;
use crate::pipeline::blocks::BlockTask;
use crate::pipeline::blocks::store::Shelf;
use crate::segment::{PartShape, ProvedRegion};
use serde::{Deserialize, Serialize};
use std::cmp::Reverse;

/// All regions, and how many parts each block has.
pub(super) const JOINED: Shelf<(Vec<JoinedRegion>, Vec<usize>)> = Shelf::new("joined");
/// The parts of each region that a block is to fit, in the order of [`JOINED`].
pub(super) const UNFITTED: Shelf<Vec<Vec<(usize, RegionPart)>>> = Shelf::new("unfitted");

#[derive(Serialize, Deserialize)]
pub(super) struct JoinedRegion {
    /// The largest first.
    pub parts: Vec<PartName>,
    /// If a block saw it with exactly these surfels.
    pub proved: Option<ProvedRegion>,
}

impl BlockTask<'_> {
    pub(in crate::pipeline::blocks) fn join_regions(&self) -> Result<()> {
        let (job, blocks) = (self.job, 0..self.layout()?.blocks.len());
        let (mut parts, mut firsts) = (Vec::<(PartName, RegionPart)>::new(), vec![0]);
        let (mut sure, mut likely) = (Vec::new(), Vec::new());
        for block in blocks.clone() {
            let (own, touches) = job.get(PARTS, block)?;
            likely.extend(touches.iter().map(|pair| pair.map(|part| parts.len() as u32 + part)));
            parts.extend((0..).map(|part| (block, part)).zip(own));
            firsts.push(parts.len());
        }
        let seam = |number: u32| parts[number as usize].1.seam.as_ref();
        for block in blocks.clone() {
            for meeting in job.get(MEETINGS, block)? {
                let pair = meeting.parts.map(|(block, part)| firsts[block] as u32 + part);
                let ends = pair.map(|number| {
                    let part = &parts[number as usize].1;
                    (
                        part.seam.as_ref().is_none_or(|seam| seam.is_seen_whole),
                        part.seen.region.flat,
                    )
                });
                // Each view of a long bend can be flat, though the whole is not.
                if meeting.is_agreed && ends.iter().any(|&(is_whole, _)| is_whole) {
                    sure.push(pair);
                } else if meeting.is_proposed || may_be_one(ends) {
                    likely.push(pair);
                }
            }
        }
        let shapes =
            (0..parts.len() as u32).map(|n| seam(n).map(|part| part.shape).unwrap_or_default());
        let tolerance = self.options.checked_tolerance()?;
        let (numbers, count) =
            PartShape::join(shapes.collect(), &sure, &likely, tolerance).into_numbers();

        let mut groups = vec![Vec::new(); count];
        parts.into_iter().zip(numbers).for_each(|(part, group)| groups[group as usize].push(part));
        let (mut regions, mut unfitted) = (Vec::new(), vec![Vec::new(); blocks.len()]);
        for mut group in groups {
            group.sort_by_key(|(_, part)| Reverse(part.surfels));
            let names: Vec<_> = group.iter().map(|(name, _)| *name).collect();
            let seams = group.iter().filter_map(|(_, part)| part.seam.as_ref());
            let hash = seams.fold(0, |hash, part| part.own_hash.wrapping_add(hash));
            let saw_it =
                |part: &&RegionPart| part.seam.as_ref().is_none_or(|seam| seam.seen_hash == hash);
            let proved =
                group.iter().map(|(_, part)| part).find(saw_it).map(|part| part.seen.clone());
            if proved.is_none() {
                let parts = group.into_iter().map(|((block, _), part)| (block, part));
                unfitted[names[0].0].push(parts.collect());
            }
            regions.push(JoinedRegion { parts: names, proved });
        }
        blocks.zip(&unfitted).try_for_each(|(block, regions)| job.put(UNFITTED, block, regions))?;
        job.put(JOINED, 0, &(regions, firsts.windows(2).map(|ends| ends[1] - ends[0]).collect()))
    }
}
