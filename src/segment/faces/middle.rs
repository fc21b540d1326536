//! The plane of a flat face, from its consensus set.
//!
//! An optimal slab is a corner of the set of planes that hold the inliers, so it is not the answer.
//!
//! 1. Precise crossings are the best evidence: the plane goes through those of the inliers, at the
//!    height of all that are within the noise of it.
//! 2. Else it parts the inliers from their outside voxels. If the widest margin, found in integers, has
//!    a small normal, it has exactly that. Else it is the centroid of all planes that part them.
//! 3. Where none does, what the consensus misses is on one side (deposits, pits, a rounded rim) and
//!    is left out, or on both. Then it is noise, which tells where the plane is too, and the margin
//!    is a soft one.
//! 4. Noisy crossings set the height of that plane, and its normal too if the voxels do not object.

use super::centroid::PreimageCentroid;
use super::member::{CORE_DEPTH, MOST_CROSSING_NOISE, RegionSurfel, choose};
use super::separator::Separator;
use crate::lattice::slab::Slab;
use crate::lattice::vector::{dot, sub};
use crate::segment::OrientedPlane;
use crate::segment::shape::{HeightFit, HeightSample, PLANE, Refitter, TUKEY_REACH};
use crate::surface::Surfel;

/// Fewer crossings give a worse plane than the voxels do, and no measure of their noise.
const LEAST_CROSSINGS: usize = 12;

/// Misses are noise when the rarer side has one part in this many of their sum. With more, the few that
/// a slab gives up to catch a deposit's foot pass for noise; with fewer, noise passes for deposits.
const NOISE_BALANCE: f64 = 8.0;

/// The largest component of a normal that is kept exact against other evidence that cannot rule
/// it out. Past this, such normals lie so close that one fits by chance.
const SMALL_NORMAL: i64 = 16;

#[derive(Default)]
pub(super) struct MiddleFinder {
    chosen: Vec<RegionSurfel>,
    samples: Vec<HeightSample>,
    separator: Separator,
    centroid: PreimageCentroid,
    soft: Refitter,
}

impl MiddleFinder {
    /// The plane, and whether it goes through precise crossings.
    pub(super) fn find(
        &mut self,
        members: impl Iterator<Item = RegionSurfel> + Clone,
        consensus: Slab,
        patch: &OrientedPlane,
    ) -> (OrientedPlane, bool) {
        let is_inlier = move |member: &RegionSurfel| consensus.contains(member.surfel.voxel());
        let surfels = members.clone().filter(is_inlier).map(|member| member.surfel);
        let widest = self.separator.widest(surfels.clone(), patch.normal);
        let crossed = self.through_crossings(members.clone(), consensus, patch);
        if let Some((plane, noise)) = crossed.filter(|&(_, noise)| noise <= MOST_CROSSING_NOISE) {
            let small = widest.filter(|gap| gap.scale() <= SMALL_NORMAL);
            let exact = small.map(|gap| self.turned(&plane, OrientedPlane::midway(gap).normal));
            let exact = exact.filter(|&(_, moved)| moved <= f64::from(noise) / 2.0);
            return (exact.map_or(plane, |(exact, _)| exact), true);
        }
        // Grey values that scatter so much are noise, whichever side the voxels show.
        let one_sided =
            || crossed.is_none().then(|| self.past_outliers(members.clone(), consensus, patch))?;
        let gap = widest.or_else(one_sided);
        // The outliers of the rim are no noise, but its rounding.
        let members = members.filter(move |member| is_inlier(member) || member.depth > 0);
        let trusted = members.clone().map(|member| member.surfel);
        let by_voxels = match gap {
            Some(gap) if gap.scale() <= SMALL_NORMAL => OrientedPlane::midway(gap),
            Some(gap) => self.centroid.find(members, gap).unwrap_or(OrientedPlane::midway(gap)),
            None => self.soft.refit(trusted.clone(), patch.normal).plane,
        };
        let Some((plane, _)) = crossed else { return (by_voxels, false) };
        // Noisy crossings still say how high an upright face is, which its voxels cannot.
        let loss = |plane: &OrientedPlane| {
            trusted.clone().map(|s| plane.straddle(s).excess().powi(2)).sum::<f64>()
        };
        let turned = self.turned(&plane, by_voxels.normal).0;
        (if loss(&plane) <= loss(&turned) { plane } else { turned }, false)
    }

    /// The gap between inside and outside that is left when the misses, all on one side, are left out.
    fn past_outliers(
        &mut self,
        members: impl Iterator<Item = RegionSurfel> + Clone,
        consensus: Slab,
        patch: &OrientedPlane,
    ) -> Option<Slab> {
        let (level, has_deposits) = parting_level(members.clone(), consensus)?;
        let inliers = members.filter(|member| consensus.contains(member.surfel.voxel()));
        let parted = |slab: Slab, level: i64| {
            let surfels = inliers.clone().map(|member| member.surfel);
            surfels.filter(move |&surfel| wrong_sides(surfel, slab, level) == [0; 2])
        };
        // The slab has crept towards the outliers to catch a few, but the voxels on the other side of
        // the surface are all in their place.
        let inner = inliers.clone().filter(|member| member.depth > 0).map(|member| member.surfel);
        let rested = if has_deposits {
            let under = self.separator.resting(inner.map(Surfel::outer), -1, patch.normal);
            under.map(|slab| (slab, slab.lower - 1))
        } else {
            let over = self.separator.resting(inner.map(Surfel::voxel), 1, patch.normal);
            over.map(|slab| (slab, slab.upper))
        };
        let is_better =
            |&(slab, at): &(Slab, i64)| parted(slab, at).count() > parted(consensus, level).count();
        let (slab, level) = rested.filter(is_better).unwrap_or((consensus, level));
        self.separator.widest(parted(slab, level), patch.normal)
    }

    fn through_crossings(
        &mut self,
        members: impl Iterator<Item = RegionSurfel> + Clone,
        consensus: Slab,
        patch: &OrientedPlane,
    ) -> Option<(OrientedPlane, f32)> {
        members.clone().next()?.crossing?;
        // Blur rounds the rim.
        let inliers =
            members.clone().filter(|m| m.depth > 0 && consensus.contains(m.surfel.voxel()));
        let frame = choose(inliers.clone(), inliers.count(), patch.normal, &mut self.chosen);
        self.samples.clear();
        self.samples
            .extend(self.chosen.iter().filter_map(|m| Some(frame.sample_point(m.crossing?))));
        if self.samples.len() < LEAST_CROSSINGS {
            return None;
        }
        let (fit, noise) = HeightFit::<PLANE>::through_crossings(&mut self.samples);
        let plane = frame.plane(fit.coefficients);
        // Noise that lifts the surface makes more outliers than noise that lowers it, so the inliers
        // lie low. That, and what is left of the rounding, cancels in the slopes but not in the height.
        let core = members.filter(|member| member.depth >= CORE_DEPTH);
        let heights = core.filter_map(|member| Some(plane.height(member.crossing?)));
        let near = heights.filter(|height| height.abs() < f64::from(TUKEY_REACH * noise));
        let (sum, count) = near.fold((0.0, 0), |(sum, count), height| (sum + height, count + 1));
        let offset = plane.offset + sum / count.max(LEAST_CROSSINGS) as f64;
        Some((OrientedPlane { offset, ..plane }, noise))
    }

    /// `plane` turned to `normal` about the middle of the chosen surfels, and the most it moves at any.
    fn turned(&self, plane: &OrientedPlane, normal: [f64; 3]) -> (OrientedPlane, f64) {
        let turn = sub(normal, plane.normal);
        let shifts = || self.chosen.iter().map(|member| dot(turn, member.surfel.centre()));
        let mean = shifts().sum::<f64>() / self.chosen.len() as f64;
        let moved = shifts().map(|shift| (shift - mean).abs()).fold(0.0, f64::max);
        (OrientedPlane { normal, offset: plane.offset + mean }, moved)
    }
}

/// How far a surfel's outside voxel is under, and its inside voxel over, the plane just above `level`.
fn wrong_sides(surfel: Surfel, consensus: Slab, level: i64) -> [i64; 2] {
    [level + 1 - consensus.height(surfel.outer()), consensus.height(surfel.voxel()) - level]
        .map(|by| by.max(0))
}

/// The height in `consensus` over which the outside begins, and whether the misses are over it
/// rather than under, unless they are noise.
fn parting_level(
    members: impl Iterator<Item = RegionSurfel> + Clone,
    consensus: Slab,
) -> Option<(i64, bool)> {
    let misses = |level: i64| {
        let sides = members.clone().map(|member| wrong_sides(member.surfel, consensus, level));
        let (under, over) =
            sides.fold((0.0, 0.0), |(under, over), [a, b]| (under + a as f64, over + b as f64));
        (level, under, over)
    };
    // A slab includes both its faces, which a digital plane does not: one of them may be a deposit.
    let levels = [consensus.upper, consensus.lower + consensus.scale() - 1].map(misses);
    let (level, under, over) =
        levels.into_iter().min_by(|a, b| (a.1 + a.2).total_cmp(&(b.1 + b.2)))?;
    (NOISE_BALANCE * f64::min(under, over) < under + over).then_some((level, over > under))
}
