//! Fits the drift of the threshold: the mean of how the two phases' levels change across the scan.
//!
//! The pores' level is fitted first, since thin walls make the material's vary. The material is
//! taken to follow it, plus whatever trend of its own is significant, as cupping is.

use super::brick::Bricks;
use super::phases::{Core, Phases};
use super::statistics::{median, rounded};
use crate::scan::Drift;

const TERMS: usize = Drift::TERMS;

/// A drift is flattened when it moves the threshold by this share of the contrast, as a root mean
/// square: a twentieth of a voxel at a sharp edge. Lower, sound scans are filtered; higher, porosity
/// is a point off from one end of the scan to the other.
const LEAST_DRIFT: f64 = 0.03;

/// A trend must explain this share of the variance between bricks. Lower, streaks and a graded
/// structure pass for a drift; higher, cupping in a thin-walled foam is missed.
const LEAST_EXPLAINED: f64 = 0.75;

/// A trend that explains this share is no step between two materials, of which a quadratic explains
/// about four fifths. Higher, a noisy drift passes for a third phase.
const SMOOTH_EXPLAINED: f64 = 0.95;

/// The fewest bricks from which ten coefficients are believed.
const FEWEST_BRICKS: usize = 3 * TERMS;

/// A core counts if it is this share as deep as those that gave the level. Lower, the rims of walls
/// darken the trend; higher, too few bricks are left.
const LEAST_DEPTH: f32 = 0.75;

/// Levels this many median residuals from the trend, such as an inclusion's, are left out of it.
const OUTLIER: f64 = 5.0;

/// A strong drift misleads the first split into phases, so the fit is repeated on what it leaves.
const ROUNDS: usize = 3;

/// A quadratic through levels, and the range of its values at them.
pub(super) struct Trend {
    pub drift: Drift,
    range: [f64; 2],
    is_significant: bool,
    explained: f64,
}

impl Trend {
    pub(super) fn fit(levels: &[([f64; 3], f64)], shape: [usize; 3]) -> Option<Self> {
        let typical = f64::from(median(levels.iter().map(|level| level.1 as f32))?);
        let (mut drift, mut kept) = (Drift::default(), Vec::new());
        drift.0[0] = typical;
        for _ in 0..ROUNDS {
            let residual = |(at, level): &([f64; 3], f64)| (level - drift.at(*at, shape)).abs();
            let limit =
                OUTLIER * f64::from(median(levels.iter().map(|level| residual(level) as f32))?);
            kept = levels
                .iter()
                .filter(|level| residual(level) <= limit)
                .map(|&(at, level)| (at, level - typical))
                .collect();
            drift = least_squares(&kept, shape);
            drift.0[0] += typical;
        }
        let fitted: Vec<f64> = kept.iter().map(|&(at, _)| drift.at(at, shape)).collect();
        let explained =
            variance(fitted.iter().copied()) / variance(kept.iter().map(|level| level.1));
        tracing::debug!(explained, bricks = kept.len(), "trend surveyed");
        let range =
            [f64::min, f64::max].map(|pick| fitted.iter().copied().reduce(pick).unwrap_or(typical));
        Some(Self {
            drift,
            range,
            explained,
            is_significant: kept.len() >= FEWEST_BRICKS && explained >= LEAST_EXPLAINED,
        })
    }

    /// It is not extrapolated into the air round a sample.
    fn at(&self, voxel: [f64; 3], shape: [usize; 3]) -> f64 {
        if self.is_significant {
            self.drift.at(voxel, shape).max(self.range[0]).min(self.range[1])
        } else {
            0.0
        }
    }
}

/// Flattens `bricks` and updates `phases`, if they drift.
pub(super) fn flatten(bricks: &mut Bricks, phases: &mut Phases) -> Option<Drift> {
    let mut total: Option<Drift> = None;
    for _ in 0..ROUNDS {
        // Once begun, it is worth finishing.
        let least = if total.is_some() { LEAST_DRIFT / 4.0 } else { LEAST_DRIFT };
        let Some(step) = drift_of_threshold(bricks, phases, least) else { break };
        let mut flat = bricks.clone();
        flat.subtract(&step);
        let Some(settled) = phases.again(&flat) else { break };
        (*bricks, *phases) = (flat, settled);
        total = Some(Drift(std::array::from_fn(|k| total.unwrap_or_default().0[k] + step.0[k])));
    }
    total.map(|drift| Drift(drift.0.map(|weight| rounded(weight, phases.contrast().into()))))
}

/// Whether the pores' level changes smoothly. A drift spreads the plateaus, which then show false peaks.
pub(super) fn pores_drift(bricks: &Bricks, phases: &Phases) -> bool {
    let trend = trend_of(phases, 0, bricks.volume, &|_| 0.0);
    trend.is_some_and(|trend| trend.is_significant && trend.explained >= SMOOTH_EXPLAINED)
}

/// That of a phase's deep cores, beyond what is `known`.
fn trend_of(
    phases: &Phases,
    phase: usize,
    shape: [usize; 3],
    known: &dyn Fn([f64; 3]) -> f64,
) -> Option<Trend> {
    let cores = &phases.cores[phase];
    let is_deep = |core: &&Core| core.depth >= LEAST_DEPTH * cores[phases.deepest[phase] - 1].depth;
    let levels = cores
        .iter()
        .filter(is_deep)
        .map(|core| (core.voxel, f64::from(core.level) - known(core.voxel)));
    Trend::fit(&levels.collect::<Vec<_>>(), shape)
}

fn drift_of_threshold(bricks: &Bricks, phases: &Phases, least: f64) -> Option<Drift> {
    let shape = bricks.volume;
    let dark = trend_of(phases, 0, shape, &|_| 0.0)?;
    let extra = trend_of(phases, 1, shape, &|voxel| dark.at(voxel, shape))?;
    let measured =
        bricks.all.iter().filter(|brick| brick.values.iter().any(|value| !value.is_nan()));
    let shift = |at: [f64; 3]| (at, dark.at(at, shape) + extra.at(at, shape) / 2.0);
    let mut shifts: Vec<_> = measured.map(|brick| shift(brick.centre())).collect();
    let mean = shifts.iter().map(|shift| shift.1).sum::<f64>() / shifts.len() as f64;
    shifts.iter_mut().for_each(|shift| shift.1 -= mean);
    let size = variance(shifts.iter().map(|shift| shift.1)).sqrt() / f64::from(phases.contrast());
    (size >= least).then(|| least_squares(&shifts, shape))
}

fn variance(values: impl ExactSizeIterator<Item = f64> + Clone) -> f64 {
    let mean = values.clone().sum::<f64>() / values.len() as f64;
    values.clone().map(|value| (value - mean).powi(2)).sum::<f64>() / values.len() as f64
}

/// Gauss–Jordan on the normal equations, which are positive definite and so need no pivoting.
fn least_squares(levels: &[([f64; 3], f64)], shape: [usize; 3]) -> Drift {
    /// Keeps at zero the terms that the bricks cannot fix, as z in a thin stack.
    const RIDGE: f64 = 0.01;
    let mut rows = [[0.0; TERMS + 1]; TERMS];
    (0..TERMS).for_each(|term| rows[term][term] = RIDGE);
    for &(voxel, level) in levels {
        let terms = Drift::terms(voxel, shape);
        for (row, term) in rows.iter_mut().zip(terms) {
            row.iter_mut()
                .zip(terms.iter().chain([&level]))
                .for_each(|(sum, other)| *sum += term * other);
        }
    }
    for term in 0..TERMS {
        let pivot = rows[term].map(|entry| entry / rows[term][term]);
        rows = rows.map(|row| std::array::from_fn(|k| row[k] - row[term] * pivot[k]));
        rows[term] = pivot;
    }
    Drift(rows.map(|row| row[TERMS]))
}
