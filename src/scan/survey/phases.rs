//! Whether a sample has two phases, and their grey levels.
//!
//! **The test.** In noise, however it is correlated, the gradient does not depend on the value. With
//! two phases it is steep at the values between them and gentle at both ends. The ends are tried from
//! the bulk outwards, so that the commonest two phases are found and not a rare inclusion.
//!
//! **The levels.** A thin wall never reaches the level of its material, so no peak of the histogram
//! shows it. Each brick gives instead the mean of its deepest voxels in each phase, its *core*, and
//! the level is the median over the bricks with the deepest cores. The threshold moves to the middle
//! of the two levels until it rests.

use super::brick::{Brick, Bricks};
use super::statistics::{median, quantile};

/// The shares of the values that count as each end, in the order in which they are tried.
const ENDS: [f32; 6] = [0.1, 0.03, 0.01, 0.003, 0.001, 0.0003];

/// The gradient must be this many times steeper in the middle than at both ends; noise gives 1.
/// Lower, clipped or skewed noise passes; higher, scans with very heavy noise do not.
const EDGE_RATIO: f32 = 1.5;

/// The middle reaches this share of the range to either side. It is just over a quarter, which is
/// where the blur puts the voxels on each side of a perfectly sharp edge.
const MIDDLE_BAND: f32 = 0.26;

/// The fewest voxels that speak for the gradient at a value. With fewer, noise passes by chance.
const FEWEST: usize = 24;

/// In voxels²: the blurs through which the sample is seen. The second is for very heavy noise.
const BLURS: [f32; 2] = [0.5, 2.0];

/// A core has the voxels within this share of the brick's greatest depth. Higher, it is a voxel or
/// two, and noisy; lower, it takes in the flanks of a junction, and the level falls.
const CORE_DEPTH: f32 = 0.95;

/// The bricks with the deepest cores that hold this share of a phase give its level. Less makes the
/// level noisier and lets an inclusion have its way; more lets thin walls lower it.
const DEEPEST_SHARE: f32 = 1.0 / 3.0;

/// The threshold rests once it moves by less than this share of the contrast, or after so many moves.
const AT_REST: f32 = 0.01;
const MOST_MOVES: usize = 6;

/// The deepest voxels of one phase in one brick.
#[derive(Clone, Copy)]
pub(super) struct Core {
    pub depth: f32,
    pub level: f32,
    /// Its deepest voxel.
    pub voxel: [f64; 3],
    /// The standard deviation of its values, if they are enough.
    spread: Option<f32>,
    /// How many voxels of the phase the brick has.
    voxels: usize,
}

/// Two phases, the darker first.
pub(super) struct Phases {
    pub levels: [f32; 2],
    /// The standard deviation within a phase.
    pub noise: f32,
    /// For each phase the cores, the deepest first.
    pub cores: [Vec<Core>; 2],
    /// How many of them gave the level.
    pub deepest: [usize; 2],
    /// Each brick as the phases were told apart in it.
    pub blurred: Vec<Vec<f32>>,
    blur: f32,
}

impl Phases {
    pub(super) fn find(bricks: &Bricks) -> Option<Self> {
        BLURS.into_iter().find_map(|blur| {
            let blurred = bricks.map(|brick| brick.blurred(&brick.values, blur));
            let threshold = value_at_edges(bricks, &blurred)?;
            Self::settle(bricks, blurred, blur, threshold)
        })
    }

    /// The same phases after the bricks have been filtered.
    pub(super) fn again(&self, bricks: &Bricks) -> Option<Self> {
        let blurred = bricks.map(|brick| brick.blurred(&brick.values, self.blur));
        Self::settle(bricks, blurred, self.blur, self.threshold())
    }

    /// The noise in the same cores of `filtered` bricks.
    pub(super) fn noise_in(&self, filtered: &Bricks) -> f32 {
        let phases = Self::split_at(filtered, self.blurred.clone(), self.blur, self.threshold());
        phases.map_or(0.0, |phases| phases.noise)
    }

    pub(super) fn threshold(&self) -> f32 {
        self.levels[0] / 2.0 + self.levels[1] / 2.0
    }

    pub(super) fn contrast(&self) -> f32 {
        self.levels[1] - self.levels[0]
    }

    /// How deep the cores that gave a phase's level typically are.
    pub(super) fn depth(&self, phase: usize) -> f32 {
        self.cores[phase][self.deepest[phase] / 2].depth
    }

    pub(super) fn voxels(&self) -> [usize; 2] {
        self.cores.each_ref().map(|cores| cores.iter().map(|core| core.voxels).sum())
    }

    fn settle(
        bricks: &Bricks,
        mut blurred: Vec<Vec<f32>>,
        blur: f32,
        mut threshold: f32,
    ) -> Option<Self> {
        for moves in 1.. {
            let phases = Self::split_at(bricks, blurred, blur, threshold)?;
            if (phases.threshold() - threshold).abs() <= AT_REST * phases.contrast()
                || moves == MOST_MOVES
            {
                return Some(phases);
            }
            (threshold, blurred) = (phases.threshold(), phases.blurred);
        }
        None
    }

    fn split_at(
        bricks: &Bricks,
        blurred: Vec<Vec<f32>>,
        blur: f32,
        threshold: f32,
    ) -> Option<Self> {
        let found = crate::parallel::map(bricks.all.iter().zip(&blurred), |(brick, blurred)| {
            [
                core(brick, blurred, |value| value <= threshold),
                core(brick, blurred, |value| value > threshold),
            ]
        });
        let cores = [0, 1].map(|phase| {
            let mut cores: Vec<Core> = found.iter().filter_map(|pair| pair[phase]).collect();
            cores.sort_by(|a, b| b.depth.total_cmp(&a.depth));
            cores
        });
        let deepest = cores.each_ref().map(|cores| {
            let wanted = DEEPEST_SHARE * cores.iter().map(|core| core.voxels).sum::<usize>() as f32;
            let held_before = cores
                .iter()
                .scan(0, |held, core| Some(std::mem::replace(held, *held + core.voxels)));
            held_before.take_while(|&held| (held as f32) < wanted).count()
        });
        let chosen = |phase: usize| cores[phase][..deepest[phase]].iter();
        let level = |phase: usize| median(chosen(phase).map(|core| core.level));
        let levels = [level(0)?, level(1)?];
        // The wider phase shows the noise best, unless the scanner has clipped it.
        let wider = usize::from(cores[1][0].depth > cores[0][0].depth);
        let spread = |phase: usize| median(chosen(phase).filter_map(|core| core.spread));
        let noise = spread(wider).filter(|&noise| noise > 0.0).or(spread(1 - wider)).unwrap_or(0.0);
        (levels[1] - levels[0])
            .is_normal()
            .then_some(Self { levels, noise, cores, deepest, blurred, blur })
            .filter(|phases| phases.contrast() > 0.0)
    }
}

fn core(brick: &Brick, blurred: &[f32], holds: impl Fn(f32) -> bool + Copy) -> Option<Core> {
    /// Fewer voxels than this show no spread.
    const FEWEST_FOR_SPREAD: usize = 8;
    let voxels = blurred.iter().filter(|&&value| holds(value)).count();
    if voxels == 0 {
        return None;
    }
    let depths = brick.depth(blurred, holds);
    let members = || (0..depths.len()).filter(|&at| holds(blurred[at]));
    let deepest = members().max_by(|&a, &b| depths[a].total_cmp(&depths[b]))?;
    let (depth, voxel) = (depths[deepest], brick.voxel(deepest).map(|c| c as f64));
    let values: Vec<f64> = members()
        .filter(|&at| depths[at] >= CORE_DEPTH * depth && !brick.values[at].is_nan())
        .map(|at| brick.values[at].into())
        .collect();
    let mean = values.iter().sum::<f64>() / values.len() as f64;
    let squares: f64 = values.iter().map(|value| (value - mean).powi(2)).sum();
    let spread = (values.len() >= FEWEST_FOR_SPREAD)
        .then(|| (squares / (values.len() - 1) as f64).sqrt() as f32);
    Some(Core { depth, level: mean as f32, voxel, spread, voxels })
}

/// A value between two phases, if the gradient shows any.
fn value_at_edges(bricks: &Bricks, blurred: &[Vec<f32>]) -> Option<f32> {
    let pairs = crate::parallel::map(bricks.all.iter().zip(blurred), |(brick, blurred)| {
        let pairs = blurred.iter().copied().zip(brick.gradient(blurred)).step_by(bricks.stride());
        pairs.filter(|(value, slope)| (value + slope).is_finite()).collect::<Vec<_>>()
    })
    .concat();
    let mut values: Vec<f32> = pairs.iter().map(|pair| pair.0).collect();
    // The upper quartile, since a drift puts flat voxels among those of the middle.
    let slope = |holds: &dyn Fn(f32) -> bool| {
        let mut slopes: Vec<f32> =
            pairs.iter().filter(|pair| holds(pair.0)).map(|pair| pair.1).collect();
        quantile(&mut slopes, 0.75).filter(|_| slopes.len() >= FEWEST)
    };
    ENDS.into_iter().find_map(|share| {
        let (low, high) = (quantile(&mut values, share)?, quantile(&mut values, 1.0 - share)?);
        let (middle, band) = (low / 2.0 + high / 2.0, MIDDLE_BAND * (high - low));
        let at_ends = slope(&|value| value <= low)?.max(slope(&|value| value >= high)?);
        (slope(&|value| (value - middle).abs() < band)? > EDGE_RATIO * at_ends).then_some(middle)
    })
}
