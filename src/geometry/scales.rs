//! Widens the discs for as long as the surface allows.
//!
//! A wider fit always leaves a larger residual, because it follows less of the noise. Growth from
//! that cause is a share of the residual itself, and falls with the radius; growth from a shape that
//! the quadrics cannot follow rises with it. Each point moves to the wider fit as far as the growth
//! round it is of the first kind. So the noise is judged where it is, and need not be known.

use super::blend::Blend;
use super::creases;
use super::discs::Discs;
use super::sheet::{LocalPlane, SurfaceSheet, median};
use crate::lattice::vector::{add, scale, sub, unit};

/// The first radius in voxels: the least at which a disc holds three points for each unknown.
const FIRST_RADIUS: f32 = 2.1;
/// The same for midpoints. Smaller discs would follow the steps of the voxels.
const FIRST_BINARY_RADIUS: f32 = 3.2;
/// From one radius to the next. Less costs time, and more skips the radius that suits.
const WIDENING: f32 = 1.45;
/// In voxels. Wider discs gain little, and would need a wider margin round each tile.
const LAST_RADIUS: f32 = 15.0;

/// At a radius of one voxel, the growth that noise explains, as a multiple of the residual. It falls
/// with the cube of the radius. With less, noise stays; with more, fillets are flattened.
const NOISE_GROWTH: f32 = 200.0;
/// The growth from the first radius to the second, as a multiple of the residual, for noise whose
/// grains are about two voxels wide. With less, all noisy scans are smoothed more.
const USUAL_GROWTH: f32 = 1.9;
/// With less, coarse noise stays; with more, a rough surface passes for a noisy one.
const MOST_GRAININESS: f32 = 6.0;
/// The noise at a point is its residual, kept between the sheet's median and this many times that.
/// With less, the rougher parts of a scan stay rough; with more, narrow fillets pass for noise.
const NOISE_SPREAD: f32 = 2.0;
/// In squared voxels. A residual below this is mostly the shape's, and counts for less than noise.
/// With less, clean scans are blurred; with more, faint noise stays.
const FAINT_RESIDUAL: f32 = 0.00015;
/// What rounding and interpolation add to the noise of crossings, in squared voxels. With less,
/// their ripple shows in the curvature of a clean scan.
const CROSSING_RESIDUAL: f32 = 0.000005;
/// The same for midpoints, in voxels. The true surface parts all voxels, but a fit misses a few.
const STEP_RESIDUAL: f32 = 0.0016;
/// A point that takes less of a candidate needs no wider disc. Less costs time, and more leaves noise.
const LEAST_SHARE: f32 = 0.35;
/// A disc stops where the normals have turned further than this from its centre's, so that it
/// does not go round the rim of a thin plate.
const COS_FOLD: f32 = -0.1;

/// One thread's memory for estimating the tangent planes of a sheet.
#[derive(Default)]
pub(super) struct ScaleSelector {
    discs: Discs,
    blend: Blend,
    /// The points that may gain from a wider disc.
    widening: Vec<bool>,
    /// How much of its last candidate each point took.
    shares: Vec<f32>,
}

impl ScaleSelector {
    /// Replaces the first guess of each wanted point by its estimate, and cuts the links at creases.
    pub(super) fn estimate(&mut self, sheet: &mut SurfaceSheet) {
        let mut radius = if sheet.is_binary { FIRST_BINARY_RADIUS } else { FIRST_RADIUS };
        self.widening.clear();
        self.widening.extend(sheet.points.iter().map(|point| point.is_wanted));
        self.fit(sheet, radius);
        for (point, candidate) in sheet.points.iter_mut().zip(&self.blend.candidates) {
            point.estimate = candidate.unwrap_or(point.estimate);
        }
        if let Some(allowance) = creases::allowance(sheet) {
            creases::fit_sides(sheet, &mut self.discs, &mut self.blend);
            self.blend.average_residuals(sheet, &self.discs);
            self.judge(|_| allowance);
            self.accept(sheet);
            creases::cut_links(sheet, &self.shares);
        }
        let floor = if sheet.is_binary { STEP_RESIDUAL } else { CROSSING_RESIDUAL };
        let mut graininess = None;
        while radius * WIDENING <= LAST_RADIUS && self.widening.contains(&true) {
            radius *= WIDENING;
            self.fit(sheet, radius);
            self.blend.average_residuals(sheet, &self.discs);
            let median = self.median_of(|[old, _]| old);
            let graininess = *graininess.get_or_insert_with(|| self.graininess(sheet, median));
            let explained = graininess * NOISE_GROWTH / (radius * radius * radius);
            self.judge(|old| {
                let noise = old.min(NOISE_SPREAD * median).max(median);
                explained * (noise * noise / (noise + FAINT_RESIDUAL) + floor)
            });
            for (share, widening) in self.shares.iter_mut().zip(&mut self.widening) {
                *share *= f32::from(*widening);
                *widening = *share > LEAST_SHARE;
            }
            self.accept(sheet);
        }
    }

    fn fit(&mut self, sheet: &SurfaceSheet, radius: f32) {
        self.discs.cover(sheet, &self.widening, radius, |point| point.estimate.normal, COS_FOLD);
        self.blend.fit(sheet, &self.discs, radius, |_, _| true);
    }

    /// How many times the usual growth the sheet's noise brings. Coarse grains hide from the first
    /// fits, which follow them, and show as a steep growth nearly everywhere at the second radius.
    fn graininess(&mut self, sheet: &SurfaceSheet, residual: f32) -> f32 {
        if sheet.is_binary {
            return 1.0;
        }
        let growth = self.median_of(|[old, new]| new - old);
        let steepness = growth / (USUAL_GROWTH * (residual + FAINT_RESIDUAL));
        (steepness * steepness * steepness).clamp(1.0, MOST_GRAININESS)
    }

    /// The median of a function of the residuals round the points that are still widening.
    fn median_of(&mut self, value: impl Fn([f32; 2]) -> f32) -> f32 {
        let residuals = self.blend.mean_residuals().zip(&self.widening);
        let sample = &mut self.shares;
        sample.clear();
        sample.extend(
            residuals.filter_map(|(found, &widening)| found.filter(|_| widening).map(&value)),
        );
        median(sample)
    }

    /// Sets the shares. One half goes with a growth of the residual by what `allowed` makes of it.
    fn judge(&mut self, allowed: impl Fn(f32) -> f32) {
        self.shares.clear();
        self.shares.extend(self.blend.mean_residuals().map(|found| {
            found.map_or(0.0, |[old, new]| {
                let excess = (new - old).max(0.0) / allowed(old).max(f32::MIN_POSITIVE);
                1.0 / (1.0 + excess * excess)
            })
        }));
    }

    fn accept(&self, sheet: &mut SurfaceSheet) {
        let moves = self.blend.candidates.iter().zip(&self.shares);
        for (point, (candidate, &share)) in sheet.points.iter_mut().zip(moves) {
            let Some(new) = candidate.filter(|_| share > 0.0) else { continue };
            let old = point.estimate;
            let mix = |old: f32, new: f32| old + share * (new - old);
            let normal = add(old.normal, scale(sub(new.normal, old.normal), share));
            point.estimate = LocalPlane {
                normal: unit(normal).unwrap_or(new.normal),
                offset: mix(old.offset, new.offset),
                // The next radius is judged on its own growth, not on what this one left over.
                residual: if share > LEAST_SHARE { new.residual } else { old.residual },
                doubt: mix(old.doubt, new.doubt),
            };
        }
    }
}
