//! Gives each voxel to the summit that its path of steepest ascent ends at.
//!
//! A label first holds the voxel's step, then its basin. A path always ends at the same summit,
//! whichever thread walks it and whatever part of it is labelled already.

use super::heights::Heights;
use crate::error::{Error, Result};
use crate::parallel;
use crate::pores::grid::VoxelGrid;
use crate::progress::Progress;
use crate::simd::vectorised;
use std::sync::atomic::{AtomicU32, Ordering::Relaxed};

/// Steps are numbered 0 to 26 in the order of the voxels that they lead to; this one stays.
const STAY: u32 = 13;

/// The label of a voxel that reaches no pore. Basins are numbered from the next.
pub(super) const NO_BASIN: u32 = 27;

fn offset(step: u32) -> [isize; 3] {
    [step % 3, step / 3 % 3, step / 9].map(|c| c as isize - 1)
}

/// Fills `labels`, and returns the height of each basin's summit.
pub(super) fn label_basins(
    heights: &Heights,
    labels: &mut VoxelGrid<u32>,
    progress: &dyn Progress,
) -> Result<Vec<u16>> {
    let [width, height, _] = labels.shape;
    labels.for_each_row(
        progress,
        || [vec![0; width], vec![0; width]],
        |best, row, at| choose_steps(heights, best, row, at),
    )?;

    let slices = || heights.grid.values.chunks(width * height);
    let is_summit = |step: u32, level: u16| step == STAY && level > Heights::SURFACE;
    let summits =
        parallel::map(labels.values.chunks(width * height).zip(slices()), |(steps, levels)| {
            let voxels =
                steps.iter().zip(levels).filter(|(step, level)| is_summit(**step, **level));
            voxels.map(|(_, &level)| level).collect::<Vec<_>>()
        });
    if summits.iter().map(Vec::len).sum::<usize>() > (u32::MAX - NO_BASIN - 1) as usize {
        return Err(Error::TooLarge(
            "the pore space has too many hollows to number; try --smooth".into(),
        ));
    }
    let firsts = summits.iter().scan(NO_BASIN, |last, summits| {
        Some(std::mem::replace(last, *last + summits.len() as u32))
    });
    parallel::for_each(
        labels.values.chunks_mut(width * height).zip(slices()).zip(firsts),
        |((steps, levels), mut last)| {
            for (step, &level) in steps.iter_mut().zip(levels).filter(|(step, _)| **step == STAY) {
                last += u32::from(is_summit(*step, level));
                *step = if is_summit(*step, level) { last } else { NO_BASIN };
            }
        },
    );

    let strides: [isize; NO_BASIN as usize] = std::array::from_fn(|step| {
        let [x, y, z] = offset(step as u32);
        (z * height as isize + y) * width as isize + x
    });
    let shared: Vec<AtomicU32> =
        std::mem::take(&mut labels.values).into_iter().map(AtomicU32::new).collect();
    parallel::for_each_in_turn(
        (0..shared.len()).step_by(width * height),
        Vec::new,
        |path, first| {
            for mut voxel in first..first + width * height {
                let basin = loop {
                    let label = shared[voxel].load(Relaxed);
                    let Some(&stride) = strides.get(label as usize) else { break label };
                    path.push(voxel);
                    voxel = voxel.wrapping_add_signed(stride);
                };
                path.drain(..).for_each(|voxel: usize| shared[voxel].store(basin, Relaxed));
            }
            progress.step(1)
        },
    )?;
    labels.values = shared.into_iter().map(AtomicU32::into_inner).collect();
    Ok(summits.concat())
}

/// `best` is room for the best step through a face, and the best of the others.
fn choose_steps(
    heights: &Heights,
    best: &mut [Vec<i32>; 2],
    steps: &mut [u32],
    [y, z]: [usize; 2],
) {
    let Heights { grid, metric, .. } = heights;
    let ([width, height, depth], own) = (grid.shape, grid.row(y, z));
    best.iter_mut().for_each(|best| best.fill(STAY as i32));
    for step in (0..NO_BASIN).filter(|&step| step != STAY) {
        let way @ [dx, dy, dz] = offset(step);
        let (y, z) = (y.wrapping_add_signed(dy), z.wrapping_add_signed(dz));
        if y >= height || z >= depth {
            continue;
        }
        // The slope stands above the step's number, so that a tie goes to the later voxel.
        let per_length = ((255.0 / metric.length(way.map(|c| c as f32))) as i32).max(1) << 5;
        let (from, to) = (usize::from(dx < 0), usize::from(dx > 0));
        let best = &mut best[usize::from(dx.abs() + dy.abs() + dz.abs() > 1)][from..width - to];
        let (own, next) = (&own[from..width - to], &grid.row(y, z)[to..width - from]);
        vectorised!(_ => {
            for ((best, &own), &next) in best.iter_mut().zip(own).zip(next) {
                *best =
                    (*best).max((i32::from(next) - i32::from(own)) * per_length + step as i32);
            }
        });
    }
    // Pores join by faces only, so next to a wall a slanted step could pass through it.
    let beside_wall =
        Heights::SURFACE..=Heights::SURFACE + (metric.length([1.0; 3]) * heights.steps) as u16;
    for (x, step) in steps.iter_mut().enumerate() {
        let best =
            if beside_wall.contains(&own[x]) { best[0][x] } else { best[0][x].max(best[1][x]) };
        *step = if own[x] == 0 { STAY } else { best as u32 & 31 };
    }
}
