//! The three central slices of the grey volume, caught as its rows go by.

use super::{Dtype, Sample, VoxelBox, with_sample};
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
    /// Across x, y and z, and still black.
    pub(crate) fn central(shape: [usize; 3]) -> [Self; 3] {
        [0, 1, 2].map(|axis| {
            let spans = [[1, 2], [0, 2], [0, 1]][axis];
            let step = shape[spans[0]].max(shape[spans[1]]).div_ceil(MAX_PIXELS);
            let size = spans.map(|span| shape[span].div_ceil(step));
            let values = vec![0.0; size[0] * size[1]];
            Self { axis, index: shape[axis] / 2, spans, size, step, values }
        })
    }

    /// The number and the voxel of each pixel that lies in `part`.
    pub(crate) fn pixels(
        &self,
        part: &VoxelBox,
    ) -> impl Iterator<Item = (usize, [usize; 3])> + use<> {
        let Self { axis, index, spans, size, step, .. } = *self;
        let [columns, rows] =
            spans.map(|span| part.0[span].start.div_ceil(step)..part.0[span].end.div_ceil(step));
        let rows = if part.0[axis].contains(&index) { rows } else { 0..0 };
        rows.flat_map(move |row| {
            columns.clone().map(move |column| {
                let mut voxel = [index; 3];
                (voxel[spans[0]], voxel[spans[1]]) = (column * step, row * step);
                (row * size[0] + column, voxel)
            })
        })
    }

    /// Keeps its share of `values`, which are those of `band`, within one slice.
    fn catch<T: Sample>(&mut self, band: &VoxelBox, values: &[T]) {
        let ([left, top, _], width) = (band.start(), band.0[0].len());
        for (pixel, [x, y, _]) in self.pixels(band) {
            self.values[pixel] = values[(y - top) * width + x - left].to_f64() as f32;
        }
    }
}

/// The three sections while a pass over `part` of the volume fills them.
pub(crate) struct SectionCatcher {
    part: VoxelBox,
    dtype: Dtype,
    sections: Mutex<[Section; 3]>,
}

impl SectionCatcher {
    pub(crate) fn new(shape: [usize; 3], part: VoxelBox, dtype: Dtype) -> Self {
        Self { part, dtype, sections: Mutex::new(Section::central(shape)) }
    }

    pub(super) fn catch(&self, [y, z]: [usize; 2], bytes: &[u8]) {
        let width = self.part.0[0].len();
        let rows = y..y + bytes.len() / (width * self.dtype.size());
        let band = VoxelBox([0..width, rows, z..z + 1]).placed_in(&self.part);
        for section in lock(&self.sections).iter_mut() {
            with_sample!(self.dtype, T => section.catch::<T>(&band, bytemuck::cast_slice(bytes)));
        }
    }

    pub(crate) fn finish(self) -> [Section; 3] {
        lock(&self.sections).clone()
    }
}
