//! Grey values that can be gone through more than once, cropped and filtered.

use super::filter::{Drift, Smoothed};
use super::pieces::{Visit, visit_rows};
use super::{Choice, Dtype, ReadOptions, Sample, Source, VoxelBox, with_sample};
use crate::error::Result;
use crate::progress::{Progress, Stage};
use crate::volume::BitVolume;

pub(crate) struct GreyRows<'a> {
    source: &'a dyn Source,
    region: &'a VoxelBox,
    /// The cropped volume that holds the region, across which a drift runs.
    crop: &'a VoxelBox,
    smoothed: Option<Smoothed<'a>>,
    drift: Option<Drift>,
    pub progress: &'a dyn Progress,
}

impl<'a> GreyRows<'a> {
    /// The values as they are stored.
    pub(super) fn new(
        source: &'a dyn Source,
        region: &'a VoxelBox,
        progress: &'a dyn Progress,
    ) -> Self {
        Self { source, region, crop: region, smoothed: None, drift: None, progress }
    }

    pub(super) fn part_of(self, crop: &'a VoxelBox) -> Self {
        Self { crop, ..self }
    }

    /// The values after the filters of `options`. Nothing beyond `mask` is blurred into it.
    pub(super) fn filtered(&self, options: &ReadOptions, mask: Option<&'a BitVolume>) -> Self {
        let smoothed =
            (options.smooth > 0.0).then(|| Smoothed::new(self.source, self.region, options, mask));
        Self { smoothed, drift: options.flatten, ..*self }
    }

    pub(super) fn is_filtered(&self) -> bool {
        self.smoothed.is_some() || self.drift.is_some()
    }

    pub(crate) fn shape(&self) -> [usize; 3] {
        self.region.shape()
    }

    pub(crate) fn dtype(&self) -> Dtype {
        if self.is_filtered() { Dtype::F32 } else { self.source.dtype() }
    }

    /// The value at the surface that `choice` makes. Whole numbers stand for all that round to them.
    pub(crate) fn level(&self, choice: &Choice) -> f64 {
        match self.dtype() {
            Dtype::F32 | Dtype::F64 => choice.value.to_f64(),
            _ => choice.value.floor() as f64 + 0.5,
        }
    }

    /// The most memory that the slices of a blur take.
    pub(super) fn bytes(&self) -> usize {
        self.smoothed.as_ref().map_or(0, Smoothed::bytes)
    }

    /// Shows `visit` every row once, in bands, from any thread and in any order.
    pub(crate) fn visit(&self, stage: Stage, visit: &Visit) -> Result<()> {
        let [width, height, depth] = self.shape();
        let [left, top, first] = self.region.relative_to(self.crop).start();
        self.progress.start(stage, (height * depth) as u64);
        let dtype = if self.smoothed.is_some() { Dtype::F32 } else { self.source.dtype() };
        let flattened = |[y, z]: [usize; 2], bytes: &[u8]| {
            let Some(drift) = self.drift else { return visit([y, z], bytes) };
            let mut values = to_floats(bytes, dtype);
            for (row, y) in values.chunks_mut(width).zip(y..) {
                drift.subtract(row, [left, top + y, first + z], self.crop.shape());
            }
            visit([y, z], bytemuck::cast_slice(&values));
        };
        match &self.smoothed {
            Some(smoothed) => smoothed.visit_rows(self.progress, &flattened),
            None => visit_rows(self.source, self.region, self.progress, &flattened),
        }
    }
}

pub(super) fn to_floats(bytes: &[u8], dtype: Dtype) -> Vec<f32> {
    with_sample!(dtype, T => {
        bytemuck::cast_slice::<u8, T>(bytes).iter().map(|value| value.to_f64() as f32).collect()
    })
}
