//! Blends the quadrics of overlapping discs into one candidate plane for each point.

use super::discs::{Disc, Discs};
use super::quadric::{LocalQuadric, Quadrics, TERMS, WEIGHT, fit_all};
use super::sheet::{SurfaceSheet, TangentPlanes, median, vector_in};
use super::sites::SiteBlock;
use crate::lattice::vector::{add, dot, scale, sub};
use crate::simd::*;

/// In squared voxels. Quadrics that fit better than this count alike. With less, a clean scan's
/// normals jump from one lucky quadric to the next; with more, its fillets are blurred.
const EXACT_FIT: f32 = 0.0002;
/// So do those within this many times the median misfit. With less, chance picks among quadrics that
/// are equally good; with more, those that reach over an edge keep their say.
const USUAL_MISFITS: f32 = 1.8;
/// A disc with fewer points fits anything, so its misfit says nothing.
const LEAST_POINTS: u32 = 9;
/// The misfit that such a disc is given, in squared voxels: more than the steps of a binary image.
const UNKNOWN_MISFIT: f32 = 0.1;
/// A smaller weight in a blend counts as none, since its square would be lost to rounding.
pub(super) const LEAST_WEIGHT: f32 = 1e-18;

/// The candidates of one block.
#[derive(Clone, Copy, Default)]
pub(super) struct CandidateBlock {
    pub planes: TangentPlanes,
    /// A bit for each point that is wanted, and that a quadric covers.
    pub lanes: u64,
}

/// So many sums for each point of a block.
#[derive(Clone, Copy)]
#[repr(align(32))]
pub(super) struct SumBlock<const N: usize>(pub [Lane8; N]);

impl<const N: usize> SumBlock<N> {
    const ZERO: Self = Self([[0.0; LANES]; N]);

    #[inline(always)]
    fn add<S: Simd>(&mut self, values: &[f32; N], weights: Floats<S>) {
        for (sum, &value) in self.0.iter_mut().zip(values) {
            *sum = *(load(weights.simd, sum) + weights * value);
        }
    }
}

/// The candidates of one radius, and the memory to make them in.
#[derive(Default)]
pub(super) struct Blend {
    pub candidates: Vec<CandidateBlock>,
    /// The averaged residuals of the present estimates and of the candidates, both times
    /// the weight that follows them.
    pub means: Vec<SumBlock<3>>,
    /// Each disc's say in the blend, which is zero if its quadric was refused.
    trust: Vec<f32>,
    quadrics: Vec<LocalQuadric>,
    /// The weighted sum of the quadrics that cover each point. Reading them leaves zeros.
    sums: Vec<SumBlock<TERMS>>,
    /// As `means`, for each point alone.
    residuals: Vec<SumBlock<3>>,
}

impl Blend {
    /// Fits every disc, and adds the quadrics that `admits` lets through to the blend.
    pub(super) fn fit(
        &mut self,
        discs: &Discs,
        sites: &[SiteBlock],
        radius: f32,
        admits: impl Fn(&Disc, &LocalQuadric) -> bool,
    ) {
        fit_all(discs, sites, radius, &mut self.quadrics);
        let misfit = |disc: usize| Some(self.quadrics[disc].misfit());
        let usual = EXACT_FIT + USUAL_MISFITS * median(discs.all.len(), misfit);
        self.trust.clear();
        self.trust.extend(discs.all.iter().zip(&mut self.quadrics).map(|(disc, quadric)| {
            quadric.add_misfit(UNKNOWN_MISFIT * f32::from(disc.points < LEAST_POINTS));
            // A disc that reaches over an edge fits badly, and yields to those on either side.
            let fit = usual / (usual + quadric.misfit());
            if admits(disc, quadric) { fit * fit * fit } else { 0.0 }
        }));
        self.sums.resize(sites.len(), SumBlock::ZERO);
        vectorised!(simd => self.add_quadrics(simd, discs));
    }

    #[inline(always)]
    fn add_quadrics<S: Simd>(&mut self, simd: S, discs: &Discs) {
        let sums = &mut self.sums[..];
        for ((disc, quadric), &trust) in discs.all.iter().zip(&self.quadrics).zip(&self.trust) {
            if trust == 0.0 {
                continue;
            }
            let terms = quadric.terms;
            for (block, closeness) in discs.members_of(disc) {
                // A quadric is least sure at its rim.
                let closeness = load(simd, closeness);
                sums[block].add(&terms, closeness * closeness * closeness * trust);
            }
        }
    }

    /// Gives each point the tangent plane of its blend, and notes its residuals.
    pub(super) fn propose(&mut self, sheet: &SurfaceSheet, radius: f32) {
        self.candidates.resize(sheet.blocks.len(), CandidateBlock::default());
        self.residuals.resize(sheet.blocks.len(), SumBlock::ZERO);
        vectorised!(simd => self.propose_blocks(simd, sheet, radius));
    }

    #[inline(always)]
    fn propose_blocks<S: Simd>(&mut self, simd: S, sheet: &SurfaceSheet, radius: f32) {
        let (zero, one) = (splat(simd, 0.0), splat(simd, 1.0));
        let blocks = sheet.blocks.iter().zip(&mut self.sums).zip(&mut self.residuals);
        for (((block, sums), residuals), candidates) in blocks.zip(&mut self.candidates) {
            (candidates.lanes, *residuals) = (0, SumBlock::ZERO);
            if load(simd, &sums.0[WEIGHT]).simd_eq(zero).all_true() {
                continue;
            }
            let blend = Quadrics::from_terms(simd, &sums.0);
            *sums = SumBlock::ZERO;
            let is_wanted = load(simd, &block.is_wanted).simd_gt(zero);
            let is_covered = is_wanted & blend.weight.simd_gt(LEAST_WEIGHT);
            if is_covered.all_false() {
                continue;
            }
            let position = block.positions(simd);
            let (value, gradient) = blend.at(position);
            let to_distance = dot(gradient, gradient).sqrt().recip();
            let normal = scale(gradient, to_distance);
            let offset =
                dot(normal, sub(position, load3(simd, &block.crossing))) - value * to_distance;
            let residual = match sheet.is_binary {
                true => larger(offset.abs() - block.slack(simd, normal), zero),
                false => offset * offset,
            };
            let doubt = blend.misfit / (blend.weight * (radius * radius));
            let is_found = is_covered & offset.is_finite();
            let (normal, offset) = (stored3(normal), *offset);
            candidates.planes =
                TangentPlanes { normal, offset, residual: *residual, doubt: *doubt };
            candidates.lanes = is_found.to_bitmask();
            let old = is_found.select(load(simd, &block.estimate.residual), zero);
            residuals.0 =
                stored3([old, is_found.select(residual, zero), is_found.select(one, zero)]);
        }
    }

    /// Averages the residuals over each disc, and then over the discs that cover each point.
    pub(super) fn average_residuals(&mut self, discs: &Discs) {
        self.means.clear();
        self.means.resize(self.residuals.len(), SumBlock::ZERO);
        let (own, means) = (&self.residuals[..], &mut self.means[..]);
        vectorised!(simd => for (disc, &trust) in discs.all.iter().zip(&self.trust) {
            if trust == 0.0 {
                continue;
            }
            let mut sum = splat3(simd, [0.0; 3]);
            for (block, closeness) in discs.members_of(disc) {
                let closeness = load(simd, closeness);
                sum = add(sum, scale(load3(simd, &own[block].0), closeness * closeness));
            }
            let sum = [sum[0].reduce_sum(), sum[1].reduce_sum(), sum[2].reduce_sum()];
            let mean = scale(sum, trust / (sum[2] + f32::EPSILON));
            for (block, closeness) in discs.members_of(disc) {
                let closeness = load(simd, closeness);
                means[block].add(&mean, closeness * closeness);
            }
        });
    }

    /// Those averages, of the present estimates and of the candidates, if the point has any.
    pub(super) fn mean_residuals(&self, point: usize) -> Option<[f32; 2]> {
        let [old, new, weight] = vector_in(&self.means[point / LANES].0, point % LANES);
        (weight > LEAST_WEIGHT).then(|| [old / weight, new / weight])
    }
}
