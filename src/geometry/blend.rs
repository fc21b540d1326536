//! Blends the quadrics of overlapping discs into one candidate plane for each point.

use super::discs::{DiscMember, Discs};
use super::quadric::LocalQuadric;
use super::sheet::{LocalPlane, Observation, SurfaceSheet, Vector, median};
use crate::lattice::vector::{add, dot, scale, sub};

/// In squared voxels. Quadrics that fit better than this count alike. With less, a clean scan's
/// normals jump from one lucky quadric to the next; with more, its fillets are blurred.
const EXACT_FIT: f32 = 0.0002;
/// So do those within this many times the median misfit. With less, chance picks among quadrics that
/// are equally good; with more, those that reach over an edge keep their say.
const USUAL_MISFITS: f32 = 2.5;
/// A disc with fewer points fits anything, so its misfit says nothing.
const LEAST_POINTS: usize = 9;
/// The misfit that such a disc is given, in squared voxels: more than the steps of a binary image.
const UNKNOWN_MISFIT: f32 = 0.1;

/// Weighted sums over the quadrics that cover a point.
#[derive(Clone, Copy, Default)]
struct QuadricSum {
    gradient: Vector,
    value: f32,
    weight: f32,
    misfit: f32,
}

/// The candidates of one radius, and the memory to make them in.
#[derive(Default)]
pub(super) struct Blend {
    /// `None` for a point that is not wanted, or that no quadric covers.
    pub candidates: Vec<Option<LocalPlane>>,
    /// Each disc's say in the blend, which is zero if its quadric was refused.
    trust: Vec<f32>,
    quadrics: Vec<LocalQuadric>,
    observations: Vec<Observation>,
    sums: Vec<QuadricSum>,
    /// Each point's present residual, its candidate's, and a weight; then their weighted sums.
    residuals: Vec<[f32; 3]>,
    means: Vec<[f32; 3]>,
}

impl Blend {
    /// Fits every disc, and blends the quadrics that `admits` lets through.
    pub(super) fn fit(
        &mut self,
        sheet: &SurfaceSheet,
        discs: &Discs,
        radius: f32,
        admits: impl Fn(&[DiscMember], &LocalQuadric) -> bool,
    ) {
        self.observations.clear();
        self.observations.extend(sheet.points.iter().map(|point| sheet.observation(point)));
        self.sums.clear();
        self.sums.resize(sheet.points.len(), QuadricSum::default());
        let fit = |disc| LocalQuadric::fit(disc, &discs.nodes, &self.observations, radius);
        self.quadrics.clear();
        self.quadrics.extend(discs.iter().map(fit));
        self.trust.clear();
        self.trust.extend(self.quadrics.iter().map(|quadric| quadric.misfit));
        let usual_misfit = EXACT_FIT + USUAL_MISFITS * median(&mut self.trust);
        self.trust.clear();
        for (disc, quadric) in discs.iter().zip(&self.quadrics) {
            let misfit = quadric.misfit + UNKNOWN_MISFIT * f32::from(disc.len() < LEAST_POINTS);
            // A disc that reaches over an edge fits badly, and yields to those on either side.
            let fit = usual_misfit / (usual_misfit + misfit);
            let trust = if admits(disc, quadric) { fit * fit * fit } else { 0.0 };
            self.trust.push(trust);
            for &DiscMember { point, closeness } in disc {
                let (value, gradient) = quadric.at(discs.nodes[point as usize].position);
                // A quadric is least sure at its rim.
                let weight = trust * closeness * closeness * closeness;
                let sum = &mut self.sums[point as usize];
                sum.gradient = add(sum.gradient, scale(gradient, weight));
                sum.value += value * weight;
                sum.weight += weight;
                sum.misfit += misfit * weight;
            }
        }
        self.candidates.clear();
        self.candidates.extend(sheet.points.iter().zip(&self.sums).map(|(point, sum)| {
            if !(point.is_wanted && sum.weight.is_normal()) {
                return None;
            }
            let share = 1.0 / sum.weight;
            let gradient = scale(sum.gradient, share);
            let to_distance = 1.0 / dot(gradient, gradient).sqrt();
            let normal = scale(gradient, to_distance);
            let offset = dot(normal, sub(point.position(), point.crossing))
                - sum.value * share * to_distance;
            let slack = sheet.slack(point, normal);
            let residual = sheet.residual(offset, slack);
            let doubt = sum.misfit * share / (radius * radius);
            offset.is_finite().then_some(LocalPlane { normal, offset, residual, doubt })
        }));
    }

    /// Averages the residuals over each disc, and then over the discs that cover each point.
    pub(super) fn average_residuals(&mut self, sheet: &SurfaceSheet, discs: &Discs) {
        let own = &mut self.residuals;
        own.clear();
        own.extend(sheet.points.iter().zip(&self.candidates).map(|(point, candidate)| {
            candidate.map_or([0.0; 3], |new| [point.estimate.residual, new.residual, 1.0])
        }));
        self.means.clear();
        self.means.resize(sheet.points.len(), [0.0; 3]);
        for (disc, &trust) in discs.iter().zip(&self.trust) {
            let mut sum = [0.0; 3];
            for &DiscMember { point, closeness } in disc {
                sum = add(sum, scale(own[point as usize], closeness * closeness));
            }
            let mean = scale(sum, trust / (sum[2] + f32::EPSILON));
            for &DiscMember { point, closeness } in disc {
                let total = &mut self.means[point as usize];
                *total = add(*total, scale(mean, closeness * closeness));
            }
        }
    }

    /// Those averages for each point with a candidate: of the present estimates, and of the candidates.
    pub(super) fn mean_residuals(&self) -> impl Iterator<Item = Option<[f32; 2]>> {
        self.candidates.iter().zip(&self.means).map(|(candidate, &[old, new, weight])| {
            (candidate.is_some() && weight.is_normal()).then(|| [old / weight, new / weight])
        })
    }
}
