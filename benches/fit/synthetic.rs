//! The synthetic point sets of Ngo and of Phan et al. Their inliers come first.

use std::collections::HashSet;
use voxplane::fit::{Points, Width};

/// Knuth's 64-bit congruential generator.
pub struct Random(pub u64);

impl Random {
    pub fn below(&mut self, limit: usize) -> usize {
        self.0 =
            self.0.wrapping_mul(6_364_136_223_846_793_005).wrapping_add(1_442_695_040_888_963_407);
        ((u128::from(self.0) * limit as u128) >> 64) as usize
    }
}

/// Distinct points of the cube `low..=low + 200`: `counts[0]` that pass `is_inlier`, then `counts[1]` that fail it.
fn sample(
    dimension: usize,
    low: i64,
    counts: [usize; 2],
    seed: u64,
    is_inlier: impl Fn(&[i64]) -> bool,
) -> Points {
    let (mut random, mut seen, mut coordinates) = (Random(seed), HashSet::new(), Vec::new());
    while seen.len() < counts[0] + counts[1] {
        let point: Vec<i64> = (0..dimension).map(|_| low + random.below(201) as i64).collect();
        if is_inlier(&point) == (seen.len() < counts[0]) && seen.insert(point.clone()) {
            coordinates.extend(point);
        }
    }
    Points::from_integers(dimension, &coordinates, None).unwrap()
}

/// 100 points with `0 ≤ normal · point − offset ≤ thickness` (equations 5 to 7), and the axis width of that slab.
pub fn hyperplane(dimension: usize, thickness: i64, outliers: usize, seed: u64) -> (Points, Width) {
    let normal = &[2, 3, 1, 7][..dimension];
    let offset = if dimension == 2 { 12 } else { 9 };
    let height = |point: &[i64]| point.iter().zip(normal).map(|(p, n)| p * n).sum::<i64>() - offset;
    let points = sample(dimension, -100, [100, outliers], seed, |point| {
        (0..=thickness).contains(&height(point))
    });
    (points, Width::new(thickness as u64, *normal.iter().max().unwrap() as u64).unwrap())
}

/// 400 points of the annulus with centre (100, 100), radius 90.5 and width 3.
pub fn annulus(outliers: usize, seed: u64) -> Points {
    let square = |point: &[i64]| (point[0] - 100).pow(2) + (point[1] - 100).pow(2);
    sample(2, 0, [400, outliers], seed, |point| (89 * 89..=92 * 92).contains(&square(point)))
}
