//! A Gaussian blur that holds only the slices it looks across.
//!
//! It is separable, in `f32`, and cut off at four standard deviations. Beyond the volume the nearest
//! voxel repeats. A neighbour that is not finite counts as the voxel itself, so NaN does not spread.
//! Masked voxels become NaN.
//! Each value depends only on its surroundings, so a crop equals the same part of the whole.

use crate::error::Result;
use crate::parallel::lock;
use crate::progress::Progress;
use crate::scan::pieces::{Visit, cut, visit_rows};
use crate::scan::{Buffer, Number, ReadOptions, Sample, Source, Threshold, VoxelBox, with_sample};
use crate::simd::vectorised;
use crate::volume::BitVolume;
use rayon::prelude::*;
use std::collections::VecDeque;
use std::ops::Range;
use std::sync::Mutex;

/// A region of a source, blurred.
pub(crate) struct Smoothed<'a> {
    source: &'a dyn Source,
    region: &'a VoxelBox,
    /// The region with its margin.
    padded: VoxelBox,
    /// The weights at distances 1, 2, and so on.
    weights: Vec<f32>,
    label: Option<Number>,
    /// Over the region. In the margin its nearest voxel holds.
    mask: Option<&'a BitVolume>,
}

impl<'a> Smoothed<'a> {
    pub(crate) fn new(
        source: &'a dyn Source,
        region: &'a VoxelBox,
        options: &ReadOptions,
        mask: Option<&'a BitVolume>,
    ) -> Self {
        let radius = options.blur_radius();
        let bell = |distance: usize| (-0.5 * (distance as f64 / options.smooth).powi(2)).exp();
        let total = 1.0 + 2.0 * (1..=radius).map(bell).sum::<f64>();
        let weights = (1..=radius).map(|distance| (bell(distance) / total) as f32).collect();
        let padded =
            VoxelBox([0, 1, 2].map(|axis| grown(&region.0[axis], radius, source.shape()[axis])));
        let label =
            if let Threshold::Label(label) = options.threshold { Some(label) } else { None };
        Self { source, region, padded, weights, label, mask }
    }

    /// How many slices are read at a time.
    fn batch(&self) -> usize {
        (self.region.0[2].len() / 48).max(4)
    }

    fn slice_bytes(&self) -> usize {
        self.region.0[0].len() * self.padded.0[1].len() * size_of::<f32>()
    }

    /// The most memory that the slices take.
    pub(crate) fn bytes(&self) -> usize {
        (self.batch() + 2 * self.weights.len()).min(self.padded.0[2].len()) * self.slice_bytes()
    }

    /// As [`visit_rows`], with the blurred values as `f32`.
    pub(crate) fn visit_rows(&self, progress: &dyn Progress, visit: &Visit) -> Result<()> {
        let (VoxelBox([xs, ys, zs]), radius) = (self.region, self.weights.len());
        let (mut window, mut spare) = (VecDeque::<Buffer>::new(), Vec::new());
        let mut held = self.padded.0[2].start..self.padded.0[2].start;
        for batch in cut(zs.clone(), self.batch()) {
            let needed = grown(&batch, radius, self.source.shape()[2]);
            spare.extend(window.drain(..needed.start - held.start));
            window.resize_with(needed.len(), || spare.pop().unwrap_or_default());
            let slices = window
                .iter_mut()
                .map(|slice| Ok(bytemuck::cast_slice_mut(slice.bytes(self.slice_bytes())?)));
            let mut slices: Vec<&mut [f32]> = slices.collect::<Result<_>>()?;
            self.load(held.end..needed.end, &mut slices[held.end - needed.start..])?;
            held = needed;

            let bands =
                batch.flat_map(|z| cut(ys.clone(), 64.max(8 * radius)).map(move |rows| (z, rows)));
            bands.collect::<Vec<_>>().into_par_iter().try_for_each(|(z, rows)| {
                let values = self.blur_band(&slices, z - held.start, &rows);
                visit([rows.start - ys.start, z - zs.start], bytemuck::cast_slice(&values));
                progress.step((values.len() / xs.len()) as u64)
            })?;
        }
        Ok(())
    }

    /// Reads the slices `zs`, blurred along x.
    fn load(&self, zs: Range<usize>, slices: &mut [&mut [f32]]) -> Result<()> {
        let (VoxelBox([wide, ys, _]), xs, radius) =
            (&self.padded, &self.region.0[0], self.weights.len());
        if zs.is_empty() {
            return Ok(());
        }
        let first_z = zs.start;
        let (slices, dtype): (Vec<_>, _) =
            (slices.iter_mut().map(Mutex::new).collect(), self.source.dtype());
        visit_rows(self.source, &VoxelBox([wide.clone(), ys.clone(), zs]), &(), &|[y, z], bytes| {
            let mut row = vec![0.0; xs.len() + 2 * radius];
            let within = radius - (xs.start - wide.start)..radius + wide.end - xs.start;
            let mut blurred = vec![0.0; xs.len()];
            for (bytes, y) in bytes.chunks(wide.len() * dtype.size()).zip(y..) {
                with_sample!(dtype, T => to_f32::<T>(bytes, self.label, &mut row[within.clone()]));
                self.blank_masked(&mut row[within.clone()], ys.start + y, first_z + z);
                let (first, last) = (row[within.start], row[within.end - 1]);
                row[..within.start].fill(first);
                row[within.end..].fill(last);
                self.blur(radius, row.len(), |x| &row[x..], &mut blurred);
                lock(&slices[z])[y * xs.len()..][..xs.len()].copy_from_slice(&blurred);
            }
        })
    }

    /// `row` is that at `y` and `z` of the source, within the region and its margin.
    fn blank_masked(&self, row: &mut [f32], y: usize, z: usize) {
        let Some(mask) = self.mask else { return };
        let nearest = |axis: usize, index: usize| {
            let range = &self.region.0[axis];
            index.clamp(range.start, range.end - 1) - range.start
        };
        let known = mask.row(nearest(1, y), nearest(2, z));
        for (value, x) in row.iter_mut().zip(self.padded.0[0].clone().map(|x| nearest(0, x))) {
            if known[x / 64] >> (x % 64) & 1 == 0 {
                *value = f32::NAN;
            }
        }
    }

    /// Blurs `rows` of the slice at `z` of `slices` along z, then along y.
    fn blur_band(&self, slices: &[&mut [f32]], z: usize, rows: &Range<usize>) -> Vec<f32> {
        let width = self.region.0[0].len();
        let around = grown(rows, self.weights.len(), self.source.shape()[1]);
        let mut deep = vec![0.0; around.len() * width];
        for (out, y) in deep.chunks_mut(width).zip(around.start - self.padded.0[1].start..) {
            self.blur(z, slices.len(), |z| &slices[z][y * width..], out);
        }
        let mut values = vec![0.0; rows.len() * width];
        for (out, y) in values.chunks_mut(width).zip(rows.start - around.start..) {
            self.blur(y, around.len(), |y| &deep[y * width..], out);
        }
        values
    }

    /// Blurs across `count` parallel lines, and puts the result for that at `middle` in `out`.
    fn blur<'b>(
        &self,
        middle: usize,
        count: usize,
        line: impl Fn(usize) -> &'b [f32],
        out: &mut [f32],
    ) {
        out.fill(0.0);
        for (&weight, distance) in self.weights.iter().zip(1..) {
            let sides = [middle.saturating_sub(distance), (middle + distance).min(count - 1)];
            add_differences(weight, line(middle), sides.map(&line), out);
        }
        out.iter_mut().zip(line(middle)).for_each(|(sum, centre)| *sum += centre);
    }
}

/// Summing differences from the centre keeps a constant exactly constant.
fn add_differences(weight: f32, centre: &[f32], [before, after]: [&[f32]; 2], sums: &mut [f32]) {
    let finite = |difference: f32| if difference.abs() <= f32::MAX { difference } else { 0.0 };
    vectorised!(_ => {
        let len = sums.len();
        let (centre, before, after) = (&centre[..len], &before[..len], &after[..len]);
        for x in 0..len {
            sums[x] += weight * (finite(before[x] - centre[x]) + finite(after[x] - centre[x]));
        }
    });
}

/// The values, or 1 where they are the `label` and 0 where they are another number.
fn to_f32<T: Sample>(bytes: &[u8], label: Option<Number>, out: &mut [f32]) {
    let pairs = out.iter_mut().zip(bytemuck::cast_slice::<u8, T>(bytes));
    match label.map(T::exactly) {
        None => pairs.for_each(|(out, value)| *out = value.to_f64() as f32),
        Some(label) => pairs.for_each(|(out, &value)| {
            *out = if value.to_f64().is_nan() { f32::NAN } else { f32::from(Some(value) == label) };
        }),
    }
}

/// `range` with a margin, within `0..side`.
fn grown(range: &Range<usize>, margin: usize, side: usize) -> Range<usize> {
    range.start.saturating_sub(margin)..(range.end + margin).min(side)
}
