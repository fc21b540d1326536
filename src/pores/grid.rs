//! One number a voxel, the metric between voxels, and passes along lines of them.

use crate::error::{Error, Result};
use crate::parallel;
use crate::progress::Progress;

/// Lengths in units of the shortest side of a voxel. The axes count as perpendicular.
#[derive(Clone, Copy, Debug)]
pub(super) struct VoxelMetric {
    /// That side, in physical units.
    pub unit: f64,
    pub sides: [f32; 3],
    /// The squares of the sides as integers, in which distances are exact. A square of 1 is `one`.
    pub weights: [i64; 3],
    pub one: i64,
}

impl VoxelMetric {
    pub(super) fn new(spacing: [f64; 3]) -> Self {
        /// With indices below 2¹⁵, this keeps the products of a lower envelope below 2⁶².
        const HEAVIEST: f64 = 65_536.0;
        /// Gives each side to 0.2%, and leaves 31 bits room for distances of 4096.
        const ONE: f64 = 128.0;
        let unit = spacing.into_iter().fold(f64::INFINITY, f64::min);
        let sides = spacing.map(|side| (side / unit).min(HEAVIEST.sqrt()));
        let one = sides.iter().fold(ONE, |one, side| one.min((HEAVIEST / (side * side)).floor()));
        Self {
            unit,
            sides: sides.map(|side| side as f32),
            weights: sides.map(|side| (one * side * side).round() as i64),
            one: one as i64,
        }
    }

    /// The side of a voxel, as a root mean square.
    pub(super) fn voxel(&self) -> f32 {
        self.length([1.0; 3]) / 3f32.sqrt()
    }

    /// The length of a step of so many voxels along each axis.
    pub(super) fn length(&self, step: [f32; 3]) -> f32 {
        crate::lattice::vector::length(self.scaled(step))
    }

    #[inline]
    pub(super) fn scaled(&self, voxels: [f32; 3]) -> [f32; 3] {
        [voxels[0] * self.sides[0], voxels[1] * self.sides[1], voxels[2] * self.sides[2]]
    }
}

/// A value for each voxel, x fastest.
#[derive(Clone, Debug)]
pub(super) struct VoxelGrid<T> {
    pub shape: [usize; 3],
    pub values: Vec<T>,
}

impl<T: bytemuck::Zeroable + Copy + Send + Sync> VoxelGrid<T> {
    pub(super) fn new(shape: [usize; 3]) -> Result<Self> {
        let values = bytemuck::allocation::try_zeroed_vec(shape.iter().product());
        let too_large = |()| {
            Error::TooLarge("a value for every voxel does not fit in memory; try --crop".into())
        };
        Ok(Self { shape, values: values.map_err(too_large)? })
    }

    #[inline]
    pub(super) fn index(&self, [x, y, z]: [usize; 3]) -> usize {
        (z * self.shape[1] + y) * self.shape[0] + x
    }

    #[inline]
    pub(super) fn row(&self, y: usize, z: usize) -> &[T] {
        &self.values[self.index([0, y, z])..][..self.shape[0]]
    }

    /// Calls `work` with each row, its y and its z, and counts a step for each slice.
    pub(super) fn for_each_row<S>(
        &mut self,
        progress: &dyn Progress,
        scratch: impl Fn() -> S + Sync,
        work: impl Fn(&mut S, &mut [T], [usize; 2]) + Sync,
    ) -> Result<()> {
        let [width, height, _] = self.shape;
        parallel::for_each_in_turn(
            self.values.chunks_mut(width * height).enumerate(),
            scratch,
            |scratch, (z, slice)| {
                slice.chunks_mut(width).enumerate().for_each(|(y, row)| work(scratch, row, [y, z]));
                progress.step(1)
            },
        )
    }

    /// Calls `work` with each line along y (`axis` 1) or z (2), and its first voxel.
    pub(super) fn for_each_line<S>(
        &mut self,
        axis: usize,
        progress: &dyn Progress,
        scratch: impl Fn() -> S + Sync,
        work: impl Fn(&mut S, &mut [T], [usize; 3]) + Sync,
    ) -> Result<()> {
        let memory = || (scratch(), Vec::new());
        self.for_each_bundle(axis, progress, memory, |(scratch, line), bundle, [x, y, z], count| {
            for lane in 0..count {
                with_line(bundle, lane, line, |line| work(scratch, line, [x + lane, y, z]));
            }
        })
    }

    /// The same with up to [`BUNDLE`] lines side by side, and how many they are. The last is repeated.
    pub(super) fn for_each_bundle<S>(
        &mut self,
        axis: usize,
        progress: &dyn Progress,
        scratch: impl Fn() -> S + Sync,
        work: impl Fn(&mut S, &mut [[T; BUNDLE]], [usize; 3], usize) + Sync,
    ) -> Result<()> {
        let (shape @ [width, height, _], other) = (self.shape, 3 - axis);
        let mut planes: Vec<Vec<&mut [T]>> = (0..shape[other]).map(|_| Vec::new()).collect();
        for (index, row) in self.values.chunks_mut(width).enumerate() {
            planes[if axis == 1 { index / height } else { index % height }].push(row);
        }
        let memory = || (scratch(), vec![[T::zeroed(); BUNDLE]; shape[axis]]);
        let planes = planes.into_iter().enumerate();
        parallel::for_each_in_turn(planes, memory, |(scratch, bundle), (plane, mut rows)| {
            for x in (0..width).step_by(BUNDLE) {
                for (copy, row) in bundle.iter_mut().zip(&rows) {
                    *copy = match row[x..].first_chunk() {
                        Some(&values) => values,
                        None => std::array::from_fn(|lane| row[(x + lane).min(width - 1)]),
                    };
                }
                let first = if axis == 1 { [x, 0, plane] } else { [x, plane, 0] };
                work(scratch, bundle, first, BUNDLE.min(width - x));
                for (copy, row) in bundle.iter().zip(&mut rows) {
                    match row[x..].first_chunk_mut() {
                        Some(values) => *values = *copy,
                        None => row[x..].copy_from_slice(&copy[..width - x]),
                    }
                }
            }
            progress.step(0)
        })
    }
}

/// Lines that are copied out together, so that each read uses a whole line of the cache.
pub(super) const BUNDLE: usize = 16;

/// Lets `work` change one line of a bundle, by way of a copy in `line`.
#[inline]
pub(super) fn with_line<T: Copy>(
    bundle: &mut [[T; BUNDLE]],
    lane: usize,
    line: &mut Vec<T>,
    work: impl FnOnce(&mut [T]),
) {
    line.clear();
    line.extend(bundle.iter().map(|values| values[lane]));
    work(line);
    bundle.iter_mut().zip(line).for_each(|(values, value)| values[lane] = *value);
}

#[inline]
pub(super) fn has_bit(row: &[u64], x: usize) -> bool {
    row[x / 64] >> (x % 64) & 1 == 1
}
