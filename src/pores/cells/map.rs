//! Which cell each pore voxel belongs to, as runs along x.

use super::basins::NO_BASIN;
use crate::error::Result;
use crate::index::index_type;
use crate::parallel;
use crate::pores::grid::{VoxelGrid, has_bit};
use crate::progress::Progress;
use crate::volume::BitVolume;
use std::ops::Range;

index_type! {
    /// The number of a cell. The largest is 0.
    pub(crate) struct CellId;
}

impl CellId {
    /// Numbers those of `sizes` that reach `least`, the largest first, and says how many do.
    pub(crate) fn by_size(sizes: &[u64], least: u64) -> (Vec<Self>, usize) {
        let mut order: Vec<usize> = (0..sizes.len()).filter(|&at| sizes[at] >= least).collect();
        order.sort_by_key(|&at| std::cmp::Reverse(sizes[at]));
        let mut ids = vec![Self::NONE; sizes.len()];
        order.iter().enumerate().for_each(|(id, &at)| ids[at] = id.into());
        (ids, order.len())
    }
}

#[derive(Clone, Copy, Debug, serde::Serialize, serde::Deserialize)]
struct CellRun {
    xs: [u16; 2],
    cell: CellId,
}

/// The runs of one slice, and where each row's start, then their total.
#[derive(Clone, Debug, Default, serde::Serialize, serde::Deserialize)]
struct SliceRuns {
    runs: Vec<CellRun>,
    starts: Vec<u32>,
}

#[derive(Clone, Debug, serde::Serialize, serde::Deserialize)]
pub(crate) struct CellMap {
    pub shape: [usize; 3],
    pub count: usize,
    slices: Vec<SliceRuns>,
}

impl CellMap {
    /// Numbers the `groups` of basins that have `least` pore voxels, and turns `labels` into those numbers.
    pub(super) fn collect(
        labels: &mut VoxelGrid<u32>,
        groups: &[u32],
        bits: &BitVolume,
        least: u64,
        progress: &dyn Progress,
    ) -> Result<Self> {
        let shape @ [width, height, _] = labels.shape;
        let mut slices =
            parallel::map(labels.values.chunks_mut(width * height).enumerate(), |(z, slice)| {
                slice.iter_mut().for_each(|label| *label = groups[(*label - NO_BASIN) as usize]);
                let mut found = SliceRuns { runs: Vec::new(), starts: vec![0] };
                for (y, row) in slice.chunks(width).enumerate() {
                    let (solid, first) = (bits.row(y, z), found.runs.len());
                    for (x, &group) in
                        (0..).zip(row).filter(|&(x, &group)| group > 0 && !has_bit(solid, x.into()))
                    {
                        match found.runs[first..].last_mut() {
                            Some(run) if run.xs[1] == x && run.cell.0 == group => run.xs[1] += 1,
                            _ => found.runs.push(CellRun { xs: [x, x + 1], cell: CellId(group) }),
                        }
                    }
                    found.starts.push(found.runs.len() as u32);
                }
                found.runs.shrink_to_fit();
                found
            });
        progress.step(0)?;

        let mut sizes = vec![0u64; groups.iter().max().map_or(0, |&last| last as usize + 1)];
        for run in slices.iter().flat_map(|slice| &slice.runs) {
            sizes[run.cell.index()] += u64::from(run.xs[1] - run.xs[0]);
        }
        let (ids, count) = CellId::by_size(&sizes, least.max(1));
        parallel::for_each(
            slices.iter_mut().zip(labels.values.chunks_mut(width * height)),
            |(slice, labels)| {
                slice.runs.iter_mut().for_each(|run| run.cell = ids[run.cell.index()]);
                labels.iter_mut().for_each(|label| *label = ids[*label as usize].0);
            },
        );
        Ok(Self { shape, count, slices })
    }

    /// Gives each cell its entry in `ids`, of which there are `count`.
    pub(crate) fn renumber(&mut self, ids: &[CellId], count: usize) {
        let runs = self.slices.iter_mut().flat_map(|slice| &mut slice.runs);
        runs.for_each(|run| run.cell = *ids.get(run.cell.index()).unwrap_or(&CellId::NONE));
        self.count = count;
    }

    fn runs(&self, y: usize, z: usize) -> &[CellRun] {
        let SliceRuns { runs, starts } = &self.slices[z];
        &runs[starts[y] as usize..starts[y + 1] as usize]
    }

    /// The runs of pore voxels in a row. Those of a pore too small for a cell have `NONE`.
    pub(crate) fn row(&self, y: usize, z: usize) -> impl Iterator<Item = (Range<usize>, CellId)> {
        self.runs(y, z).iter().map(|run| (run.xs[0].into()..run.xs[1].into(), run.cell))
    }

    /// The cell of any voxel, also one beyond the volume.
    pub(crate) fn at(&self, voxel: [i32; 3]) -> Option<CellId> {
        let at @ [x, y, z] = voxel.map(|c| c as usize);
        let runs = (0..3).all(|k| at[k] < self.shape[k]).then(|| self.runs(y, z))?;
        let run = runs.get(runs.partition_point(|run| usize::from(run.xs[1]) <= x))?;
        run.cell.get().filter(|_| usize::from(run.xs[0]) <= x)
    }

    /// The cell of each voxel of a slice.
    pub(crate) fn slice(&self, z: usize) -> Vec<CellId> {
        let mut cells = vec![CellId::NONE; self.shape[0] * self.shape[1]];
        for (y, row) in cells.chunks_mut(self.shape[0]).enumerate() {
            self.row(y, z).for_each(|(xs, cell)| row[xs].fill(cell));
        }
        cells
    }
}
