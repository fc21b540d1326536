//! Fits a patch's plane in the middle between its inside and outside voxels.
//!
//! Least squares on the surfels' centres mistakes a few wide terraces for a slope. Only the voxels
//! next to the plane pin it down, so Newton steps then push it away from those, as a soft-margin
//! classifier of inside against outside voxels would.

use super::heights::{HUBER_KNEE, IDLE_WEIGHT};
use super::moments::{Patch, PointSums};
use super::tangent_frame::{HeightSample, TangentFrame, stride};
use crate::error::Result;
use crate::index::{TiSlice, TiVec};
use crate::lattice::vector::{add, cross, dot};
use crate::progress::Progress;
use crate::segment::{RegionId, RegionMembers};
use crate::surface::{Surface, Surfel};

/// In voxels, one for each Newton step: how clear of the plane the voxels are asked to be. A wide
/// margin finds the slope from afar; a narrow one is not biased by the stairs.
const MARGINS: [f32; 3] = [0.25, 0.12, 0.08];

/// Added to the Hessian for the slopes, in voxels², and for the lift. With less, a sliver's plane
/// spins about its length; with more, small faces keep their least-squares plane.
const SLOPE_RIDGE: f64 = 4.0;
const LIFT_RIDGE: f64 = 0.1;

/// Working memory for one patch at a time.
#[derive(Default)]
pub(crate) struct Refitter {
    samples: Vec<HeightSample>,
}

impl Refitter {
    /// `prior` is near the normal of `surfels`.
    pub(crate) fn refit(
        &mut self,
        surfels: impl Iterator<Item = Surfel> + Clone,
        prior: [f64; 3],
    ) -> Patch {
        let mut sums = PointSums::about(surfels.clone().next().map_or([0.0; 3], Surfel::centre));
        surfels.clone().for_each(|surfel| sums.add(surfel.centre()));
        let moments = sums.moments();
        let frame = TangentFrame::new(moments.centre, moments.plane(prior).normal);
        self.samples.clear();
        self.samples.extend(surfels.step_by(stride(moments.count)).map(|s| frame.sample(s)));

        let mut tilt = [0.0; 3];
        for margin in MARGINS {
            let step = self.newton_step(margin);
            let [du, dv, lift] = step.map(|c| c as f32);
            for sample in &mut self.samples {
                sample.height -= du * sample.u + dv * sample.v + lift;
            }
            tilt = add(tilt, step);
        }
        Patch { moments, plane: frame.plane([tilt[2], tilt[0], tilt[1]]) }
    }

    /// The slopes and lift that lower a Huber loss on the voxels nearer than `margin`.
    fn newton_step(&self, margin: f32) -> [f64; 3] {
        const LANES: usize = 8;
        let mut totals = [0.0f64; 9];
        // Single precision vectorises; short blocks keep its sums accurate.
        for block in self.samples.chunks(128 * LANES) {
            let mut sums = [[0.0f32; LANES]; 9];
            for group in block.chunks(LANES) {
                for (lane, sample) in group.iter().enumerate() {
                    let HeightSample { u, v, .. } = *sample;
                    let excess = sample.signed_excess(margin);
                    let pull = excess.clamp(-HUBER_KNEE, HUBER_KNEE);
                    let w = if excess == 0.0 { IDLE_WEIGHT } else { 1.0 };
                    let terms = [
                        w * u * u,
                        w * u * v,
                        w * u,
                        w * v * v,
                        w * v,
                        w,
                        pull * u,
                        pull * v,
                        pull,
                    ];
                    for (sum, term) in sums.iter_mut().zip(terms) {
                        sum[lane] += term;
                    }
                }
            }
            for (total, sum) in totals.iter_mut().zip(sums) {
                *total += f64::from(sum.iter().sum::<f32>());
            }
        }
        let [uu, uv, u, vv, v, count, pull @ ..] = totals;
        let [a, b, c] =
            [[uu + SLOPE_RIDGE, uv, u], [uv, vv + SLOPE_RIDGE, v], [u, v, count + LIFT_RIDGE]];
        let adjugate = [cross(b, c), cross(c, a), cross(a, b)];
        adjugate.map(|row| dot(row, pull) / dot(a, adjugate[0]))
    }

    /// The mean squared excess of the patch just fitted.
    fn roughness(&self) -> f64 {
        let squares =
            self.samples.iter().map(|sample| f64::from(sample.signed_excess(0.0).powi(2)));
        squares.sum::<f64>() / self.samples.len().max(1) as f64
    }
}

/// Refits every patch, and gives the mean squared excess of each.
pub(crate) fn refit_all(
    surface: &Surface,
    members: &RegionMembers,
    patches: &TiSlice<RegionId, Patch>,
    progress: &dyn Progress,
) -> Result<(TiVec<RegionId, Patch>, TiVec<RegionId, f64>)> {
    let fits = members.map(Refitter::default, |refitter, id| {
        let surfels = members.of(id).map(|member| surface.faces()[member]);
        let patch = refitter.refit(surfels, patches[id].plane.normal);
        progress.step(0).map(|()| (patch, refitter.roughness()))
    })?;
    Ok(fits.into_iter().unzip())
}
