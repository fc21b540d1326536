//! Slices of a phantom, clean or as a scanner would give them.

use super::{Phantom, scramble};
use crate::error::{Error, Result};
use crate::scan::{Dtype, Source, VoxelBox};

/// A scanner spreads an edge over this many voxels to each side, like a Gaussian of about 0.7.
const BLUR: f64 = 1.6;

/// How a sample stands in the scanner, and what the reconstruction does to it.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct Mounting {
    /// The radius, in voxels, of a cylinder along z to which the solid is cut.
    pub plug: Option<f64>,
    /// Whether there are zeros beyond the inscribed cylinder, the field of view.
    pub padding: bool,
    /// How much brighter the last slice is than the first, as a share of the contrast.
    pub drift: f64,
}

pub(crate) struct Scanner<'a> {
    phantom: &'a Phantom,
    noise: f32,
    mounting: Mounting,
}

impl<'a> Scanner<'a> {
    /// `noise` is the standard deviation as a share of the contrast. With none there is no blur either.
    pub(crate) fn new(phantom: &'a Phantom, noise: f64) -> Result<Self> {
        if !(0.0..=1000.0).contains(&noise) {
            return Err(Error::Invalid("noise must be from 0 to 1000".into()));
        }
        Ok(Self { phantom, noise: noise as f32, mounting: Mounting::default() })
    }

    pub(crate) fn mounted(self, mounting: Mounting) -> Result<Self> {
        if mounting.plug.is_some_and(|radius| radius.is_nan() || radius < 1.0) {
            return Err(Error::Invalid("a plug's radius must be at least one voxel".into()));
        }
        if !(-1.0..=1.0).contains(&mounting.drift) {
            return Err(Error::Invalid("drift must be from -1 to 1".into()));
        }
        if self.noise == 0.0 && (mounting.padding || mounting.drift != 0.0) {
            return Err(Error::Invalid(
                "padding and drift need a grey scan; give --noise too".into(),
            ));
        }
        Ok(Self { mounting, ..self })
    }

    /// The grey values of one slice, from 0 to 1. Clean slices have only those two.
    pub(crate) fn slice(&self, z: usize) -> Vec<f32> {
        let [width, height, depth] = self.phantom.size;
        let mut grey = vec![0.0; width * height];
        for (y, row) in grey.chunks_mut(width).enumerate() {
            self.fill_row(row, [y as f64, z as f64]);
        }
        if self.noise > 0.0 {
            let Mounting { padding, drift, .. } = self.mounting;
            let brightness = (drift * ((z as f64 + 0.5) / depth as f64 - 0.5)) as f32;
            // A drift needs room, which it takes from the contrast.
            let contrast = (0.5 / (1.0 + drift.abs())) as f32;
            for (at, (grey, noise)) in grey.iter_mut().zip(self.noise_slice(z)).enumerate() {
                let share = *grey + self.noise * noise + brightness;
                let is_seen = !padding
                    || self.radius_at((at % width) as f64, (at / width) as f64)
                        <= width.min(height) as f64 / 2.0;
                *grey = if is_seen {
                    ((1.0 - contrast) / 2.0 + contrast * share).clamp(0.0, 1.0)
                } else {
                    0.0
                };
            }
        }
        grey
    }

    /// The distance from the axis of rotation.
    fn radius_at(&self, x: f64, y: f64) -> f64 {
        let [across, down] =
            [(x, 0), (y, 1)].map(|(c, axis)| c - (self.phantom.size[axis] - 1) as f64 / 2.0);
        (across * across + down * down).sqrt()
    }

    fn fill_row(&self, row: &mut [f32], [y, z]: [f64; 2]) {
        let blur = if self.noise > 0.0 { BLUR } else { 0.0 };
        let (mut x, mut cell) = (0, None);
        while x < row.len() {
            let (depth, _) = self.phantom.nearest([x as f64, y, z], &mut cell);
            let depth = self
                .mounting
                .plug
                .map_or(depth, |radius| depth.min(radius - self.radius_at(x as f64, y)));
            let share = if depth.abs() >= blur {
                f64::from(depth >= 0.0)
            } else {
                let t = depth / blur;
                0.5 + t * (0.75 - 0.25 * t * t)
            };
            // Nothing changes while the surface is further away than the blur reaches.
            let end = row.len().min(
                x + (((depth.abs() - blur) / self.phantom.steepness()) as usize)
                    .clamp(1, row.len()),
            );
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

impl Source for Scanner<'_> {
    fn shape(&self) -> [usize; 3] {
        self.phantom.size
    }

    fn dtype(&self) -> Dtype {
        Dtype::F32
    }

    fn read(&self, VoxelBox([xs, ys, zs]): &VoxelBox, out: &mut [u8]) -> Result<()> {
        let mut rows = bytemuck::cast_slice_mut::<u8, f32>(out).chunks_mut(xs.len());
        for slice in zs.clone().map(|z| self.slice(z)) {
            for (y, row) in ys.clone().zip(&mut rows) {
                row.copy_from_slice(&slice[y * self.phantom.size[0]..][xs.clone()]);
            }
        }
        Ok(())
    }
}
