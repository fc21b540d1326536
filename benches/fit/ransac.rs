//! RANSAC for a plane of axis width 1, as the baseline.

use crate::synthetic::Random;
use voxplane::fit::Points;

/// One array an axis, so that the count is vectorised. Floats are exact on points this small.
pub struct Ransac([Vec<f32>; 3]);

impl Ransac {
    pub fn new(points: &Points) -> Self {
        let along = |axis| {
            (0..points.count())
                .filter_map(|k| points.point(k).nth(axis))
                .map(|c| c as f32)
                .collect()
        };
        Self([0, 1, 2].map(along))
    }

    /// The most inliers of a slab centred on three random points, in `trials` tries.
    pub fn run(&self, trials: usize, seed: u64) -> u32 {
        let ([xs, ys, zs], mut random) = (&self.0, Random(seed));
        let trial = |_| {
            let [p, q, r] = [(); 3].map(|()| random.below(xs.len())).map(|k| [xs[k], ys[k], zs[k]]);
            let minor =
                |i: usize, j: usize| (q[i] - p[i]) * (r[j] - p[j]) - (q[j] - p[j]) * (r[i] - p[i]);
            let [a, b, c] = [minor(1, 2), minor(2, 0), minor(0, 1)];
            let (level, reach) =
                (a * p[0] + b * p[1] + c * p[2], a.abs().max(b.abs()).max(c.abs()) / 2.0);
            let inside = xs
                .iter()
                .zip(ys)
                .zip(zs)
                .map(|((x, y), z)| (a * x + b * y + c * z - level).abs() <= reach);
            if reach > 0.0 { inside.map(u32::from).sum() } else { 0 }
        };
        (0..trials).map(trial).max().unwrap_or(0)
    }
}
