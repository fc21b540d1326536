//! A second-order height field over a patch.

use super::tangent_frame::{HeightSample, TangentFrame};
use crate::lattice::vector::{dot, unit};
use crate::segment::OrientedPlane;
use crate::surface::Surfel;

/// The height `a·u + b·v + c·u² + d·uv + e·v²` over a tangent frame.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct Quadric {
    frame: TangentFrame,
    coefficients: [f32; 5],
    /// Whether the patch is wide and solid enough to fix it: not a sliver, and not a ring.
    pub is_sound: bool,
}

impl Quadric {
    /// The sum of the squares of the principal curvatures.
    #[inline]
    pub(crate) fn curvature_squared(&self) -> f32 {
        let [_, _, c, d, e] = self.coefficients;
        4.0 * (c * c + e * e) + 2.0 * d * d
    }

    #[inline]
    pub(crate) fn normal_at(&self, surfel: Surfel) -> [f32; 3] {
        let HeightSample { u, v, .. } = self.frame.sample(surfel);
        let [a, b, c, d, e] = self.coefficients;
        let slopes = [a + 2.0 * c * u + d * v, b + d * u + 2.0 * e * v];
        let normal = self.frame.tilted(slopes.map(f64::from)).map(|c| c as f32);
        unit(normal).unwrap_or(self.frame.axes[2])
    }
}

const TERMS: usize = 6;
/// The powers of u and v in each term.
const POWERS: [(usize, usize); TERMS] = [(0, 0), (1, 0), (0, 1), (2, 0), (1, 1), (0, 2)];

/// The quadric through samples whose heights are taken from `plane`, and the root mean square of
/// the second-order part of the quadric through their excesses.
pub(super) fn fit_quadrics(
    samples: &[HeightSample],
    frame: TangentFrame,
    plane: &OrientedPlane,
) -> (Quadric, f64) {
    let mut moments = [[0.0; 5]; 5];
    let (mut heights, mut excesses) = ([0.0; TERMS], [0.0; TERMS]);
    for sample in samples {
        let powers = |c: f32| {
            let c = f64::from(c);
            [1.0, c, c * c, c * c * c, c * c * c * c]
        };
        let (u, v) = (powers(sample.u), powers(sample.v));
        for i in 0..5 {
            for j in 0..5 - i {
                moments[i][j] += u[i] * v[j];
            }
        }
        let (height, excess) = (f64::from(sample.height), f64::from(sample.signed_excess(0.0)));
        for (term, (i, j)) in POWERS.into_iter().enumerate() {
            heights[term] += u[i] * v[j] * height;
            excesses[term] += u[i] * v[j] * excess;
        }
    }
    let mut gram = POWERS.map(|(i, j)| POWERS.map(|(k, l)| moments[i + k][j + l]));
    // The ridge keeps the terms that a narrow patch cannot fix at zero.
    for (term, ridge) in [0.0, 1.0, 1.0, 4.0, 2.0, 4.0].into_iter().enumerate() {
        gram[term][term] += ridge;
    }
    let factor = Cholesky::of(gram);
    let count = samples.len() as f64;
    let systematic = factor.forward(excesses)[3..].iter().map(|c| c * c).sum::<f64>() / count;

    let [_, mut coefficients @ ..] = factor.backward(factor.forward(heights));
    let along = |axis: usize| dot(plane.normal, frame.axes[axis].map(f64::from));
    coefficients[0] -= along(0) / along(2);
    coefficients[1] -= along(1) / along(2);
    let [uu, uv, vv] = [moments[2][0], moments[1][1], moments[0][2]].map(|sum| sum / count);
    let narrowest = (uu + vv) / 2.0 - ((uu - vv).powi(2) / 4.0 + uv * uv).sqrt();
    let area = count / plane.normal.iter().map(|c| c.abs()).sum::<f64>();
    let ellipse = 4.0 * std::f64::consts::PI * (uu * vv - uv * uv).max(0.0).sqrt();
    let is_sound = narrowest >= 2.0 && area >= 0.7 * ellipse;
    let coefficients = coefficients.map(|c| c as f32);
    (Quadric { frame, coefficients, is_sound }, systematic.sqrt())
}

/// The lower factor of a positive definite matrix.
struct Cholesky([[f64; TERMS]; TERMS]);

impl Cholesky {
    fn of(mut matrix: [[f64; TERMS]; TERMS]) -> Self {
        for row in 0..TERMS {
            for column in 0..=row {
                let known: f64 = (0..column).map(|k| matrix[row][k] * matrix[column][k]).sum();
                let rest = matrix[row][column] - known;
                matrix[row][column] = if row == column {
                    rest.max(1e-9).sqrt()
                } else {
                    rest / matrix[column][column]
                };
            }
        }
        Self(matrix)
    }

    /// The components of a right-hand side along the terms, each made orthogonal to those before it.
    fn forward(&self, mut values: [f64; TERMS]) -> [f64; TERMS] {
        for row in 0..TERMS {
            let known: f64 = (0..row).map(|k| self.0[row][k] * values[k]).sum();
            values[row] = (values[row] - known) / self.0[row][row];
        }
        values
    }

    fn backward(&self, mut values: [f64; TERMS]) -> [f64; TERMS] {
        for row in (0..TERMS).rev() {
            let known: f64 = (row + 1..TERMS).map(|k| self.0[k][row] * values[k]).sum();
            values[row] = (values[row] - known) / self.0[row][row];
        }
        values
    }
}
