//! The centroid of the *preimage* of a piece of digital plane: the polytope of all planes that part its
//! inside voxels from its outside ones.
//!
//! Each of them is as likely to be the true one, so their centroid has the least squared error. The
//! widest margin rests on four voxels, and creeps to any deposit whose foot is just over the plane.

use super::member::{CORE_DEPTH, RegionSurfel};
use super::polytope::{HalfSpace, Polytope};
use crate::lattice::slab::{GridPoint, Slab};
use crate::lattice::vector::{scale, sub};
use crate::segment::OrientedPlane;
use crate::segment::shape::{HeightSample, TangentFrame};

/// How many of the surfels' voxels bound the preimage, the nearest to the gap and any as near. With
/// fewer, some that would are missed; more only cost time.
const NEAREST: usize = 256;

/// One of a surfel's two voxels. They sort by their distance from the gap.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
struct NearVoxel {
    distance: i64,
    voxel: GridPoint,
    is_inside: bool,
    is_on_rim: bool,
}

#[derive(Default)]
pub(super) struct PreimageCentroid {
    voxels: Vec<NearVoxel>,
    preimage: Polytope,
}

impl PreimageCentroid {
    /// `gap` parts most of the `members`' voxels. A slope that the voxels leave free stays near the gap's.
    /// There is no answer if very many touch the gap and none speaks against it: its normal is exact.
    pub(super) fn find(
        &mut self,
        members: impl Iterator<Item = RegionSurfel>,
        gap: Slab,
    ) -> Option<OrientedPlane> {
        self.keep_nearest(members, gap);
        let (plane, first) =
            (OrientedPlane::midway(gap), self.voxels.first()?.voxel.map(f64::from));
        let origin = sub(first, scale(plane.normal, plane.height(first)));
        let frame = TangentFrame::new(origin, plane.normal);
        // The planes are a lift and two slopes over that frame.
        let side = |&NearVoxel { voxel, is_inside, .. }: &NearVoxel| {
            let (point, sign) = (voxel.map(f64::from), if is_inside { -1.0 } else { 1.0 });
            let HeightSample { u, v, .. } = frame.sample_point(point);
            HalfSpace {
                normal: [sign, sign * f64::from(u), sign * f64::from(v)],
                limit: sign * plane.height(point),
            }
        };
        // None of them moves by more than a voxel at the rim.
        let reach = |k: usize| {
            self.voxels.iter().map(|near| side(near).normal[k].abs()).fold(1.0, f64::max)
        };
        // The foot of a deposit, or the lip of a pit, lacks a surfel that it would have on a plane.
        // On the rim any voxel may, so there the gap decides.
        let sides = self.voxels.chunk_by(|a, b| a.voxel == b.voxel).filter_map(|same| {
            let (near, side) = (same[same.len() - 1], side(&same[0]));
            let is_sure =
                same.len() >= surfels_due(near, gap) || near.is_on_rim && side.limit > 0.0;
            is_sure.then_some(side)
        });
        let is_crowded =
            self.voxels.get(NEAREST).is_some_and(|last| last.distance == self.voxels[0].distance);
        if is_crowded && sides.clone().all(|side| side.limit > 0.0) {
            return None;
        }
        self.preimage.start_as_box([0, 1, 2].map(|k| reach(k).recip()));
        sides.for_each(|side| self.preimage.cut(side));
        self.preimage.centroid().map(|change| frame.plane(change))
    }

    /// Leaves them sorted, and each once for every surfel that it has.
    fn keep_nearest(&mut self, members: impl Iterator<Item = RegionSurfel>, gap: Slab) {
        self.voxels.clear();
        members.for_each(|RegionSurfel { surfel, depth, .. }| {
            let near = |voxel, is_inside| {
                let distance = doubled_height(voxel, gap).abs();
                NearVoxel { distance, voxel, is_inside, is_on_rim: depth < CORE_DEPTH }
            };
            self.voxels.extend([near(surfel.voxel(), true), near(surfel.outer(), false)]);
        });
        if self.voxels.len() > NEAREST {
            let limit =
                self.voxels.select_nth_unstable_by_key(NEAREST, |near| near.distance).1.distance;
            self.voxels.retain(|near| near.distance <= limit);
        }
        self.voxels.sort_unstable();
    }
}

/// Over the middle of the gap. Within a volume, heights stay under 2⁵⁰.
fn doubled_height(voxel: GridPoint, gap: Slab) -> i64 {
    2 * gap.height(voxel) - gap.lower - gap.upper
}

/// How many of a voxel's six neighbours the gap puts in the other phase.
fn surfels_due(NearVoxel { voxel, is_inside, .. }: NearVoxel, gap: Slab) -> usize {
    let height = doubled_height(voxel, gap);
    let neighbours = gap.normal.into_iter().flat_map(|rise| [height + 2 * rise, height - 2 * rise]);
    neighbours.filter(|&height| (height > 0) == is_inside).count()
}
