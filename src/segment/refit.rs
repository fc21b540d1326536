//! Fits a patch's plane in the middle between its inside and outside voxels, and measures how the
//! surface bends away from that plane.

use super::moments::Sums;
use super::quadric::{Quadric, TangentFrame, fit_quadrics};
use super::{Patch, Plane};
use crate::lattice::vector::{add, cross, dot, scale, unit};
use crate::surface::Surfel;

/// A surfel's centre in a tangent frame, and half the rise from its inside to its outside voxel.
#[derive(Clone, Copy)]
pub(super) struct Sample {
    pub u: f32,
    pub v: f32,
    pub height: f32,
    pub half_rise: f32,
}

impl Sample {
    /// How far the voxels are from being `margin` clear of the plane, on their own sides:
    /// positive when the plane is too low.
    #[inline]
    pub(super) fn signed_excess(&self, margin: f32) -> f32 {
        let gap = (self.half_rise - margin).max(0.0);
        self.height - self.height.max(-gap).min(gap)
    }
}

/// How a patch departs from its plane.
#[derive(Clone, Copy, Debug, Default)]
pub(super) struct Bend {
    pub quadric: Quadric,
    /// The root mean square of the part of the excess that a quadric explains.
    pub systematic: f32,
    /// The root mean square of the excess.
    pub excess: f32,
}

/// Working memory for one patch at a time.
#[derive(Default)]
pub(super) struct Refitter {
    samples: Vec<Sample>,
}

impl Refitter {
    /// `prior` is near the normal of `surfels`.
    pub(super) fn refit(
        &mut self,
        surfels: impl Iterator<Item = Surfel> + Clone,
        prior: [f64; 3],
    ) -> (Patch, TangentFrame) {
        let mut sums = Sums::about(surfels.clone().next().map_or([0.0; 3], Surfel::centre));
        surfels.clone().for_each(|surfel| sums.add(surfel.centre()));
        let moments = sums.moments();
        let frame = TangentFrame::new(moments.centre, moments.plane(prior).normal);
        self.samples.clear();
        // More samples would make the plane no better. An odd stride does not keep step with rows.
        const ENOUGH: usize = 1 << 18;
        match (moments.count / ENOUGH) | 1 {
            1 => surfels.for_each(|surfel| self.samples.push(frame.sample(surfel))),
            stride => {
                self.samples.extend(surfels.step_by(stride).map(|surfel| frame.sample(surfel)))
            }
        }

        // Least squares mistakes a few wide terraces for a slope. Only the voxels next to the plane
        // pin it down, so Newton steps then push it away from those, with a shrinking margin.
        let mut tilt = [0.0; 3];
        for margin in [0.25, 0.12, 0.08] {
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
        (Patch { moments, plane: Plane::through(point, normal) }, frame)
    }

    /// The slopes and lift that lower a Huber loss on the voxels nearer than `margin`.
    fn newton_step(&self, margin: f32) -> [f64; 3] {
        const OUTLIER: f32 = 0.3;
        const LANES: usize = 8;
        let mut totals = [0.0f64; 9];
        // Single precision vectorises; short blocks keep its sums accurate.
        for block in self.samples.chunks(128 * LANES) {
            let mut sums = [[0.0f32; LANES]; 9];
            for group in block.chunks(LANES) {
                for (lane, sample) in group.iter().enumerate() {
                    let Sample { u, v, .. } = *sample;
                    let excess = sample.signed_excess(margin);
                    let pull = excess.clamp(-OUTLIER, OUTLIER);
                    // The idle voxels damp the step, since it may bring them into play.
                    let w = if excess == 0.0 { 0.1 } else { 1.0 };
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
        let [a, b, c] = [[uu + 4.0, uv, u], [uv, vv + 4.0, v], [u, v, count + 0.1]];
        let adjugate = [cross(b, c), cross(c, a), cross(a, b)];
        adjugate.map(|row| dot(row, pull) / dot(a, adjugate[0]))
    }

    /// The mean squared excess of the patch just fitted.
    pub(super) fn roughness(&self) -> f64 {
        let squares =
            self.samples.iter().map(|sample| f64::from(sample.signed_excess(0.0).powi(2)));
        squares.sum::<f64>() / self.samples.len().max(1) as f64
    }

    /// How the patch just fitted bends.
    pub(super) fn bend(&self, frame: TangentFrame, plane: &Plane) -> Bend {
        let (quadric, systematic) = fit_quadrics(&self.samples, frame, plane);
        Bend { quadric, systematic: systematic as f32, excess: self.roughness().sqrt() as f32 }
    }
}

/// The plane in the middle between the inside and outside voxels of `surfels`.
#[cfg(feature = "python")]
pub(crate) fn middle_plane(
    surfels: impl Iterator<Item = Surfel> + Clone,
    prior: [f64; 3],
) -> Plane {
    Refitter::default().refit(surfels, prior).0.plane
}
