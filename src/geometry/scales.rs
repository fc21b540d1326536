//! Widens the discs for as long as the surface allows.
//!
//! A wider fit always leaves a larger residual, because it follows less of the noise. Growth from
//! that cause is a share of the residual itself, and falls with the radius; growth from a shape that
//! the quadrics cannot follow rises with it. Each point moves to the wider fit as far as the growth
//! round it is of the first kind. So the noise is judged where it is, and need not be known.

use super::accept::{Allowance, FAINT_RESIDUAL, accept, accept_all};
use super::blend::Blend;
use super::creases;
use super::discs::{DiscShape, Discs, Spacing};
use super::nodes::NodeGraph;
use super::sheet::{SurfaceSheet, median};
use super::sites::{SiteBlock, observe};
use crate::simd::LANES;

/// The first radius in voxels: the least at which a disc holds three points for each unknown.
const FIRST_RADIUS: f32 = 2.1;
/// The same for midpoints. Smaller discs would follow the steps of the voxels.
const FIRST_BINARY_RADIUS: f32 = 3.2;
/// From one radius to the next. Less costs time, and more skips the radius that suits.
const WIDENING: f32 = 1.45;
/// How many radii there are, and one fewer for midpoints, so the last is about 14 voxels. Wider discs
/// gain little, and would need a wider margin round each tile.
const ROUNDS: usize = 6;

/// How far apart the discs of each round are. Time grows with the inverse square; with more, the seams
/// between the quadrics show in the normals. The cost of a turn puts more of them in tight bends. The
/// second round has none, since rounded fits that were denser there would win over true creases.
const SPACINGS: [Spacing; ROUNDS] = {
    let wide = Spacing::new(0.54, 0.5);
    [Spacing::new(0.6, 1.0), Spacing::new(0.55, 0.0), Spacing::new(0.5, 0.5), wide, wide, wide]
};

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
/// A disc stops where the normals have turned further than this (84°) from its centre's. With less, it
/// goes round a right-angled edge; with more, it holds too little of a thin fibre.
const COS_FOLD: f32 = 0.1;
/// In noise the normals turn everywhere, and a cost for that would give each point a disc.
const NOISE_SPACING: Spacing = Spacing::new(0.6, 0.0);

/// One thread's memory for estimating the tangent planes of a sheet.
#[derive(Default)]
pub(super) struct ScaleSelector {
    graph: NodeGraph,
    sites: Vec<SiteBlock>,
    discs: Discs,
    blend: Blend,
}

impl ScaleSelector {
    /// Replaces the first guess of each wanted point by its estimate, and cuts the links at creases.
    /// Noise keeps the first radius.
    pub(super) fn estimate(&mut self, sheet: &mut SurfaceSheet, is_noise: bool) {
        let (mut radius, spacing, floor) = match sheet.is_binary {
            true => (FIRST_BINARY_RADIUS, SPACINGS[1], STEP_RESIDUAL),
            false => (FIRST_RADIUS, SPACINGS[0], CROSSING_RESIDUAL),
        };
        self.graph.follow(sheet);
        observe(sheet, &mut self.sites);
        self.fit(sheet, radius, if is_noise { NOISE_SPACING } else { spacing });
        accept_all(sheet, &self.blend, &mut self.sites);
        if is_noise {
            return;
        }
        creases::sharpen(sheet, &self.graph, &mut self.sites, &mut self.discs, &mut self.blend);
        if !sheet.creases.is_empty() {
            self.graph.follow(sheet);
        }
        let mut graininess = None;
        let rounds = &SPACINGS[..ROUNDS - usize::from(sheet.is_binary)];
        for &spacing in &rounds[1..] {
            radius *= WIDENING;
            self.fit(sheet, radius, spacing);
            self.blend.average_residuals(&self.discs);
            let median = self.median_of(sheet, |[old, _]| old);
            let graininess = *graininess.get_or_insert_with(|| self.graininess(sheet, median));
            let explained = graininess * NOISE_GROWTH / (radius * radius * radius);
            if !accept(
                sheet,
                &self.blend,
                &mut self.sites,
                Allowance::Noise { explained, median, floor },
            ) {
                return;
            }
        }
    }

    fn fit(&mut self, sheet: &SurfaceSheet, radius: f32, spacing: Spacing) {
        let Self { graph, sites, discs, blend } = self;
        let shape = DiscShape { radius, spacing, least_cosine: COS_FOLD };
        discs.cover(sites, graph, sheet.blocks.iter().map(|block| block.is_widening), shape);
        blend.fit(discs, sites, radius, |_, _| true);
        blend.propose(sheet, radius);
    }

    /// How many times the usual growth the sheet's noise brings. Coarse grains hide from the first
    /// fits, which follow them, and show as a steep growth nearly everywhere at the second radius.
    fn graininess(&self, sheet: &SurfaceSheet, residual: f32) -> f32 {
        if sheet.is_binary {
            return 1.0;
        }
        let growth = self.median_of(sheet, |[old, new]| new - old);
        let steepness = growth / (USUAL_GROWTH * (residual + FAINT_RESIDUAL));
        (steepness * steepness * steepness).clamp(1.0, MOST_GRAININESS)
    }

    /// The median of a function of the residuals round the points that are still widening.
    fn median_of(&self, sheet: &SurfaceSheet, value: impl Fn([f32; 2]) -> f32) -> f32 {
        median(sheet.links.len(), |point| {
            let is_widening = sheet.blocks[point / LANES].is_widening[point % LANES] > 0.0;
            is_widening.then(|| self.blend.mean_residuals(point))?.map(&value)
        })
    }
}
