//! Figures in physical units, from the regions and the best normals.

mod contact;
mod fabric;
mod figures;
mod region;
mod summary;
#[cfg(test)]
mod tests;
mod wall;

pub(crate) use contact::contact;
pub(crate) use fabric::AreaTally;
pub use figures::{Contact, Fabric, Orientations, RegionRow};
pub(crate) use region::RegionMeter;
pub use summary::Summary;
pub(crate) use summary::{FORMAT_VERSION, VolumeFacts, explain_empty};
pub(crate) use wall::WallFinder;

use crate::fit::Width;
use crate::parallel;
use crate::segment::{Membership, Segmentation};
use crate::surface::Surface;
use crate::volume::{BitVolume, Physical};
use crate::{Progress, Result};

/// A segmented surface with its volume and calibration.
#[derive(Clone, Copy)]
pub(crate) struct Scene<'a> {
    pub volume: &'a BitVolume,
    pub physical: Physical,
    pub surface: &'a Surface,
    pub segmentation: &'a Segmentation,
}

impl Scene<'_> {
    /// The area of the surfels with these numbers, by direction.
    pub(crate) fn tally(&self, numbers: std::ops::Range<usize>) -> AreaTally {
        // Fixed chunks, added in order, give the same rounding for any thread count.
        const CHUNK: usize = 1 << 15;
        let chunk = |start: usize| {
            let numbers = start..numbers.end.min(start + CHUNK);
            let surfels = numbers.clone().zip(&self.surface.surfels()[numbers]);
            let normals = surfels.map(|(n, &surfel)| (surfel, self.segmentation.normal(n, surfel)));
            AreaTally::of(normals, &self.physical)
        };
        let tallies = parallel::map(numbers.clone().step_by(CHUNK), chunk);
        tallies.iter().fold(AreaTally::default(), AreaTally::plus)
    }

    /// Fits and measures every region.
    pub(crate) fn rows(
        &self,
        membership: &Membership,
        width: Width,
        progress: &dyn Progress,
    ) -> Result<Vec<RegionRow>> {
        progress.begin("planes", self.surface.len() as u64);
        let tools = || {
            (RegionMeter::new(self.volume.shape(), self.physical, width), WallFinder::new(*self))
        };
        let row = |(meter, walls): &mut (RegionMeter, WallFinder), id: usize| {
            let (region, members) = (&self.segmentation.regions[id], membership.groups.members(id));
            let surfels = members.clone().map(|number| {
                let surfel = self.surface.faces()[number];
                (surfel, self.segmentation.normal(number, surfel))
            });
            let mut row = meter.measure(id as u32, region, surfels);
            if let Some(wall) = walls.find(region, members, region.surfels) {
                row.opposite =
                    self.surface.find(wall.far_side).map(|far| self.segmentation.labels[far]);
                row.thickness = Some(wall.thickness);
            }
            progress.step(row.surfels).map(|()| row)
        };
        parallel::map_in_turn(self.segmentation.regions.len(), tools, row)
    }

    /// The neighbouring regions, each pair once.
    pub(crate) fn contacts(&self, membership: &Membership, rows: &[RegionRow]) -> Vec<Contact> {
        let sides = |id: u32| &rows[id as usize];
        parallel::map(membership.touches.pairs(), |pairs| {
            pairs
                .map(|touch| contact(sides(touch.from), sides(touch.to), touch.edges.into()))
                .collect::<Vec<_>>()
        })
        .concat()
    }
}
