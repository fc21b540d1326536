//! The three central slices of the grey volume, caught as its rows go by.

use super::{Dtype, Sample, with_sample};
use crate::parallel::lock;
use std::sync::Mutex;

const MAX_PIXELS: usize = 512;

/// Every `step`-th voxel of the slice at `index` along one axis.
#[derive(Clone, Debug, PartialEq)]
pub(crate) struct Section {
    /// The axis that the slice is perpendicular to.
    pub axis: usize,
    pub index: usize,
    /// The volume's axes along the picture's width and height.
    pub spans: [usize; 2],
    /// Width and height, at most 512 each.
    pub size: [usize; 2],
    pub step: usize,
    /// Row by row.
    pub values: Vec<f32>,
}

impl Section {
    fn central(shape: [usize; 3], axis: usize) -> Self {
        let spans = [[1, 2], [0, 2], [0, 1]][axis];
        let step = shape[spans[0]].max(shape[spans[1]]).div_ceil(MAX_PIXELS);
        let size = spans.map(|span| shape[span].div_ceil(step));
        let values = vec![0.0; size[0] * size[1]];
        Self { axis, index: shape[axis] / 2, spans, size, step, values }
    }

    /// Keeps its share of `values`: rows of `width` from `first` on, in slice `z`.
    fn catch<T: Sample>(&mut self, [first, z]: [usize; 2], values: &[T], width: usize) {
        let (step, across) = (self.step, self.size[0]);
        if if self.axis == 2 { z != self.index } else { z % step != 0 } {
            return;
        }
        for (row, y) in values.chunks(width).zip(first..) {
            let (start, part) = match self.axis {
                0 if y % step == 0 => (z / step * across + y / step, &row[self.index..][..1]),
                1 if y == self.index => (z / step * across, row),
                2 if y % step == 0 => (y / step * across, row),
                _ => continue,
            };
            for (pixel, value) in self.values[start..].iter_mut().zip(part.iter().step_by(step)) {
                *pixel = value.to_f64() as f32;
            }
        }
    }
}

/// The three sections, across x, y and z, while a pass fills them.
pub(super) struct SectionCatcher {
    width: usize,
    dtype: Dtype,
    sections: Mutex<[Section; 3]>,
}

impl SectionCatcher {
    pub(super) fn new(shape: [usize; 3], dtype: Dtype) -> Self {
        let sections = Mutex::new([0, 1, 2].map(|axis| Section::central(shape, axis)));
        Self { width: shape[0], dtype, sections }
    }

    pub(super) fn catch(&self, at: [usize; 2], bytes: &[u8]) {
        for section in lock(&self.sections).iter_mut() {
            with_sample!(self.dtype, T => section.catch::<T>(at, bytemuck::cast_slice(bytes), self.width));
        }
    }

    pub(super) fn finish(self) -> [Section; 3] {
        lock(&self.sections).clone()
    }
}
