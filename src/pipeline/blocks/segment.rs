//! Analyses one block with its margin, and stores what lies in the block itself.

use super::Job;
use super::files::put_items;
use super::pieces::{gather, grown};
use super::records::{BlockParts, NO_PART, RegionPart, SeamLink, StoredSurfel};
use super::store::{MEMBERS, PARTS, SEAM, SURFELS};
use crate::error::Result;
use crate::index::TiVec;
use crate::lattice::Direction;
use crate::lattice::vector::dot;
use crate::measure::WallFinder;
use crate::pipeline::Options;
use crate::pipeline::stopwatch::Stopwatch;
use crate::pipeline::surfaces::SegmentedSurface;
use crate::progress::Progress;
use crate::segment::{OrientedPlane, Region, RegionId};
use crate::surface::SurfelId;
use crate::volume::{Domain, TILE};
use rustc_hash::FxHashMap;

// One tile of margin must show a probe all that it may look at.
const _: () = assert!(crate::probe::REACH <= TILE);

impl Job {
    pub(super) fn is_segmented(&self, block: usize) -> bool {
        [SURFELS, MEMBERS, SEAM, PARTS].iter().all(|kind| self.has(kind, block))
    }

    pub(super) fn segment_block(
        &self,
        block: usize,
        options: &Options,
        progress: &dyn Progress,
    ) -> Result<()> {
        let seen = grown(&self.bounds(block), TILE, self.shape);
        let bits = gather(&self.pieces, &seen)?;
        let is_cut = |side: Direction| match &seen[side.axis()] {
            range if side.is_positive() => range.end < self.shape[side.axis()],
            range => range.start > 0,
        };
        let domain = Domain::new(&bits, options.border).cut_open(is_cut);
        let times = &mut Stopwatch::default();
        let (segmented, membership) =
            SegmentedSurface::find(domain, None, &self.frame, options, None, times, progress)?;
        let SegmentedSurface { surface, probes, segmentation, .. } = &segmented;
        let scene = segmented.scene(domain);
        let offset = seen.clone().map(|range| range.start as i32);
        let surfel = |id: SurfelId| surface.faces()[id].moved(offset);
        let is_own = |id: &SurfelId| self.block_of(surfel(*id)) == block;
        let members = |region: RegionId| membership.members.of(region).filter(is_own);

        let mut walls = WallFinder::new(scene);
        let (mut parts, mut part_numbers) =
            (Vec::<RegionPart>::new(), TiVec::<RegionId, u32>::new());
        for (id, region) in segmentation.regions.iter_enumerated() {
            let surfels = members(id).count();
            part_numbers.push(if surfels > 0 { parts.len() as u32 } else { NO_PART });
            if surfels > 0 {
                let OrientedPlane { normal, offset: height } = region.plane;
                let plane =
                    OrientedPlane { normal, offset: height + dot(normal, offset.map(f64::from)) };
                let start = parts.last().map_or(0, |part| part.members.end);
                let wall = walls.find(region, members(id), surfels);
                parts.push(RegionPart {
                    region: Region { plane, flat: region.flat, surfels },
                    members: start..start + surfels,
                    wall: wall.map(|wall| (wall.far_side.moved(offset).key(), wall.thickness)),
                });
            }
        }
        let part_of = |id: SurfelId| *part_numbers.get(segmentation.labels[id]).unwrap_or(&NO_PART);
        let stored = |id: SurfelId| {
            let normal = scene.normal(id);
            let is_other = |next: &SurfelId| {
                segmentation
                    .labels
                    .get(*next)
                    .is_some_and(|&label| label != segmentation.labels[id])
            };
            let is_on_rim = surface.neighbours()[id].iter().any(is_other);
            StoredSurfel::new(surfel(id), probes[id], normal, part_of(id), is_on_rim)
        };
        let own = surface.ids().iter().filter(is_own);
        put_items(&self.path(SURFELS, block), own.clone().map(stored))?;
        put_items(&self.path(MEMBERS, block), part_numbers.keys().flat_map(members).map(stored))?;

        let (mut seam, mut touches) = (Vec::new(), FxHashMap::<[u32; 2], u64>::default());
        for id in own.filter(|&id| part_of(id) != NO_PART) {
            let neighbours = surface.neighbours()[id];
            for next in neighbours.into_iter().filter(|&next| !surface.is_cap(next)) {
                let (part, other) = (part_of(id), part_of(next));
                if !is_own(&next) {
                    seam.push(SeamLink::new([surfel(id), surfel(next)], part, part == other));
                } else if part < other && other != NO_PART {
                    *touches.entry([part, other]).or_default() += 1;
                }
            }
        }
        seam.sort_unstable();
        put_items(&self.path(SEAM, block), seam.into_iter())?;
        self.put(PARTS, block, &BlockParts { parts, touches: touches.into_iter().collect() })
    }
}
