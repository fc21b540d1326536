//! Small boxes of grey values, and the filters that the survey runs on them.

use crate::parallel;
use crate::scan::Drift;

/// A box of the volume. NaN stands for a voxel that is not measured.
#[derive(Clone, Default)]
pub(super) struct Brick {
    pub start: [usize; 3],
    pub shape: [usize; 3],
    /// With x fastest.
    pub values: Vec<f32>,
}

impl Brick {
    /// For each axis, the step to the next voxel and the number of voxels.
    pub(super) fn axes(&self) -> [(usize, usize); 3] {
        let [width, height, depth] = self.shape;
        [(1, width), (width, height), (width * height, depth)]
    }

    /// Where the value at `index` lies in the volume.
    pub(super) fn voxel(&self, index: usize) -> [usize; 3] {
        let axes = self.axes();
        std::array::from_fn(|k| self.start[k] + index / axes[k].0 % axes[k].1)
    }

    pub(super) fn centre(&self) -> [f64; 3] {
        std::array::from_fn(|k| self.start[k] as f64 + (self.shape[k] - 1) as f64 / 2.0)
    }

    /// `values`, of this brick's shape, after a blur of `variance` voxels² along each axis.
    /// NaN spreads as far as the blur reaches.
    pub(super) fn blurred(&self, values: &[f32], variance: f32) -> Vec<f32> {
        // Three taps give a variance of ½ at most.
        let passes = (2.0 * variance).ceil();
        let (weight, mut values) = (variance / passes / 2.0, values.to_vec());
        for (stride, len) in (0..passes as usize).flat_map(|_| self.axes()) {
            let old = values.clone();
            for (new, old) in values.chunks_mut(stride * len).zip(old.chunks(stride * len)) {
                let flows = || old.iter().zip(&old[stride..]).map(|(a, b)| weight * (b - a));
                new.iter_mut().zip(flows()).for_each(|(value, flow)| *value += flow);
                new[stride..].iter_mut().zip(flows()).for_each(|(value, flow)| *value -= flow);
            }
        }
        values
    }

    /// The length of the gradient of `values`. It is NaN on the brick's faces, unless it is thin.
    pub(super) fn gradient(&self, values: &[f32]) -> Vec<f32> {
        let mut squares = vec![0.0; values.len()];
        for (stride, len) in self.axes().into_iter().filter(|&(_, len)| len > 2) {
            for (sums, line) in squares.chunks_mut(stride * len).zip(values.chunks(stride * len)) {
                let steps =
                    line.iter().zip(&line[2 * stride..]).map(|(a, b)| f64::from(b - a) / 2.0);
                sums[stride..].iter_mut().zip(steps).for_each(|(sum, step)| *sum += step * step);
                sums[..stride].fill(f64::NAN);
                sums[stride * (len - 1)..].fill(f64::NAN);
            }
        }
        squares.iter().map(|sum| sum.sqrt() as f32).collect()
    }

    /// How deep each voxel lies among those for which `holds` is true, from 0 to 1: their share
    /// round it, weighted by halves with the distance. Unlike a distance it tells a wall from the
    /// junction of three, and unlike a Gaussian it keeps rising far from an edge.
    pub(super) fn depth(&self, values: &[f32], holds: impl Fn(f32) -> bool) -> Vec<f32> {
        let mut depth: Vec<f32> = values.iter().map(|&value| f32::from(holds(value))).collect();
        for (stride, len) in self.axes().into_iter().filter(|&(_, len)| len > 1) {
            for block in depth.chunks_mut(stride * len) {
                if stride == 1 {
                    let carry = |before: f32, value: &mut f32| {
                        *value += before / 2.0;
                        *value
                    };
                    block.iter_mut().fold(0.0, carry);
                    block.iter_mut().rev().fold(0.0, carry);
                    continue;
                }
                for at in 1..len {
                    let (before, rest) = block.split_at_mut(at * stride);
                    add_half(rest, &before[(at - 1) * stride..]);
                }
                for at in (1..len).rev() {
                    let (rest, after) = block.split_at_mut(at * stride);
                    add_half(&mut rest[(at - 1) * stride..], after);
                }
            }
            depth.iter_mut().for_each(|value| *value /= 4.0);
        }
        depth
    }
}

#[inline]
fn add_half(values: &mut [f32], others: &[f32]) {
    values.iter_mut().zip(others).for_each(|(value, other)| *value += other / 2.0);
}

/// Bricks of one volume.
#[derive(Clone, Default)]
pub(super) struct Bricks {
    pub volume: [usize; 3],
    pub all: Vec<Brick>,
}

impl Bricks {
    pub(super) fn map<T: Send + Default>(&self, work: impl Fn(&Brick) -> T + Sync) -> Vec<T> {
        parallel::map(self.all.iter(), work)
    }

    pub(super) fn update(&mut self, work: impl Fn(&mut Brick) + Sync) {
        parallel::for_each(self.all.iter_mut(), work);
    }

    /// Every few of the measured values: enough for quantiles.
    pub(super) fn some_values(&self) -> Vec<f32> {
        let values = self.all.iter().flat_map(|brick| brick.values.iter().step_by(self.stride()));
        values.copied().filter(|value| !value.is_nan()).collect()
    }

    /// The step that leaves a hundred thousand values or so. It is odd, so as not to keep to columns.
    pub(super) fn stride(&self) -> usize {
        (self.all.len() / 32) | 1
    }

    /// Calls `work` with each row and its first voxel.
    pub(super) fn update_rows(&mut self, work: impl Fn(&mut [f32], [usize; 3]) + Sync) {
        self.update(|brick| {
            for first in (0..brick.values.len()).step_by(brick.shape[0]) {
                let (voxel, width) = (brick.voxel(first), brick.shape[0]);
                work(&mut brick.values[first..][..width], voxel);
            }
        });
    }

    pub(super) fn subtract(&mut self, drift: &Drift) {
        let volume = self.volume;
        self.update_rows(|row, first| drift.subtract(row, first, volume));
    }

    /// About what a Gaussian of `sigma` voxels does.
    pub(super) fn blur(&mut self, sigma: f64) {
        /// In voxels: a wider blur leaves a brick nothing but its mean.
        const WIDEST: f64 = 4.0;
        if sigma > 0.0 {
            let variance = sigma.min(WIDEST).powi(2) as f32;
            self.update(|brick| brick.values = brick.blurred(&brick.values, variance));
        }
    }

    /// Whether nine in ten of the changes along x are between the same two values.
    pub(super) fn is_binary(&self) -> bool {
        let rows = self
            .all
            .iter()
            .flat_map(|brick| brick.values.chunks(brick.shape[0]).step_by(self.stride()));
        let pairs =
            rows.flat_map(|row| row.windows(2)).filter(|pair| (pair[0] - pair[1]).abs() > 0.0);
        let mut changes: Vec<_> = pairs
            .map(|pair| [pair[0].min(pair[1]), pair[0].max(pair[1])].map(f32::to_bits))
            .collect();
        let Some(last) = changes.len().checked_sub(1) else { return false };
        let commonest = *changes.select_nth_unstable(last / 2).1;
        10 * changes.iter().filter(|&&change| change == commonest).count() > 9 * changes.len()
    }
}
