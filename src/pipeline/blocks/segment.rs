//! Analyses one block with its margin, and stores what lies in the block itself.

use super::Job;
use super::pieces::{Bounds, gather, grown};
use super::seams::SeamLink;
use super::store::{MEMBERS, PARTS, SEAM, SURFELS, Stored, put_items};
use crate::lattice::vector::dot;
use crate::measure::WallFinder;
use crate::pipeline::analysis::Geometry;
use crate::pipeline::stopwatch::Stopwatch;
use crate::segment::{NO_REGION, Plane, Region};
use crate::surface::{Direction, Sides};
use crate::volume::TILE;
use crate::{Border, Options, Progress, Result};
use rustc_hash::FxHashMap;
use serde::{Deserialize, Serialize};
use std::ops::Range;

// One tile of margin must show a probe all that it may look at.
const _: () = assert!(crate::probe::REACH <= TILE);

/// The share of a region that lies in one block.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub(super) struct Part {
    /// With the part's own count of surfels.
    pub region: Region,
    /// Where those stand among the block's members.
    pub members: Range<usize>,
    /// The key of a surfel on the other side of its wall, and the wall's thickness.
    pub wall: Option<(u64, f64)>,
}

#[derive(Serialize, Deserialize)]
pub(super) struct Parts {
    pub parts: Vec<Part>,
    /// Two parts and how many edges they share.
    pub touches: Vec<([u32; 2], u64)>,
}

impl Job {
    pub(super) fn is_segmented(&self, block: usize) -> bool {
        [SURFELS, MEMBERS, SEAM, PARTS].iter().all(|kind| self.has(kind, block))
    }

    /// The user's border where the box ends with the volume, and cuts elsewhere.
    fn sides(&self, seen: &Bounds, border: Border) -> Sides {
        Sides(Direction::ALL.map(|side| {
            let range = &seen[side.axis()];
            let is_border = if side.is_positive() {
                range.end == self.shape[side.axis()]
            } else {
                range.start == 0
            };
            if is_border { border } else { Border::Open }
        }))
    }

    pub(super) fn segment_block(
        &self,
        block: usize,
        options: &Options,
        progress: &dyn Progress,
    ) -> Result<()> {
        let seen = grown(&self.bounds(block), TILE, self.shape);
        let bits = gather(&self.pieces, &seen)?;
        let (sides, mut times) = (self.sides(&seen, options.border), Stopwatch::default());
        let (geometry, membership) =
            Geometry::find((&bits, &self.frame), sides, options, None, (&mut times, progress))?;
        let Geometry { surface, probes, segmentation } = &geometry;
        let offset = seen.map(|range| range.start as i32);
        let surfel = |number: usize| surface.faces()[number].moved(offset);
        let is_own = |number: &usize| self.block_of(surfel(*number)) == block;
        let members = |region: usize| membership.groups.members(region).filter(is_own);

        let mut walls = WallFinder::new(geometry.scene(&bits, &self.frame));
        let (mut parts, mut part_numbers) = (Vec::<Part>::new(), Vec::new());
        for (number, region) in segmentation.regions.iter().enumerate() {
            let surfels = members(number).count();
            part_numbers.push(if surfels > 0 { parts.len() as u32 } else { NO_REGION });
            if surfels > 0 {
                let Plane { normal, offset: height } = region.plane;
                let plane = Plane { normal, offset: height + dot(normal, offset.map(f64::from)) };
                let start = parts.last().map_or(0, |part| part.members.end);
                let wall = walls.find(region, members(number), surfels);
                parts.push(Part {
                    region: Region { plane, flat: region.flat, surfels },
                    members: start..start + surfels,
                    wall: wall.map(|wall| (wall.far_side.moved(offset).key(), wall.thickness)),
                });
            }
        }
        let part_of = |number: usize| {
            *part_numbers.get(segmentation.labels[number] as usize).unwrap_or(&NO_REGION)
        };
        let stored = |number: usize| {
            let normal = segmentation.normal(number, surface.faces()[number]);
            Stored::new(surfel(number), probes[number], normal, part_of(number))
        };
        let own = (0..surface.len()).filter(is_own);
        put_items(&self.path(SURFELS, block), own.clone().map(stored))?;
        put_items(
            &self.path(MEMBERS, block),
            (0..part_numbers.len()).flat_map(members).map(stored),
        )?;

        let (mut seam, mut touches) = (Vec::new(), FxHashMap::<[u32; 2], u64>::default());
        for number in own.filter(|&number| part_of(number) != NO_REGION) {
            let neighbours = surface.neighbours()[number].map(|next| next as usize);
            for next in neighbours.into_iter().filter(|&next| next < surface.len()) {
                let (part, other) = (part_of(number), part_of(next));
                if !is_own(&next) {
                    seam.push(SeamLink::new([surfel(number), surfel(next)], part, part == other));
                } else if part < other && other != NO_REGION {
                    *touches.entry([part, other]).or_default() += 1;
                }
            }
        }
        seam.sort_unstable();
        put_items(&self.path(SEAM, block), seam.into_iter())?;
        self.put(PARTS, block, &Parts { parts, touches: touches.into_iter().collect() })
    }
}
