//! Blends the quadrics of overlapping discs into one candidate plane for each point.

use super::discs::{Disc, Discs};
use super::nodes::{NodeGraph, Nodes};
use super::quadric::{LocalQuadric, Quadrics, fit_all};
use super::sheet::{SurfaceSheet, TangentPlanes, median};
use crate::lattice::vector::{dot, scale, sub};
use crate::simd::*;

/// In squared voxels. Quadrics that fit better than this count alike. With less, a clean scan's
/// normals jump from one lucky quadric to the next; with more, its fillets are blurred.
const EXACT_FIT: f32 = 0.0002;
/// So do those within this many times the median misfit. With less, chance picks among quadrics that
/// are equally good; with more, those that reach over an edge keep their say.
const USUAL_MISFITS: f32 = 1.8;
/// A disc with fewer nodes fits anything, so its misfit says nothing.
const LEAST_NODES: u32 = 9;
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

/// The candidates of one radius, and the memory to make them in.
#[derive(Default)]
pub(super) struct Blend {
    pub candidates: Vec<CandidateBlock>,
    /// For each node, the averaged residuals of the present estimates and of the candidates, both times
    /// the weight that follows them.
    pub means: Vec<[Quad; 1]>,
    /// Each disc's say in the blend, which is zero if its quadric was refused.
    trust: Vec<f32>,
    quadrics: Vec<LocalQuadric>,
    /// For each node, the weighted sum of the quadrics that cover it.
    sums: Vec<[Quad; 3]>,
    /// As `means`, for the node's own points.
    residuals: Vec<Quad>,
}

impl Blend {
    /// Fits every disc, and blends the quadrics that `admits` lets through.
    pub(super) fn fit(
        &mut self,
        discs: &Discs,
        nodes: &Nodes,
        radius: f32,
        admits: impl Fn(&Disc, &LocalQuadric) -> bool,
    ) {
        fit_all(discs, nodes, radius, &mut self.quadrics);
        let misfit = |disc: usize| Some(self.quadrics[disc].misfit());
        let usual = EXACT_FIT + USUAL_MISFITS * median(discs.all.len(), misfit);
        self.trust.clear();
        self.trust.extend(discs.all.iter().zip(&mut self.quadrics).map(|(disc, quadric)| {
            quadric.add_misfit(UNKNOWN_MISFIT * f32::from(disc.len < LEAST_NODES));
            // A disc that reaches over an edge fits badly, and yields to those on either side.
            let fit = usual / (usual + quadric.misfit());
            if admits(disc, quadric) { fit * fit * fit } else { 0.0 }
        }));
        self.sums.clear();
        self.sums.resize(nodes.sites.len(), [[0.0; 4]; 3]);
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
            for (&node, &closeness) in discs.members_of(disc) {
                // A quadric is least sure at its rim.
                let (sum, weight) =
                    (&mut sums[node as usize], trust * closeness * closeness * closeness);
                for part in 0..3 {
                    add_to(simd, &mut sum[part], &terms[part], weight);
                }
            }
        }
    }

    /// Gives each point the tangent plane of its node's blend, and sums the residuals of each node.
    pub(super) fn propose(&mut self, sheet: &SurfaceSheet, graph: &NodeGraph, radius: f32) {
        self.candidates.resize(sheet.blocks.len(), CandidateBlock::default());
        self.residuals.clear();
        self.residuals.resize(graph.seeds.len(), [0.0; 4]);
        vectorised!(simd => self.propose_blocks(simd, sheet, graph, radius));
    }

    #[inline(always)]
    fn propose_blocks<S: Simd>(
        &mut self,
        simd: S,
        sheet: &SurfaceSheet,
        graph: &NodeGraph,
        radius: f32,
    ) {
        let (zero, one) = (splat(simd, 0.0), splat(simd, 1.0));
        let blocks = sheet.blocks.iter().zip(graph.block_nodes());
        for ((block, nodes), candidates) in blocks.zip(&mut self.candidates) {
            candidates.lanes = 0;
            let is_wanted = load(simd, &block.is_wanted).simd_gt(zero);
            if is_wanted.all_false() {
                continue;
            }
            let blend = Quadrics::from_terms(gather(simd, &self.sums, nodes));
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
            let terms =
                quads([old, is_found.select(residual, zero), is_found.select(one, zero), zero]);
            for lane in 0..LANES {
                add_to(simd, &mut self.residuals[nodes[lane] as usize], &terms[lane], 1.0);
            }
        }
    }

    /// Averages the residuals over each disc, and then over the discs that cover each node.
    pub(super) fn average_residuals(&mut self, discs: &Discs) {
        self.means.clear();
        self.means.resize(self.residuals.len(), [[0.0; 4]]);
        let (own, means) = (&self.residuals[..], &mut self.means[..]);
        vectorised!(simd => for (disc, &trust) in discs.all.iter().zip(&self.trust) {
            if trust == 0.0 {
                continue;
            }
            let (mut sum, mut mean) = ([0.0; 4], [0.0; 4]);
            for (&node, &closeness) in discs.members_of(disc) {
                add_to(simd, &mut sum, &own[node as usize], closeness * closeness);
            }
            add_to(simd, &mut mean, &sum, trust / (sum[2] + f32::EPSILON));
            for (&node, &closeness) in discs.members_of(disc) {
                add_to(simd, &mut means[node as usize][0], &mean, closeness * closeness);
            }
        });
    }

    /// Those averages, of the present estimates and of the candidates, if the node has any.
    pub(super) fn mean_residuals(&self, node: usize) -> Option<[f32; 2]> {
        let [[old, new, weight, _]] = self.means[node];
        (weight > LEAST_WEIGHT).then(|| [old / weight, new / weight])
    }
}
