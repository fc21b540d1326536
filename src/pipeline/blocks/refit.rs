//! Fits and measures the regions that have their home in one block, each with all its surfels.

use super::Job;
use super::join::Joined;
use super::records::StoredSurfel;
use super::store::{HOMED, MEMBERS, ROWS};
use crate::error::Result;
use crate::measure::{RegionMeter, RegionRow};
use crate::pipeline::Options;
use crate::progress::Progress;
use crate::segment::{Region, middle_plane};
use crate::volume::IndexToWorld;

/// Each region with its plane in index space, and its row.
pub(super) type FittedRegions = Vec<(Region, RegionRow)>;

impl Job {
    pub(super) fn refit_block(
        &self,
        block: usize,
        options: &Options,
        progress: &dyn Progress,
    ) -> Result<()> {
        let mut meter = RegionMeter::new(self.shape, IndexToWorld::new(&self.frame), options.width);
        let own = self.items(MEMBERS, block)?;
        let mut rows = FittedRegions::new();
        for Joined { id, parts, wall } in self.get::<Vec<Joined>>(HOMED, block)? {
            let mut members: Vec<StoredSurfel> = Vec::new();
            for (owner, part) in &parts {
                let range = part.members.clone();
                members.extend(if *owner == block {
                    own.read::<StoredSurfel>(range)
                } else {
                    self.items(MEMBERS, *owner)?.read(range)
                }?);
            }
            let mut region = parts[0].1.region.clone();
            if parts.len() > 1 {
                members.sort_unstable_by_key(|member| member.key);
                let flat: usize = parts
                    .iter()
                    .filter(|(_, part)| part.region.flat)
                    .map(|(_, part)| part.region.surfels)
                    .sum();
                let plane =
                    middle_plane(members.iter().map(StoredSurfel::surfel), region.plane.normal);
                region = Region { plane, flat: 2 * flat > members.len(), surfels: members.len() };
            }
            let normal = |member: &StoredSurfel| {
                if region.flat { region.plane.normal } else { member.normal.map(f64::from) }
            };
            let mut row = meter.measure(
                id,
                &region,
                members.iter().map(|member| (member.surfel(), normal(member))),
            );
            (row.opposite, row.thickness) = wall.unzip();
            rows.push((region, row));
            progress.step(0)?;
        }
        self.put(ROWS, block, &rows)
    }
}
