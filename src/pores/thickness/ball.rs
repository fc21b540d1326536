//! Fits a ball to the surface between the voxels, which is a small disc at each surfel.

use crate::error::Result;
use crate::geometry::Scene;
use crate::lattice::vector::{add, dot, each, length, scale, sub, unit};
use crate::memory::zeroed;
use crate::parallel::{self, LIGHT_CHUNK};
use crate::pores::grid::VoxelMetric;
use crate::surface::{Surface, SurfelId};
use crate::volume::{Domain, Occupancy};

/// The radius of a disc in voxels. Smaller, balls bulge between the surfels; larger, the discs stand
/// off a thin strut.
const DISC: f32 = 0.6;

/// How far a centre may move from its voxel along each axis, in voxels. The surfels that bound it are
/// sought one voxel away, so further, it could pass through others; less, it misses the axis of a rod.
const MOST_SHIFT: f32 = 0.8;

/// Surfels seen in directions this close (18°) are one bound. Wider, the ball grows between them in a
/// round pore; narrower only costs time.
const COS_SAME_BOUND: f32 = 0.95;

/// Steps of an offset in a voxel, and of a unit vector.
pub(super) const STEPS: f32 = 100.0;

/// In units of the metric.
#[derive(Clone, Copy, Debug, Default)]
pub(super) struct MedialBall {
    pub centre: [f32; 3],
    pub radius: f32,
}

/// The distance to a part of the surface, and the way in which it grows.
#[derive(Clone, Copy, Default)]
struct Clearance {
    distance: f32,
    away: [f32; 3],
}

pub(super) struct SurfaceDiscs<'a> {
    surface: &'a Surface,
    domain: Domain<'a>,
    pub metric: VoxelMetric,
    /// For each surfel the offset of its true point from its centre, and its normal.
    discs: Vec<[[i8; 3]; 2]>,
}

impl<'a> SurfaceDiscs<'a> {
    pub(super) fn new(scene: &Scene<'a>, metric: VoxelMetric) -> Result<Self> {
        let mut discs = zeroed::<[[i8; 3]; 2]>(scene.surface.len())?;
        parallel::for_each(
            discs.chunks_mut(LIGHT_CHUNK).zip(scene.surface.ids().chunks(LIGHT_CHUNK)),
            |(discs, ids)| {
                for (disc, id) in discs.iter_mut().zip(ids.iter()) {
                    let (position, normal) = scene.tangent(id);
                    let offset =
                        each(sub(position, scene.surface.faces()[id].centre()), |c| c as f32);
                    let normal = unit(std::array::from_fn(|k| normal[k] as f32 / metric.sides[k]))
                        .unwrap_or_default();
                    *disc = [offset, normal]
                        .map(|vector| vector.map(|c| (c * STEPS + 0.5f32.copysign(c)) as i8));
                }
            },
        );
        Ok(Self { surface: scene.surface, domain: scene.domain, metric, discs })
    }

    #[inline]
    pub(super) fn point(&self, id: SurfelId) -> [f32; 3] {
        let (centre, offset) =
            (self.surface.faces()[id].doubled_centre(), self.discs[id.index()][0]);
        let offset = each(offset, |c| f32::from(c) * (1.0 / STEPS));
        self.metric.scaled(add(each(centre, |c| c as f32 / 2.0), offset))
    }

    /// Of length 1 to within a hundredth.
    #[inline]
    pub(super) fn normal(&self, id: SurfelId) -> [f32; 3] {
        each(self.discs[id.index()][1], |c| f32::from(c) * (1.0 / STEPS))
    }

    /// The same in [`STEPS`].
    #[inline]
    pub(super) fn stepped_normal(&self, id: SurfelId) -> [i8; 3] {
        self.discs[id.index()][1]
    }

    /// Walks from surfel to surfel while that brings it nearer to `point`.
    fn slide_towards(&self, mut id: SurfelId, point: [f32; 3]) -> SurfelId {
        /// The feature transform starts it close; in a round pore it would go on and on.
        const MOST_STEPS: usize = 4;
        let square = |id: SurfelId| dot(sub(self.point(id), point), sub(self.point(id), point));
        let mut least = square(id);
        for _ in 0..MOST_STEPS {
            let start = id;
            for next in self.surface.neighbours()[start] {
                // No branch here could be predicted.
                let next = if self.surface.is_cap(next) { start } else { next };
                let square = square(next);
                (id, least) =
                    std::hint::select_unpredictable(square < least, (next, square), (id, least));
            }
            if id == start {
                break;
            }
        }
        id
    }

    /// Whether the surface ends beside this surfel. It is taken to go on in its tangent plane.
    fn is_cut(&self, id: SurfelId) -> bool {
        self.surface.neighbours()[id].into_iter().any(|next| self.surface.is_cap(next))
    }

    pub(super) fn is_unknown(&self, point: [f32; 3]) -> bool {
        let voxel = std::array::from_fn(|k| (point[k] / self.metric.sides[k] + 0.5).floor() as i32);
        self.domain.at(voxel) == Occupancy::Unknown
    }

    fn clearance(&self, id: SurfelId, point: [f32; 3], is_solid: bool) -> Clearance {
        let inwards =
            scale(unit(self.normal(id)).unwrap_or_default(), if is_solid { -1.0 } else { 1.0 });
        let gap = sub(point, self.point(id));
        let height = dot(gap, inwards);
        let aside = sub(gap, scale(inwards, height));
        let disc = DISC * self.metric.voxel();
        // A voxel may lie a little on the wrong side of the smooth surface.
        if height > -disc
            && (length(aside) <= disc
                || self.is_cut(id) && self.is_unknown(sub(point, scale(inwards, height))))
        {
            return Clearance { distance: height, away: inwards };
        }
        let gap = sub(gap, scale(aside, (disc / length(aside)).min(1.0)));
        Clearance { distance: length(gap), away: unit(gap).unwrap_or(inwards) }
    }

    /// The largest ball near `point` that the surface round up to 17 `surfels` allows.
    pub(super) fn fit_ball(
        &self,
        point: [f32; 3],
        is_solid: bool,
        surfels: impl Iterator<Item = SurfelId>,
    ) -> MedialBall {
        let (mut bounds, mut seen, mut count) = ([Clearance::default(); 17], [[0.0; 3]; 17], 0);
        for id in surfels {
            // From close by, directions differ even on one face, and its normal says more.
            let gap = sub(point, self.point(id));
            let inwards = scale(self.normal(id), if is_solid { -1.0 } else { 1.0 });
            let way = if dot(gap, gap) < 9.0 { inwards } else { unit(gap).unwrap_or_default() };
            if seen[..count].iter().all(|&other| dot(other, way) < COS_SAME_BOUND) {
                (seen[count], bounds[count]) =
                    (way, self.clearance(self.slide_towards(id, point), point, is_solid));
                count += 1;
            }
        }
        let (shift, radius) = widest(&bounds[..count], self.metric.scaled([MOST_SHIFT; 3]));
        MedialBall { centre: add(point, shift), radius }
    }
}

/// The shift within `limits` that makes the least of the linear `bounds` greatest, or nearly, and that.
fn widest(bounds: &[Clearance], limits: [f32; 3]) -> ([f32; 3], f32) {
    let least = |shift: [f32; 3]| {
        bounds
            .iter()
            .map(|bound| bound.distance + dot(bound.away, shift))
            .fold(f32::INFINITY, f32::min)
    };
    let nearest = bounds
        .iter()
        .fold(bounds[0], |best, &bound| if bound.distance < best.distance { bound } else { best });
    // Straight away from the nearest bound, until another is as near: the middle of a plate.
    let meets = bounds
        .iter()
        .map(|bound| (bound.distance - nearest.distance) / (1.0 - dot(bound.away, nearest.away)));
    let walls = (0..3).map(|k| limits[k] / nearest.away[k].abs());
    let mut shift = scale(
        nearest.away,
        meets.filter(|way| *way > 0.0).chain(walls).fold(f32::INFINITY, f32::min),
    );
    if !shift.iter().all(|c| c.is_finite()) || least(shift) < nearest.distance {
        shift = [0.0; 3];
    }
    let mut radius = least(shift);
    // Rods and balls have a ridge or a peak instead, which a pattern search climbs.
    for step in [0.5, 0.25, 0.12, 0.06].into_iter().filter(|_| bounds.len() > 3) {
        let from = shift;
        // All 27 shifts at once, so that the loops are vectorised.
        let along = |k: usize| {
            [-step, 0.0, step]
                .map(|way: f32| (from[k] + way * limits[k]).clamp(-limits[k], limits[k]))
        };
        let ([xs, ys, zs], mut radii) = ([along(0), along(1), along(2)], [[f32::INFINITY; 9]; 3]);
        for &Clearance { distance, away } in bounds {
            let layer: [f32; 9] =
                std::array::from_fn(|k| away[0] * xs[k % 3] + away[1] * ys[k / 3]);
            for (radii, z) in radii.iter_mut().zip(zs) {
                for (least, rise) in radii.iter_mut().zip(layer) {
                    let room = distance + (rise + away[2] * z);
                    *least = if room < *least { room } else { *least };
                }
            }
        }
        for (k, &tried) in radii.as_flattened().iter().enumerate() {
            if tried > radius {
                (shift, radius) = ([xs[k % 3], ys[k / 3 % 3], zs[k / 9]], tried);
            }
        }
    }
    (shift, radius)
}
