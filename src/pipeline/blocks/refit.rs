//! Fits and measures the regions that have their home in one block, each with all its surfels.

use super::Job;
use super::join::Joined;
use super::store::{HOMED, MEMBERS, ROWS, Stored};
use crate::measure::RegionMeter;
use crate::segment::{Region, middle_plane};
use crate::volume::Physical;
use crate::{Options, Progress, RegionRow, Result};

/// Each region with its plane in index space, and its row.
pub(super) type Rows = Vec<(Region, RegionRow)>;

impl Job {
    pub(super) fn refit_block(
        &self,
        block: usize,
        options: &Options,
        progress: &dyn Progress,
    ) -> Result<()> {
        let mut meter = RegionMeter::new(self.shape, Physical::new(&self.frame), options.width);
        let own = self.items(MEMBERS, block)?;
        let mut rows = Rows::new();
        for Joined { id, parts, wall } in self.get::<Vec<Joined>>(HOMED, block)? {
            let mut members: Vec<Stored> = Vec::new();
            for (owner, part) in &parts {
                let range = part.members.clone();
                members.extend(if *owner == block {
                    own.read::<Stored>(range)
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
                let plane = middle_plane(members.iter().map(Stored::surfel), region.plane.normal);
                region = Region { plane, flat: 2 * flat > members.len(), surfels: members.len() };
            }
            let normal = |member: &Stored| {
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
