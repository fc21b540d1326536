//! Fits and measures the regions that have their home in one block, each with all its surfels.

use super::Job;
use super::join::Joined;
use super::records::RegionPart;
use super::records::StoredSurfel;
use super::store::{HOMED, MEMBERS, ROWS};
use crate::error::Result;
use crate::fit::{RegionPlane, Width};
use crate::measure::{RegionMeter, RegionRow};
use crate::pipeline::Options;
use crate::progress::Progress;
use crate::segment::{FaceFitter, Region};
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
        let mut meter = RegionMeter::new(self.shape, IndexToWorld::new(&self.frame));
        let mut fitter = FaceFitter::default();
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
            if parts.len() > 1 {
                members.sort_unstable_by_key(|member| member.key);
            }
            let (region, proof) = fit_region(&mut fitter, &parts, &members, options.width);
            let normal = |member: &StoredSurfel| {
                if region.flat { region.plane.normal } else { member.normal.map(f64::from) }
            };
            let mut row = meter.measure(
                id,
                &region,
                &proof,
                members.iter().map(|member| (member.surfel(), normal(member))),
            );
            (row.opposite, row.thickness) = wall.unzip();
            rows.push((region, row));
            progress.step(0)?;
        }
        self.put(ROWS, block, &rows)
    }
}

/// A region of one part keeps that part's plane. One of several is flat if most of them are, and if
/// the whole is planar by the rule of one process.
fn fit_region(
    fitter: &mut FaceFitter,
    parts: &[(usize, RegionPart)],
    members: &[StoredSurfel],
    width: Width,
) -> (Region, RegionPlane) {
    let (largest, surfels) = (&parts[0].1.region, members.iter().map(StoredSurfel::surfel));
    if parts.len() == 1 {
        return (largest.clone(), fitter.consensus(surfels, width, largest.plane.normal));
    }
    let patch = fitter.patch_plane(surfels.clone(), largest.plane.normal);
    let proof = fitter.consensus(surfels.clone(), width, patch.normal);
    let regions = parts.iter().map(|(_, part)| &part.region);
    let flat: usize = regions.filter(|part| part.flat).map(|part| part.surfels).sum();
    let mut face = None;
    if 2 * flat > members.len() {
        let deciding = if width < Width::ONE {
            fitter.consensus(surfels, Width::ONE, patch.normal)
        } else {
            proof
        };
        let members = members.iter().map(StoredSurfel::member);
        if fitter.bend(members.clone(), 1, &deciding, &patch).is_some_and(|bend| !bend.is_clear) {
            face = Some(fitter.face_plane(members, &deciding, &patch));
        }
    }
    let plane = face.map_or(patch, |face| face.plane);
    (Region { plane, flat: face.is_some(), surfels: members.len() }, proof)
}
