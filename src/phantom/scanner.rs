//! Slices of a phantom, clean or as a scanner would give them.

use super::{Phantom, scramble};
use crate::error::{Error, Result};

/// A scanner spreads an edge over this many voxels to each side, like a Gaussian of about 0.7.
const BLUR: f64 = 1.6;

pub(crate) struct Scanner<'a> {
    phantom: &'a Phantom,
    noise: f32,
}

impl<'a> Scanner<'a> {
    /// `noise` is the standard deviation as a share of the contrast. With none there is no blur either.
    pub(crate) fn new(phantom: &'a Phantom, noise: f64) -> Result<Self> {
        if !(0.0..=1000.0).contains(&noise) {
            return Err(Error::Invalid("noise must be from 0 to 1000".into()));
        }
        Ok(Self { phantom, noise: noise as f32 })
    }

    pub(crate) fn size(&self) -> [usize; 3] {
        self.phantom.size
    }

    /// The grey values of one slice, from 0 to 1. Clean slices have only those two.
    pub(crate) fn slice(&self, z: usize) -> Vec<f32> {
        let [width, height, _] = self.phantom.size;
        let mut grey = vec![0.0; width * height];
        for (y, row) in grey.chunks_mut(width).enumerate() {
            self.fill_row(row, [y as f64, z as f64]);
        }
        if self.noise > 0.0 {
            for (grey, noise) in grey.iter_mut().zip(self.noise_slice(z)) {
                *grey = (0.25 + 0.5 * (*grey + self.noise * noise)).clamp(0.0, 1.0);
            }
        }
        grey
    }

    fn fill_row(&self, row: &mut [f32], [y, z]: [f64; 2]) {
        let blur = if self.noise > 0.0 { BLUR } else { 0.0 };
        let (mut x, mut cell) = (0, None);
        while x < row.len() {
            let (depth, _) = self.phantom.nearest([x as f64, y, z], &mut cell);
            let share = if depth.abs() >= blur {
                f64::from(depth >= 0.0)
            } else {
                let t = depth / blur;
                0.5 + t * (0.75 - 0.25 * t * t)
            };
            // Nothing changes while the surface is further away than the blur reaches.
            let end = row.len().min(x + ((depth.abs() - blur) as usize).clamp(1, row.len()));
            row[x..end].fill(share as f32);
            x = end;
        }
    }

    /// Noise of variance 1, smoothed by 1 2 1 along each axis as reconstruction smooths it.
    fn noise_slice(&self, z: usize) -> impl Iterator<Item = f32> {
        let [width, height, _] = self.phantom.size;
        let (seed, stride) = (scramble(self.phantom.seed), width + 2);
        let white = |at: usize, z: usize| {
            f32::from(scramble(seed ^ (at as u64 | (z as u64) << 32)) as i16) + 0.5
        };
        let mut sums: Vec<f32> = (0..stride * (height + 2))
            .map(|at| white(at, z) + 2.0 * white(at, z + 1) + white(at, z + 2))
            .collect();
        for step in [1, stride] {
            for at in 0..sums.len() - 2 * step {
                sums[at] += 2.0 * sums[at + step] + sums[at + 2 * step];
            }
        }
        let deviation = 65_536.0 * (216.0f32 / 12.0).sqrt();
        let kept = sums
            .into_iter()
            .take(stride * height)
            .enumerate()
            .filter(move |(at, _)| at % stride < width);
        kept.map(move |(_, sum)| sum / deviation)
    }
}
