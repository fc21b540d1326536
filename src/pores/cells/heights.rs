//! The signed Euclidean distance transform, by one lower envelope of parabolas along each axis.
//!
//! Within a run of one phase, nothing beyond the run's ends can be nearer than they are. So both
//! phases share one pass and one number a voxel. The border is no obstacle.

use crate::error::Result;
use crate::lattice::parabolas::LowerEnvelope;
use crate::pores::grid::{BUNDLE, VoxelGrid, VoxelMetric, has_bit, with_line};
use crate::progress::Progress;
use crate::simd::*;
use crate::volume::BitVolume;
use fearless_simd::u32x16;

/// Marks a solid voxel above its squared distance.
const SOLID: u32 = 1 << 31;
const FAR: u32 = SOLID - 1;

pub(super) struct Heights {
    /// [`Self::SURFACE`] plus the distance in a pore, minus it in the solid, and 0 where not measured.
    pub grid: VoxelGrid<u16>,
    /// Steps of height in a unit of the metric.
    pub steps: f32,
    pub metric: VoxelMetric,
}

impl Heights {
    pub(super) const SURFACE: u16 = 1 << 15;

    /// Also returns its working memory, which the labels take over.
    pub(super) fn new(
        solid: &BitVolume,
        within: Option<&BitVolume>,
        metric: VoxelMetric,
        progress: &dyn Progress,
    ) -> Result<(Self, VoxelGrid<u32>)> {
        /// Finer steps would only tell apart what the voxels' stairs have made up.
        const FINEST: f32 = 64.0;
        let squares = squared_distances(solid, &metric, progress)?;
        let farthest = metric
            .length(solid.shape().map(|side| side as f32))
            .min((FAR as f32 / metric.one as f32).sqrt());
        let highest = f32::from(Self::SURFACE - 1);
        let steps = (highest / farthest).min(FINEST);
        let mut grid = VoxelGrid::new(solid.shape())?;
        grid.for_each_row(
            progress,
            || (),
            |(), row, [y, z]| {
                for (height, &square) in row.iter_mut().zip(squares.row(y, z)) {
                    let size = (((square & FAR) as i32 as f32 / metric.one as f32).sqrt() * steps
                        + 0.5)
                        .min(highest) as u16;
                    *height = if square & SOLID == 0 {
                        Self::SURFACE + size
                    } else {
                        Self::SURFACE - size
                    };
                }
                if let Some(known) = within.map(|within| within.row(y, z)) {
                    row.iter_mut()
                        .enumerate()
                        .filter(|(x, _)| !has_bit(known, *x))
                        .for_each(|(_, height)| *height = 0);
                }
            },
        )?;
        Ok((Self { grid, steps, metric }, squares))
    }
}

/// In the metric's weights, saturating at [`FAR`].
pub(super) fn squared_distances(
    solid: &BitVolume,
    metric: &VoxelMetric,
    progress: &dyn Progress,
) -> Result<VoxelGrid<u32>> {
    let mut squares = VoxelGrid::new(solid.shape())?;
    let envelope = |axis: usize| move || LowerEnvelope::new(metric.weights[axis]);
    squares.for_each_row(progress, envelope(0), |envelope, row, [y, z]| {
        let bits = solid.row(y, z);
        row.iter_mut()
            .enumerate()
            .for_each(|(x, square)| *square = FAR | u32::from(has_bit(bits, x)) << 31);
        transform_line(envelope, row);
    })?;
    for axis in [1, 2] {
        let memory = || (envelope(axis)(), Vec::new(), Vec::new());
        squares.for_each_bundle(
            axis,
            progress,
            memory,
            |(envelope, line, copy), bundle, _, count| {
                let weight = metric.weights[axis];
                if !vectorised!(simd => transform_nearby(simd, bundle, copy, weight)) {
                    for lane in 0..count {
                        with_line(bundle, lane, line, |line| transform_line(envelope, line));
                    }
                }
            },
        )?;
    }
    Ok(squares)
}

/// Tries ever farther voxels for all lines at once, until none can be nearer. That is quicker than the
/// envelope where distances are short. Where they are not it gives up, and returns false.
#[inline(always)]
fn transform_nearby<S: Simd>(
    simd: S,
    bundle: &mut [[u32; BUNDLE]],
    old: &mut Vec<[u32; BUNDLE]>,
    weight: i64,
) -> bool {
    /// The mean reach, in voxels, at which the envelope takes as long.
    const BREAK_EVEN: usize = 40;
    old.clear();
    old.extend_from_slice(bundle);
    let (mut budget, last) = (BREAK_EVEN * old.len(), old.len() - 1);
    for at in 0..=last {
        let own = u32x16::load_array_ref(simd, &old[at]);
        let mut least = own & FAR;
        for reach in 1..=at.max(last - at) {
            let cost = (weight * (reach * reach) as i64).min(FAR.into()) as u32;
            if least.simd_le(cost).all_true() {
                break;
            }
            if budget == 0 {
                bundle.copy_from_slice(old);
                return false;
            }
            budget -= 1;
            // Past an end, the last voxel is met again at a higher cost, which changes nothing.
            for other in [at.saturating_sub(reach), last.min(at + reach)] {
                let other = u32x16::load_array_ref(simd, &old[other]);
                let is_alike = ((other ^ own) & SOLID).simd_eq(0);
                least = least.min(is_alike.select(other & FAR, u32x16::splat(simd, 0)) + cost);
            }
        }
        bundle[at] = *(own & SOLID | least);
    }
    true
}

fn transform_line(envelope: &mut LowerEnvelope, line: &mut [u32]) {
    let (mut start, len) = (0, line.len() as i64);
    for run in line.chunk_by_mut(|a, b| (a ^ b) & SOLID == 0) {
        let end = start + run.len() as i64;
        let own = (start..).zip(&*run).filter(|(_, square)| **square & FAR != FAR);
        let own = own.map(|(place, square)| [place, i64::from(square & FAR)]);
        envelope.reset(
            (start > 0)
                .then_some([start - 1, 0])
                .into_iter()
                .chain(own)
                .chain((end < len).then_some([end, 0])),
        );
        for (square, least) in run.iter_mut().zip(envelope.at(start..end)) {
            *square = *square & SOLID | least.min(FAR.into()) as u32;
        }
        start = end;
    }
}
