//! Boxes side by side, numbered with x fastest.

use crate::scan::VoxelBox;
use serde::{Deserialize, Serialize};
use std::array::from_fn;

/// Along each axis, where each box starts and where the last ends.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(from = "GridSteps", into = "GridSteps")]
pub(super) struct BoxGrid(pub [Vec<usize>; 3]);

/// Each step from 0 on, with how often it repeats. So an even grid of any size is a few numbers.
#[derive(Serialize, Deserialize)]
struct GridSteps([Vec<(usize, usize)>; 3]);

impl From<BoxGrid> for GridSteps {
    fn from(grid: BoxGrid) -> Self {
        Self(grid.0.map(|cuts| {
            let steps = cuts.iter().scan(0, |last, &cut| Some(cut - std::mem::replace(last, cut)));
            Vec::from_iter(steps).chunk_by(|a, b| a == b).map(|run| (run[0], run.len())).collect()
        }))
    }
}

impl From<GridSteps> for BoxGrid {
    fn from(steps: GridSteps) -> Self {
        Self(steps.0.map(|runs| {
            running_sums(
                runs.into_iter().flat_map(|(step, times)| std::iter::repeat_n(step, times)),
            )
        }))
    }
}

pub(super) fn running_sums(steps: impl Iterator<Item = usize>) -> Vec<usize> {
    let add = |sum: &mut usize, step| {
        *sum += step;
        Some(*sum)
    };
    steps.scan(0, add).collect()
}

impl BoxGrid {
    pub(super) fn even(shape: [usize; 3], step: [usize; 3]) -> Self {
        Self(from_fn(|k| (0..shape[k]).step_by(step[k]).chain([shape[k]]).collect()))
    }

    fn counts(&self) -> [usize; 3] {
        self.0.each_ref().map(|cuts| cuts.len() - 1)
    }

    pub(super) fn len(&self) -> usize {
        self.counts().iter().product()
    }

    pub(super) fn bounds(&self, number: usize) -> VoxelBox {
        let [across, down, _] = self.counts();
        let place = [number % across, number / across % down, number / (across * down)];
        VoxelBox(from_fn(|k| self.0[k][place[k]]..self.0[k][place[k] + 1]))
    }

    /// The place along `axis` of the box that holds `index`, or of the nearest.
    fn place(&self, axis: usize, index: usize) -> usize {
        self.0[axis][1..self.0[axis].len() - 1].partition_point(|&cut| cut <= index)
    }

    fn number(&self, [x, y, z]: [usize; 3]) -> usize {
        let [across, down, _] = self.counts();
        (z * down + y) * across + x
    }

    /// The box that holds `voxel`, or the nearest.
    pub(super) fn holding(&self, voxel: [i32; 3]) -> usize {
        self.number(from_fn(|k| self.place(k, voxel[k].max(0) as usize)))
    }

    /// The boxes that overlap `part`, in rising order.
    pub(super) fn meeting(&self, part: &VoxelBox) -> Vec<usize> {
        let along = |k| self.place(k, part.0[k].start)..self.place(k, part.0[k].end - 1) + 1;
        let places = VoxelBox(from_fn(along));
        let row = |(y, z)| places.0[0].clone().map(move |x| self.number([x, y, z]));
        places.rows().flat_map(row).collect()
    }
}
