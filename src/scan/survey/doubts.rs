//! Reasons to doubt that one threshold describes a scan.

use super::brick::Bricks;
use super::phases::Phases;
use super::statistics::{Bins, median, quantile, rounded};
use crate::parallel;

pub(super) const ONE_PHASE: &str = "there is no second phase: no edge stands out from the noise, so the \
    threshold only cuts the noise in two and the figures mean little; check the file and --crop, try \
    --smooth 2 if the scan is very noisy, or give --threshold";

pub(super) const SWAPPED_BYTES: &str = "the bytes of each value look swapped: the high byte changes like \
    noise and the low one smoothly; for a raw file try the other --endian, and check --offset";

/// A voxel is on a plateau if the gradient round it is below this share of the contrast a voxel,
/// plus the noise. Higher, the crests of thin walls pass for a phase; lower, a narrow phase is missed.
const PLATEAU_SLOPE: f32 = 0.04;

/// A peak must stand this many times higher than the valley towards any higher one. Lower, the bumps
/// of a drift pass for phases; higher, phases that overlap are missed.
const PROMINENCE: f64 = 3.0;

/// The least share of the voxels in a third phase; below it that is an inclusion. Only part of a
/// phase is plateau, so a peak needs less.
const LEAST_PHASE: f64 = 0.05;
const LEAST_PEAK: f64 = 0.01;

/// Crests below this share of the contrast, or four times the noise, are not taken for walls.
const FAINTEST_WALL: f32 = 0.15;

/// A rise of this share of the contrast over two voxels is a wall's flank, along which only noise has
/// crests. Higher, plates along the grid are doubted; lower, true crests between two voxels are lost.
const FLANK: f32 = 0.3;

/// Walls are too thin once half of their crests stay below this share of the contrast. With a blur
/// of 0.7 voxel, that is walls of 1.2 voxels. Higher, sound scans of thin walls are doubted.
const LEAST_CREST: f32 = 0.6;

/// They are also too thin once their junctions are shallower than this, as those of walls of 1.3 voxels
/// are, and most crests stay below those. Then nothing shows the material's level. Higher, walls of 2
/// voxels are doubted; lower, walls of 1 pass, and come out twice too thick.
const LEAST_DEPTH: f32 = 0.69;

/// The levels of three phases, if the plateaus have three peaks, or two with much beyond them.
pub(super) fn three_levels(bricks: &Bricks, phases: &Phases) -> Option<[f64; 3]> {
    let mut stored = bricks.some_values();
    // A clipped fringe looks like a plateau.
    let clipped = [quantile(&mut stored, 0.0)?, quantile(&mut stored, 1.0)?];
    let steepest = PLATEAU_SLOPE * phases.contrast() + phases.noise;
    let found = parallel::map(bricks.all.iter().zip(&phases.blurred), |(brick, blurred)| {
        let slopes = brick.blurred(&brick.gradient(blurred), 0.5);
        let known = (0..slopes.len()).step_by(bricks.stride()).filter(|&at| !slopes[at].is_nan());
        let is_plateau = |at: usize| slopes[at] <= steepest && !clipped.contains(&brick.values[at]);
        known.map(|at| (blurred[at], is_plateau(at))).collect::<Vec<_>>()
    })
    .concat();
    let mut plateaus: Vec<f32> =
        found.iter().filter(|voxel| voxel.1).map(|voxel| voxel.0).collect();
    let range = [quantile(&mut plateaus, 0.002)?, quantile(&mut plateaus, 0.998)?].map(f64::from);
    // Narrow enough to part phases, and too wide to resolve the steps of whole grey values.
    let count = (16.0 * (range[1] - range[0]) / f64::from(phases.contrast())).clamp(1.0, 256.0);
    let bins = Bins::over(&plateaus, range, count as usize);
    let (dark, bright) = match peaks(&bins, LEAST_PEAK * found.len() as f64)[..] {
        [first, second, third, ..] => return Some([first, second, third]),
        [dark, bright] => (dark, bright),
        _ => return None,
    };
    let level_of = |holds: &dyn Fn(f64) -> bool| {
        let beyond = || found.iter().map(|voxel| voxel.0).filter(|&value| holds(value.into()));
        median(beyond())
            .map(f64::from)
            .filter(|_| beyond().count() as f64 >= LEAST_PHASE * found.len() as f64)
    };
    let reach = (bright - dark) / 2.0;
    let above = level_of(&|value| value > bright + reach).map(|third| [dark, bright, third]);
    above.or_else(|| level_of(&|value| value < dark - reach).map(|third| [third, dark, bright]))
}

/// The prominent peaks with at least `least` values, in rising order.
fn peaks(bins: &Bins, least: f64) -> Vec<f64> {
    let counts = &bins.counts;
    let mass = |peak: usize| {
        let is_valley = |&bin: &usize| counts[bin] as f64 * PROMINENCE <= counts[peak] as f64;
        let below = (0..peak).rev().take_while(|bin| !is_valley(bin));
        let slope: Vec<usize> =
            below.chain((peak..counts.len()).take_while(|bin| !is_valley(bin))).collect();
        let is_top = slope.iter().all(|&bin| (counts[bin], bin) <= (counts[peak], peak));
        if is_top { slope.iter().map(|&bin| counts[bin]).sum() } else { 0 }
    };
    (0..counts.len())
        .filter(|&bin| mass(bin) as f64 >= least.max(1.0))
        .map(|bin| bins.middle(bin))
        .collect()
}

pub(super) fn third_phase(levels: [f64; 3]) -> String {
    let short = |value: f64| rounded(value, 10.0 * (levels[2] - levels[0]));
    let ([dark, middle, bright], upper) = (levels.map(short), short(levels[1].midpoint(levels[2])));
    format!(
        "there is a third phase: the grey levels are about {dark}, {middle} and {bright}, and the \
         threshold parts the darkest from the other two; --threshold {upper} parts the brightest"
    )
}

/// Warns if the inside is mostly walls that the scanner did not resolve.
pub(super) fn thin_walls(bricks: &Bricks, phases: &Phases, inverted: bool) -> Option<String> {
    let (pore, contrast) = (phases.levels[usize::from(inverted)], phases.contrast());
    let height = |value: f32| (value - pore) / if inverted { -contrast } else { contrast };
    let faintest = FAINTEST_WALL.max(4.0 * phases.noise / contrast);
    let found = parallel::map(bricks.all.iter().zip(&phases.blurred), |(brick, blurred)| {
        let mut crests = Vec::new();
        let is_on_flank = |at: usize| {
            brick.axes().into_iter().any(|(stride, _)| {
                let ends = blurred.get(at.wrapping_sub(stride)).zip(blurred.get(at + stride));
                ends.is_some_and(|(before, after)| (after - before).abs() > FLANK * contrast)
            })
        };
        for (stride, len) in brick.axes() {
            let inner = (0..blurred.len())
                .step_by(bricks.stride())
                .filter(|at| (1..len - 1).contains(&(at / stride % len)));
            for at in inner {
                let [before, own, after] =
                    [at - stride, at, at + stride].map(|at| height(blurred[at]));
                if own > before && own >= after && own > faintest && !is_on_flank(at) {
                    crests.push(height(brick.values[at]));
                }
            }
        }
        crests
    });
    let (crest, depth) =
        (median(found.into_iter().flatten())?, phases.depth(usize::from(!inverted)));
    tracing::debug!(crest, depth, "walls surveyed");
    (crest < LEAST_CREST || crest < 0.95 && depth < LEAST_DEPTH).then(|| {
        "the walls are too thin for the resolution: they stay well below the material's grey level, so \
         they come out perforated or too thick; scan with smaller voxels, or set --threshold nearer to \
         the pores' level to keep them closed".into()
    })
}
