//! Keeps a sample of the values as the rows of a pass go by.

use super::brick::{Brick, Bricks};
use crate::error::Result;
use crate::parallel::lock;
use crate::scan::rows::to_floats;
use crate::scan::{Buffer, Dtype, Grain, Source, VoxelBox, cut};
use std::collections::BTreeSet;
use std::sync::Mutex;
use std::sync::atomic::{AtomicU64, Ordering::Relaxed};

/// The side of a brick in voxels. Smaller ones hold no junction of a foam whole; larger ones are
/// too few to follow a drift.
pub(super) const BRICK: usize = 16;

/// A quarter of the volume is kept, within these counts of bricks. Fewer make the levels noisier;
/// more cost time and memory.
const BRICKS: [usize; 2] = [128, 512];

pub(crate) struct GreySample {
    pub(super) bricks: Bricks,
    /// The values along the twelve edges of the box: four along x, then y, then z.
    pub(super) edges: Vec<Vec<f32>>,
    pub(super) bytes_look_swapped: bool,
}

pub(crate) struct Sampler {
    shape: [usize; 3],
    dtype: Dtype,
    /// Each with its first voxel, sorted by z.
    bricks: Vec<([usize; 3], Mutex<Brick>)>,
    edges: Mutex<Vec<Vec<f32>>>,
    /// How much the lowest byte and the highest change from voxel to voxel, and over how many steps.
    byte_changes: [AtomicU64; 3],
}

impl Sampler {
    /// Bricks spread evenly along every axis, by an additive recurrence of low discrepancy.
    pub(crate) fn spread(shape: [usize; 3], dtype: Dtype) -> Self {
        const STEPS: [f64; 3] =
            [0.819_172_513_396_164, 0.671_043_606_703_789, 0.549_700_477_901_970];
        let counts = shape.map(|side| side.div_ceil(BRICK));
        let total: usize = counts.iter().product();
        let wanted = (total / 4).clamp(BRICKS[0], BRICKS[1]).min(total);
        let mut cells = BTreeSet::new();
        for turn in (0..).map(f64::from) {
            if cells.len() == wanted {
                break;
            }
            cells.insert(
                [0, 1, 2].map(|k| ((0.5 + turn * STEPS[k]).fract() * counts[k] as f64) as usize),
            );
        }
        Self::at(cells, shape, dtype)
    }

    /// The sample of [`spread`](Self::spread) without a pass: it reads just the rows that it keeps.
    pub(crate) fn fetch(source: &dyn Source, crop: &VoxelBox) -> Result<GreySample> {
        let (shape @ [width, height, depth], size) = (crop.shape(), source.dtype().size());
        let (sampler, mut buffer) = (Self::spread(shape, source.dtype()), Buffer::default());
        for z in 0..depth {
            let mut is_kept = vec![z == 0 || z + 1 == depth; height];
            (is_kept[0], is_kept[height - 1]) = (true, true);
            for (start, _) in sampler.bricks_in_slice(z) {
                is_kept[start[1]..height.min(start[1] + BRICK)].fill(true);
            }
            let mut y = 0;
            for run in is_kept.chunk_by(|a, b| a == b) {
                for ys in cut(y..y + run.len(), Grain::band(width * size).rows).filter(|_| run[0]) {
                    let band = VoxelBox([0..width, ys.clone(), z..z + 1]).placed_in(crop);
                    let bytes = buffer.bytes(band.voxels() * size)?;
                    source.read(&band, bytes)?;
                    sampler.catch([ys.start, z], bytes);
                }
                y += run.len();
            }
        }
        Ok(sampler.finish())
    }

    fn bricks_in_slice(&self, z: usize) -> &[([usize; 3], Mutex<Brick>)] {
        let from = self.bricks.partition_point(|(start, _)| start[2] + BRICK <= z);
        &self.bricks[from..self.bricks.partition_point(|(start, _)| start[2] <= z)]
    }

    /// The bricks at these places of their grid. The last along an axis is moved in, to be whole.
    pub(super) fn at(
        cells: impl IntoIterator<Item = [usize; 3]>,
        shape: [usize; 3],
        dtype: Dtype,
    ) -> Self {
        let sides = shape.map(|side| side.min(BRICK));
        let brick = |cell: [usize; 3]| {
            let start = std::array::from_fn(|k| (cell[k] * BRICK).min(shape[k] - sides[k]));
            (
                start,
                Mutex::new(Brick {
                    start,
                    shape: sides,
                    values: vec![0.0; sides.iter().product()],
                }),
            )
        };
        let mut bricks: Vec<_> = cells.into_iter().map(brick).collect();
        bricks.sort_by_key(|(start, _)| start[2]);
        let edges = Mutex::new((0..12).map(|edge| vec![0.0; shape[edge / 4]]).collect());
        Self { shape, dtype, bricks, edges, byte_changes: Default::default() }
    }

    /// Keeps its share of a band of rows.
    pub(crate) fn catch(&self, [first, z]: [usize; 2], bytes: &[u8]) {
        let size = self.dtype.size();
        let rows: Vec<&[u8]> = bytes.chunks(self.shape[0] * size).collect();
        self.catch_edges([first, z], &rows);
        for (start, brick) in self.bricks_in_slice(z) {
            for y in start[1].max(first)..(start[1] + BRICK).min(first + rows.len()) {
                let brick = &mut *lock(brick);
                let [width, height, _] = brick.shape;
                let run = &rows[y - first][start[0] * size..][..width * size];
                let at = ((z - start[2]) * height + y - start[1]) * width;
                brick.values[at..][..width].copy_from_slice(&to_floats(run, self.dtype));
                if size > 1 && y == start[1] {
                    self.count_byte_changes(run);
                }
            }
        }
    }

    fn catch_edges(&self, [first, z]: [usize; 2], rows: &[&[u8]]) {
        let ([_, height, depth], size) = (self.shape, self.dtype.size());
        let ends = |index: usize, len: usize| (0..2).filter(move |end| index == end * (len - 1));
        let is_on_edge =
            |(_, y): &(_, usize)| ends(*y, height).chain(ends(z, depth)).next().is_some();
        for (row, y) in rows.iter().zip(first..).filter(is_on_edge) {
            let tips =
                [&row[..size], &row[row.len() - size..]].map(|tip| to_floats(tip, self.dtype)[0]);
            let edges = &mut *lock(&self.edges);
            for (x_end, tip) in tips.into_iter().enumerate() {
                ends(z, depth).for_each(|z_end| edges[4 + 2 * z_end + x_end][y] = tip);
                ends(y, height).for_each(|y_end| edges[8 + 2 * y_end + x_end][z] = tip);
            }
            for (y_end, z_end) in ends(y, height).flat_map(|y| ends(z, depth).map(move |z| (y, z)))
            {
                edges[2 * z_end + y_end] = to_floats(row, self.dtype);
            }
        }
    }

    fn count_byte_changes(&self, run: &[u8]) {
        let size = self.dtype.size();
        let change = |byte: usize| {
            let bytes = || run[byte..].iter().step_by(size);
            let steps = bytes().zip(bytes().skip(1)).map(|(a, b)| a.wrapping_sub(*b).cast_signed());
            steps.map(|step| u64::from(step.unsigned_abs())).sum()
        };
        let [low, high] =
            if cfg!(target_endian = "little") { [0, size - 1] } else { [size - 1, 0] };
        let counts = [change(low), change(high), (run.len() / size - 1) as u64];
        self.byte_changes
            .iter()
            .zip(counts)
            .for_each(|(total, count)| _ = total.fetch_add(count, Relaxed));
    }

    pub(crate) fn finish(self) -> GreySample {
        /// The high byte looks like noise when it changes by this much a voxel; a random one does by
        /// 64. Lower, sharp edges of a fine foam pass for it; higher, quiet swapped scans are missed.
        const RESTLESS: u64 = 12;
        /// The low byte must be this many times calmer. Lower, white noise passes for swapped.
        const CALMER: u64 = 3;
        let [low, high, steps] = self.byte_changes.map(AtomicU64::into_inner);
        let finite = |(_, brick): (_, Mutex<Brick>)| {
            let mut brick = std::mem::take(&mut *lock(&brick));
            brick
                .values
                .iter_mut()
                .filter(|value| value.is_infinite())
                .for_each(|value| *value = f32::NAN);
            brick
        };
        GreySample {
            bricks: Bricks {
                volume: self.shape,
                all: self.bricks.into_iter().map(finite).collect(),
            },
            edges: std::mem::take(&mut lock(&self.edges)),
            bytes_look_swapped: high > RESTLESS * steps && low > 0 && high > CALMER * low,
        }
    }
}
