//! Widens the discs for as long as the surface allows.
//!
//! A wider fit always leaves a larger residual, because it follows less of the noise. Growth from
//! that cause is a share of the residual itself, and falls with the radius; growth from a shape that
//! the quadrics cannot follow rises with it. Each point moves to the wider fit as far as the growth
//! round it is of the first kind. So the noise is judged where it is, and need not be known.

use super::accept::{Allowance, FAINT_RESIDUAL, accept, accept_all};
use super::blend::Blend;
use super::creases;
use super::discs::{DiscShape, Discs};
use super::nodes::{NodeGraph, Nodes};
use super::sheet::{SurfaceSheet, median};

/// The first radius in voxels: the least at which a disc holds three points for each unknown.
const FIRST_RADIUS: f32 = 2.1;
/// The same for midpoints. Smaller discs would follow the steps of the voxels.
const FIRST_BINARY_RADIUS: f32 = 3.2;
/// From one radius to the next. Less costs time, and more skips the radius that suits.
const WIDENING: f32 = 1.45;
/// How many radii there are, and one fewer for midpoints, so the last is about 14 voxels. Wider discs
/// gain little, and would need a wider margin round each tile.
const ROUNDS: usize = 6;
/// So many of them use single points, and the others clusters. With fewer, a disc has too few nodes to
/// follow a tight saddle; more cost time.
const POINT_ROUNDS: usize = 3;

/// How far apart the discs of each round are, in radii. Time grows with the inverse square; with more,
/// the seams between the quadrics show in the normals. At the first radius any less makes every other
/// point a centre, and discs of clusters are cheap.
const SPACINGS: [f32; ROUNDS] = [0.6, 0.55, 0.5, 0.45, 0.45, 0.45];

/// At a radius of one voxel, the growth that noise explains, as a multiple of the residual. It falls
/// with the cube of the radius. With less, noise stays; with more, fillets are flattened.
const NOISE_GROWTH: f32 = 200.0;
/// The growth from the first radius to the second, as a multiple of the residual, for noise whose
/// grains are about two voxels wide. With less, all noisy scans are smoothed more.
const USUAL_GROWTH: f32 = 1.9;
/// With less, coarse noise stays; with more, a rough surface passes for a noisy one.
const MOST_GRAININESS: f32 = 6.0;
/// What rounding and interpolation add to the noise of crossings, in squared voxels. With less,
/// their ripple shows in the curvature of a clean scan.
const CROSSING_RESIDUAL: f32 = 0.000005;
/// The same for midpoints, in voxels. The true surface parts all voxels, but a fit misses a few.
const STEP_RESIDUAL: f32 = 0.0016;
/// A disc stops where the normals have turned further than this from its centre's, so that it
/// does not go round the rim of a thin plate.
const COS_FOLD: f32 = -0.1;
/// A sheet with more points is noise: a whole tile of it has a surfel for every other voxel, and its
/// margin as many again. Wide discs would fill space there, at a great cost in time and memory.
/// With fewer, the finest foams keep the first radius too.
const MOST_POINTS: usize = 300_000;

/// One thread's memory for estimating the tangent planes of a sheet.
#[derive(Default)]
pub(super) struct ScaleSelector {
    graph: NodeGraph,
    nodes: Nodes,
    discs: Discs,
    blend: Blend,
}

impl ScaleSelector {
    /// Replaces the first guess of each wanted point by its estimate, and cuts the links at creases.
    pub(super) fn estimate(&mut self, sheet: &mut SurfaceSheet) {
        let (mut radius, spacing, floor) = match sheet.is_binary {
            true => (FIRST_BINARY_RADIUS, SPACINGS[1], STEP_RESIDUAL),
            false => (FIRST_RADIUS, SPACINGS[0], CROSSING_RESIDUAL),
        };
        self.graph.of_points(sheet);
        self.fit(sheet, radius, spacing);
        accept_all(sheet, &self.blend);
        if sheet.links.len() > MOST_POINTS {
            return;
        }
        creases::sharpen(sheet, &self.graph, &mut self.nodes, &mut self.discs, &mut self.blend);
        let mut graininess = None;
        let rounds = &SPACINGS[..ROUNDS - usize::from(sheet.is_binary)];
        for (round, &spacing) in rounds.iter().enumerate().skip(1) {
            radius *= WIDENING;
            if round == POINT_ROUNDS {
                self.graph.of_clusters(sheet);
            }
            self.fit(sheet, radius, spacing);
            self.blend.average_residuals(&self.discs);
            let median = self.median_of(|[old, _]| old);
            let graininess = *graininess.get_or_insert_with(|| self.graininess(sheet, median));
            let explained = graininess * NOISE_GROWTH / (radius * radius * radius);
            if !accept(
                sheet,
                &self.graph,
                &self.blend,
                Allowance::Noise { explained, median, floor },
            ) {
                return;
            }
        }
    }

    fn fit(&mut self, sheet: &SurfaceSheet, radius: f32, spacing: f32) {
        let Self { graph, nodes, discs, blend } = self;
        nodes.observe(sheet, graph, |point| sheet.point(point).normal);
        let shape = DiscShape { radius, spacing, least_cosine: COS_FOLD };
        let needs = |node| nodes.is_widening(node);
        match graph.links.is_empty() {
            true => discs.cover(&nodes.sites, &sheet.links, needs, shape),
            false => discs.cover(&nodes.sites, &graph.links, needs, shape),
        }
        blend.fit(discs, nodes, radius, |_, _| true);
        blend.propose(sheet, graph, radius);
    }

    /// How many times the usual growth the sheet's noise brings. Coarse grains hide from the first
    /// fits, which follow them, and show as a steep growth nearly everywhere at the second radius.
    fn graininess(&self, sheet: &SurfaceSheet, residual: f32) -> f32 {
        if sheet.is_binary {
            return 1.0;
        }
        let growth = self.median_of(|[old, new]| new - old);
        let steepness = growth / (USUAL_GROWTH * (residual + FAINT_RESIDUAL));
        (steepness * steepness * steepness).clamp(1.0, MOST_GRAININESS)
    }

    /// The median of a function of the residuals round the nodes that are still widening.
    fn median_of(&self, value: impl Fn([f32; 2]) -> f32) -> f32 {
        median(self.nodes.sites.len(), |node| {
            self.nodes.is_widening(node).then(|| self.blend.mean_residuals(node))?.map(&value)
        })
    }
}
