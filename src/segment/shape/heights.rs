//! Planes and quadrics through heights over a tangent frame, by reweighted least squares.

use super::cholesky::Cholesky;
use super::tangent_frame::HeightSample;

/// The terms 1, u and v.
pub(crate) const PLANE: usize = 3;
/// Those, and u², uv and v².
pub(crate) const QUADRIC: usize = 6;

/// Added to the normal equations. It keeps at zero the terms that a narrow patch cannot fix; more
/// would hide the bend of a small one.
const RIDGE: f64 = 0.25;

/// In voxels, one for each step after least squares: how clear of the surface the voxels are asked
/// to be. With fewer steps the fit still misses voxels that it could part; more only cost time.
const MARGINS: [f32; 4] = [0.25, 0.12, 0.06, 0.03];

/// In voxels: where the Huber loss turns linear. Higher, deposits lift the fit; lower, one that
/// starts badly moves too slowly.
pub(super) const HUBER_KNEE: f32 = 0.3;

/// The weight, in the Hessian, of a surfel that is clear of the margin. Less lets a step overshoot
/// into those surfels; more shortens every step.
pub(super) const IDLE_WEIGHT: f32 = 0.1;

/// In voxels: what interpolating between two grey values gets wrong on a scan without noise. Lower,
/// that error passes for shape; higher, gentle bows go unseen.
const LEAST_NOISE: f32 = 0.02;

/// Tukey's biweight ignores a crossing this many deviations away. More lets deposits and rounded
/// edges pull; fewer wastes good crossings.
pub(crate) const TUKEY_REACH: f32 = 4.0;

/// A polynomial of `N` terms. Fitting it leaves the samples with their heights over it.
pub(crate) struct HeightFit<const N: usize> {
    pub coefficients: [f64; N],
    /// Of the unweighted normal equations.
    factor: Cholesky<N>,
}

impl<const N: usize> HeightFit<N> {
    fn least_squares(samples: &mut [HeightSample]) -> Self {
        let (factor, coefficients) = step(samples, |sample| (1.0, sample.height));
        Self { coefficients, factor }
    }

    fn improve(
        &mut self,
        samples: &mut [HeightSample],
        weigh: impl Fn(&HeightSample) -> (f32, f32),
    ) {
        let change: [f64; N] = step(samples, weigh).1;
        self.coefficients = std::array::from_fn(|k| self.coefficients[k] + change[k]);
    }

    /// The one that runs between the inside and the outside voxels, as far as it can.
    pub(crate) fn between_voxels(samples: &mut [HeightSample]) -> Self {
        let mut fit = Self::least_squares(samples);
        for margin in MARGINS {
            fit.improve(samples, |sample| {
                let excess = sample.signed_excess(margin);
                let weight = if excess == 0.0 { IDLE_WEIGHT } else { 1.0 };
                (weight, excess.clamp(-HUBER_KNEE, HUBER_KNEE))
            });
        }
        fit
    }

    /// The one through most of the crossings, and their noise: a robust standard deviation.
    pub(crate) fn through_crossings(samples: &mut [HeightSample]) -> (Self, f32) {
        let mut fit = Self::least_squares(samples);
        for _ in 0..2 {
            let reach = TUKEY_REACH * noise(samples);
            fit.improve(samples, |sample| {
                let weight = (1.0 - (sample.height / reach).powi(2)).max(0.0).powi(2);
                (weight, weight * sample.height)
            });
        }
        (fit, noise(samples))
    }

    /// The root mean square distance, over `count` samples, from the plane that is nearest to it.
    pub(crate) fn bend(&self, count: usize) -> f64 {
        let along = |column: usize| {
            (column..N).map(|row| self.factor.0[row][column] * self.coefficients[row]).sum::<f64>()
        };
        ((PLANE..N).map(|column| along(column).powi(2)).sum::<f64>() / count as f64).sqrt()
    }
}

/// From the median height of an even choice of the samples, of which there is at least one.
fn noise(samples: &[HeightSample]) -> f32 {
    const DEVIATIONS_A_MEDIAN: f32 = 1.48;
    const ENOUGH: usize = 512;
    let mut sizes = [0u32; ENOUGH];
    let chosen = samples.iter().step_by(samples.len().div_ceil(ENOUGH));
    let count = chosen.len();
    // The bits of positive floats sort as the floats do.
    sizes.iter_mut().zip(chosen).for_each(|(size, sample)| *size = sample.height.abs().to_bits());
    let median = f32::from_bits(*sizes[..count].select_nth_unstable(count / 2).1);
    (DEVIATIONS_A_MEDIAN * median).max(LEAST_NOISE)
}

#[inline]
fn terms<const N: usize>(&HeightSample { u, v, .. }: &HeightSample) -> [f32; N] {
    let all = [1.0, u, v, u * u, u * v, v * v];
    std::array::from_fn(|k| all[k])
}

/// One Newton step, taken off the heights. `weigh` gives a sample's weight and its pull.
fn step<const N: usize>(
    samples: &mut [HeightSample],
    weigh: impl Fn(&HeightSample) -> (f32, f32),
) -> (Cholesky<N>, [f64; N]) {
    let (mut gram, mut pulls) = ([[0.0; N]; N], [0.0; N]);
    for sample in samples.iter() {
        let (weight, pull) = weigh(sample);
        let terms = terms::<N>(sample).map(f64::from);
        for row in 0..N {
            let weighted = f64::from(weight) * terms[row];
            (0..=row).for_each(|column| gram[row][column] += weighted * terms[column]);
            pulls[row] += f64::from(pull) * terms[row];
        }
    }
    (1..N).for_each(|k| gram[k][k] += RIDGE);
    let factor = Cholesky::of(gram);
    let change = factor.backward(factor.forward(pulls));
    let rounded = change.map(|c| c as f32);
    for sample in samples {
        sample.height -= terms::<N>(sample).iter().zip(rounded).map(|(t, c)| t * c).sum::<f32>();
    }
    (factor, change)
}
