//! Stores a block's share of the regions that it sees.

use super::surface::SurfaceWindow;
use super::view::{RegionView, may_be_one};
use crate::error::Result;
use crate::fit::RegionPlane;
use crate::index::TiVec;
use crate::lattice::vector::{add, dot, scale, sub};
use crate::pipeline::blocks::BlockTask;
use crate::pipeline::blocks::store::Shelf;
use crate::segment::{PartShape, ProvedRegion, Region, RegionId};
use crate::segment::{RegionSurfel, rim_depths};
use crate::surface::{Surfel, SurfelId};
use bytemuck::{Pod, Zeroable};
use serde::{Deserialize, Serialize};
use std::ops::Range;

/// The number of each surfel's part, or `NONE`.
pub(super) const PART_OF: Shelf<[RegionId]> = Shelf::new("part_of");
/// With the pairs that touch and [`may_be_one`].
pub(super) const PARTS: Shelf<(Vec<RegionPart>, Vec<[u32; 2]>)> = Shelf::new("parts");
/// The surfels of the parts that may join others.
pub(super) const MEMBERS: Shelf<[StoredMember]> = Shelf::new("members");
/// Sorted.
pub(super) const SEAM: Shelf<[SeamLink]> = Shelf::new("seam");

/// The share of a region that lies in one block. All is in the volume's indices.
#[derive(Clone, Serialize, Deserialize)]
pub(super) struct RegionPart {
    pub surfels: usize,
    /// The region as the block saw it.
    pub seen: ProvedRegion,
    pub seam: Option<SeamPart>,
}

/// What else is stored of a part that may join others.
#[derive(Clone, Serialize, Deserialize)]
pub(super) struct SeamPart {
    pub shape: PartShape,
    pub members: Range<usize>,
    /// Whether the region ends within the margin.
    pub is_seen_whole: bool,
    /// Sums of hashes of its own surfels, and of all that the block saw of the region.
    pub own_hash: u64,
    pub seen_hash: u64,
}

#[derive(Clone, Copy, Pod, Zeroable)]
#[repr(C)]
pub(super) struct StoredMember {
    key: u64,
    /// From its centre to its crossing, in voxels.
    outwards: f32,
    depth: u32,
}

impl StoredMember {
    pub(super) fn member(&self, has_crossings: bool) -> RegionSurfel {
        let surfel = Surfel::from_key(self.key);
        let crossing =
            add(surfel.centre(), scale(surfel.direction().vector(), self.outwards.into()));
        RegionSurfel {
            surfel,
            crossing: has_crossings.then_some(crossing),
            depth: self.depth as u8,
        }
    }
}

/// An edge between a surfel of a block and one beyond it, as that block sees it.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Pod, Zeroable)]
#[repr(C)]
pub(super) struct SeamLink {
    pub keys: [u64; 2],
    pub part: u32,
    pub is_one_region: u32,
}

/// Mixes the bits of a key, so that different sets of keys have different sums.
fn scrambled(key: u64) -> u64 {
    const ODD: u64 = 0x9e37_79b9_7f4a_7c15;
    (0..3).fold(key, |key, _| (key ^ key >> 32).wrapping_mul(ODD))
}

/// The same region after every voxel has moved by `offset`.
pub(super) fn moved(
    region: &Region,
    proof: &RegionPlane,
    offset: [i32; 3],
) -> (Region, RegionPlane) {
    let (mut region, lift) = (region.clone(), dot(proof.normal, offset.map(i64::from)));
    region.plane.offset += dot(region.plane.normal, offset.map(f64::from));
    (region, RegionPlane { lower: proof.lower + lift, upper: proof.upper + lift, ..*proof })
}

impl BlockTask<'_> {
    pub(in crate::pipeline::blocks) fn segment_block(&self, block: usize) -> Result<()> {
        let (job, view) = (self.job, self.view_regions(block)?);
        let RegionView { window, segmentation, proofs, membership, is_whole } = &view;
        let SurfaceWindow { voxels, surface, .. } = window;
        let (labels, runs) = (&segmentation.labels, window.own_runs());
        let own =
            || runs.iter().flat_map(|ids| ids.iter()).filter(|&id| labels[id] != RegionId::NONE);
        let placed = |id: SurfelId| voxels.placed(surface.faces()[id]);

        let (mut parts, mut part_of) =
            (Vec::new(), TiVec::from(vec![RegionId::NONE; proofs.len()]));
        let mut seam = Vec::new();
        for id in own() {
            let label = labels[id];
            if part_of[label] == RegionId::NONE {
                part_of[label] = parts.len().into();
                let (region, proof) =
                    moved(&segmentation.regions[label], &proofs[label], voxels.origin());
                parts.push(RegionPart {
                    surfels: 0,
                    seen: ProvedRegion::new(region, proof),
                    seam: None,
                });
            }
            parts[part_of[label].index()].surfels += 1;
            let beyond = |&next: &SurfelId| !surface.is_cap(next) && !window.is_own(next);
            seam.extend(surface.neighbours()[id].into_iter().filter(beyond).map(|next| SeamLink {
                keys: [id, next].map(|id| placed(id).key()),
                part: part_of[label].0,
                is_one_region: (labels[next] == label).into(),
            }));
        }
        seam.sort_unstable();

        let end = |label: RegionId| (is_whole[label], segmentation.regions[label].flat);
        let pairs = membership.adjacency.pairs().flatten();
        let open = pairs.map(|pair| [pair.from, pair.to]).filter(|pair| may_be_one(pair.map(end)));
        let touches: Vec<[u32; 2]> =
            open.filter_map(|[a, b]| Some([part_of[a].get()?.0, part_of[b].get()?.0])).collect();
        let mut may_join = vec![false; parts.len()];
        let linked = seam.iter().map(|link| &link.part);
        linked.chain(touches.as_flattened()).for_each(|&part| may_join[part as usize] = true);
        let depths = rim_depths(surface, segmentation, membership)?;
        let hash = |id| scrambled(placed(id).key());
        let mut members = Vec::new();
        for (label, number) in part_of.iter_enumerated() {
            if may_join.get(number.index()) != Some(&true) {
                continue;
            }
            let (part, first) = (&mut parts[number.index()], members.len());
            let all = membership.members.of(label);
            let own = all.clone().filter(|&id| window.is_own(id));
            members.extend(own.clone().map(|id| {
                let surfel = surface.faces()[id];
                let outwards =
                    dot(sub(surface.point(id), surfel.centre()), surfel.direction().vector());
                StoredMember {
                    key: placed(id).key(),
                    outwards: outwards as f32,
                    depth: depths[id].into(),
                }
            }));
            part.seam = Some(SeamPart {
                shape: PartShape::of(own.clone().map(placed), part.seen.region.plane),
                members: first..members.len(),
                is_seen_whole: is_whole[label],
                own_hash: own.map(hash).fold(0, u64::wrapping_add),
                seen_hash: all.map(hash).fold(0, u64::wrapping_add),
            });
        }
        let number = |label: &RegionId| *part_of.get(*label).unwrap_or(&RegionId::NONE);
        let numbers = runs.iter().map(|ids| Vec::from_iter(ids.of(labels).iter().map(number)));
        job.put_items(&PART_OF, block, numbers)?;
        job.put_items(&MEMBERS, block, [members])?;
        job.put_items(&SEAM, block, [seam])?;
        job.put(PARTS, block, &(parts, touches))
    }
}
