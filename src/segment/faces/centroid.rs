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

impl NearVoxel {
    fn pair(RegionSurfel { surfel, depth, .. }: RegionSurfel, gap: Slab) -> [Self; 2] {
        [(surfel.voxel(), true), (surfel.outer(), false)].map(|(voxel, is_inside)| {
            let distance = doubled_height(voxel, gap).abs();
            Self { distance, voxel, is_inside, is_on_rim: depth < CORE_DEPTH }
        })
    }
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
        // Far ones go as the others come, since one face may have most of a volume's surfels.
        let (mut limit, mut room) = (i64::MAX, 2 * NEAREST);
        members.for_each(|member| {
            let pair = NearVoxel::pair(member, gap);
            self.voxels.extend(pair.into_iter().filter(|near| near.distance <= limit));
            if self.voxels.len() >= room {
                limit = self.drop_far();
                room = 2 * self.voxels.len();
            }
        });
        if self.voxels.len() > NEAREST {
            self.drop_far();
        }
        self.voxels.sort_unstable();
    }

    /// Returns the greatest distance that is left. There must be more than [`NEAREST`] voxels.
    fn drop_far(&mut self) -> i64 {
        let limit =
            self.voxels.select_nth_unstable_by_key(NEAREST, |near| near.distance).1.distance;
        self.voxels.retain(|near| near.distance <= limit);
        limit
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

#[cfg(test)]
mod tests {
    use super::*;
    use crate::lattice::Direction;
    use crate::surface::Surfel;

    #[test]
    fn the_nearest_voxels_are_those_of_a_full_sort() {
        let (mut random, mut centroid) = (fastrand::Rng::with_seed(1), PreimageCentroid::default());
        // In a small box most distances are ties.
        for (count, side) in [(40, 50), (129, 50), (256, 50), (5000, 500), (5000, 3)] {
            let member = |_| {
                let voxel = [0; 3].map(|_| random.i32(0..side));
                let surfel = Surfel::new(voxel, Direction::ALL[random.usize(..6)]);
                RegionSurfel { surfel, crossing: None, depth: random.u8(..4) }
            };
            let members = Vec::from_iter((0..count).map(member));
            let gap = Slab { normal: [1, 2, -3], lower: 0, upper: 1 };
            let mut all = Vec::from_iter(members.iter().flat_map(|&m| NearVoxel::pair(m, gap)));
            all.sort();
            let limit = all.get(NEAREST).map_or(i64::MAX, |last| last.distance);
            all.retain(|near| near.distance <= limit);
            centroid.keep_nearest(members.into_iter(), gap);
            assert!(centroid.voxels == all, "{count} in a box of {side}");
        }
    }
}
