//! Fits a patch's plane in the middle between its inside and outside voxels, and measures how the
//! surface bends away from that plane.
//!
//! Least squares on the surfels' centres mistakes a few wide terraces for a slope. Only the voxels
//! next to the plane pin it down, so Newton steps then push it away from those, as a soft-margin
//! classifier of inside against outside voxels would.

use super::moments::{Patch, PointSums};
use super::quadric::{Quadric, fit_quadrics};
use super::tangent_frame::{HeightSample, TangentFrame};
use crate::error::Result;
use crate::index::{TiSlice, TiVec};
use crate::lattice::vector::{add, cross, dot, scale, unit};
use crate::parallel;
use crate::progress::Progress;
use crate::segment::{OrientedPlane, RegionId, RegionMembers};
use crate::surface::{Surface, Surfel};

/// A larger patch is sampled, since more surfels would make its plane no better, only slower.
const ENOUGH_SAMPLES: usize = 1 << 18;

/// In voxels, one for each Newton step: how clear of the plane the voxels are asked to be. A wide
/// margin finds the slope from afar; a narrow one is not biased by the stairs.
const MARGINS: [f32; 3] = [0.25, 0.12, 0.08];

/// In voxels: where the Huber loss turns linear. Higher, deposits lift the plane; lower, a plane
/// that starts badly moves too slowly.
const HUBER_KNEE: f32 = 0.3;

/// The weight, in the Hessian, of a surfel that is clear of the margin. Less lets a step overshoot
/// into those surfels; more shortens every step.
const IDLE_WEIGHT: f32 = 0.1;

/// Added to the Hessian for the slopes, in voxels², and for the lift. With less, a sliver's plane
/// spins about its length; with more, small faces keep their least-squares plane.
const SLOPE_RIDGE: f64 = 4.0;
const LIFT_RIDGE: f64 = 0.1;

/// How a patch departs from its plane.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct Bend {
    pub quadric: Quadric,
    /// The root mean square of the part of the excess that a quadric explains.
    pub systematic: f32,
    /// The root mean square of the excess.
    pub excess: f32,
}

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
    ) -> (Patch, TangentFrame) {
        let mut sums = PointSums::about(surfels.clone().next().map_or([0.0; 3], Surfel::centre));
        surfels.clone().for_each(|surfel| sums.add(surfel.centre()));
        let moments = sums.moments();
        let frame = TangentFrame::new(moments.centre, moments.plane(prior).normal);
        self.samples.clear();
        // An odd stride does not keep step with rows.
        match (moments.count / ENOUGH_SAMPLES) | 1 {
            1 => surfels.for_each(|surfel| self.samples.push(frame.sample(surfel))),
            stride => {
                self.samples.extend(surfels.step_by(stride).map(|surfel| frame.sample(surfel)))
            }
        }

        let mut tilt = [0.0; 3];
        for margin in MARGINS {
            let step = self.newton_step(margin);
            let [du, dv, lift] = step.map(|c| c as f32);
            for sample in &mut self.samples {
                sample.height -= du * sample.u + dv * sample.v + lift;
            }
            tilt = add(tilt, step);
        }
        let point = add(frame.origin, scale(frame.normal(), tilt[2]));
        // What rounding leaves of a component would show in every export of an upright face.
        let normal = frame.tilted([tilt[0], tilt[1]]).map(|c| if c.abs() < 1e-7 { 0.0 } else { c });
        let normal = unit(normal).unwrap_or(prior);
        let frame = TangentFrame { origin: point, ..frame };
        (Patch { moments, plane: OrientedPlane::through(point, normal) }, frame)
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
    pub(crate) fn roughness(&self) -> f64 {
        let squares =
            self.samples.iter().map(|sample| f64::from(sample.signed_excess(0.0).powi(2)));
        squares.sum::<f64>() / self.samples.len().max(1) as f64
    }

    /// How the patch just fitted bends.
    pub(crate) fn bend(&self, frame: TangentFrame, plane: &OrientedPlane) -> Bend {
        let (quadric, systematic) = fit_quadrics(&self.samples, frame, plane);
        Bend { quadric, systematic: systematic as f32, excess: self.roughness().sqrt() as f32 }
    }
}

/// The plane in the middle between the inside and outside voxels of `surfels`.
#[cfg(feature = "python")]
pub(crate) fn middle_plane(
    surfels: impl Iterator<Item = Surfel> + Clone,
    prior: [f64; 3],
) -> OrientedPlane {
    Refitter::default().refit(surfels, prior).0.plane
}

/// Refits every patch, and takes one more figure from each while its samples are at hand.
pub(crate) fn refit_all<T: Send + Default + Clone>(
    surface: &Surface,
    members: &RegionMembers,
    normals: &TiSlice<RegionId, [f64; 3]>,
    figure: impl Fn(&Refitter, &Patch, TangentFrame) -> T + Sync,
    progress: &dyn Progress,
) -> Result<(TiVec<RegionId, Patch>, TiVec<RegionId, T>)> {
    let (mut patches, mut figures) =
        (vec![Patch::default(); normals.len()], vec![T::default(); normals.len()]);
    let batch = parallel::batch_size(normals.len());
    let batches = patches.chunks_mut(batch).zip(figures.chunks_mut(batch)).enumerate();
    parallel::for_each_in_turn(
        batches,
        Refitter::default,
        |refitter, (index, (patches, figures))| {
            let ids = (index * batch..).map(RegionId::from);
            for (id, (patch, value)) in ids.zip(patches.iter_mut().zip(figures)) {
                let frame;
                let surfels = members.of(id).map(|member| surface.faces()[member]);
                (*patch, frame) = refitter.refit(surfels, normals[id]);
                *value = figure(refitter, patch, frame);
            }
            progress.step(0)
        },
    )?;
    Ok((patches.into(), figures.into()))
}
