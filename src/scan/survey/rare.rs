//! Finds a phase that is too rare for the spread sample to show, such as a few pores in a dense part.
//!
//! One more pass counts, brick by brick, the pairs of neighbours that lie far from the common phase.
//! Another fetches the bricks with most of them.

use super::brick::Bricks;
use super::flatten::Trend;
use super::phases::Phases;
use super::sampler::{BRICK, Sampler};
use super::statistics::median;
use crate::error::Result;
use crate::progress::Stage;
use crate::scan::GreyRows;
use crate::scan::rows::to_floats;
use std::sync::atomic::{AtomicU32, Ordering::Relaxed};

/// A phase that fewer bricks than this hold is sought in the whole volume. Lower, its level rests on
/// the rim of one pore; higher, small volumes are read twice more for nothing.
const FEWEST_BRICKS: usize = 8;

/// How far from the common phase a value must lie, in median absolute deviations: 3.4 standard
/// deviations of Gaussian noise. Lower, noise decides which bricks are fetched; higher, pores are
/// missed in heavy noise.
const FAR: f32 = 5.0;

/// How many bricks are fetched for each side. More would only add those with a speck of noise.
const FETCHED: usize = 24;

#[derive(Clone, Copy, PartialEq)]
pub(super) enum Sought {
    Darker,
    /// Darker first, so that pores count before inclusions.
    Either,
}

/// Turns into NaN what is not measured, in a run along x that starts at the given voxel.
pub(crate) type Hide<'a> = dyn Fn(&mut [f32], [usize; 3]) + Sync + 'a;

/// The phases of `bricks`, which gain those of `rows` that hold a rare one.
pub(super) fn find_phases(
    bricks: &mut Bricks,
    rows: &GreyRows,
    sought: Sought,
    hide: &Hide,
) -> Result<Option<Phases>> {
    let phases = Phases::find(bricks);
    let is_plain = |phases: &Phases| phases.cores.iter().all(|cores| cores.len() >= FEWEST_BRICKS);
    let grid = rows.shape().map(|side| side.div_ceil(BRICK));
    if phases.as_ref().is_some_and(is_plain) || bricks.all.len() == grid.iter().product::<usize>() {
        return Ok(phases);
    }
    let Some(far) = count_far_pairs(bricks, rows, grid, hide)? else { return Ok(phases) };
    for counts in &far[..if sought == Sought::Darker { 1 } else { 2 }] {
        let mut cells: Vec<usize> = (0..counts.len()).filter(|&cell| counts[cell] > 0).collect();
        if cells.is_empty() {
            continue;
        }
        cells.sort_by_key(|&cell| std::cmp::Reverse(counts[cell]));
        let place =
            |&cell: &usize| [cell % grid[0], cell / grid[0] % grid[1], cell / (grid[0] * grid[1])];
        let sampler =
            Sampler::at(cells.iter().take(FETCHED).map(place), rows.shape(), rows.dtype());
        rows.visit(Stage::Survey, &|at, bytes| sampler.catch(at, bytes))?;
        let mut more = sampler.finish().bricks;
        more.update_rows(hide);
        more.all.extend_from_slice(&bricks.all);
        if let Some(phases) = Phases::find(&more) {
            *bricks = more;
            return Ok(Some(phases));
        }
    }
    Ok(phases)
}

/// For each brick of the grid, the pairs along x that are far darker, and far brighter.
fn count_far_pairs(
    bricks: &Bricks,
    rows: &GreyRows,
    grid: [usize; 3],
    hide: &Hide,
) -> Result<Option<[Vec<u32>; 2]>> {
    let shape = rows.shape();
    let measured = |values: &[f32]| median(values.iter().copied().filter(|value| !value.is_nan()));
    let levels = bricks.map(|brick| Some((brick.centre(), f64::from(measured(&brick.values)?))));
    let Some(common) = Trend::fit(&Vec::from_iter(levels.into_iter().flatten()), shape) else {
        return Ok(None);
    };
    let mut flat = bricks.clone();
    flat.subtract(&common.drift);
    let limit = FAR * median(flat.some_values().into_iter().map(f32::abs)).unwrap_or(0.0);
    let counts = [(); 2]
        .map(|()| Vec::from_iter((0..grid.iter().product()).map(|_: usize| AtomicU32::new(0))));
    rows.visit(Stage::Survey, &|[first, z], bytes| {
        // Every other slice meets any pore that could show its level.
        if z % 2 == 1 {
            return;
        }
        for (row, y) in to_floats(bytes, rows.dtype()).chunks_mut(shape[0]).zip(first..) {
            hide(row, [0, y, z]);
            common.drift.subtract(row, [0, y, z], shape);
            for (run, cell) in row.chunks(BRICK).zip((z / BRICK * grid[1] + y / BRICK) * grid[0]..)
            {
                for (counts, sign) in counts.iter().zip([-1.0, 1.0]) {
                    let is_far =
                        |(a, b): &(&f32, &f32)| (sign * **a > limit) & (sign * **b > limit);
                    let found = run.iter().zip(&run[1..]).filter(is_far).count();
                    if found > 0 {
                        counts[cell].fetch_add(found as u32, Relaxed);
                    }
                }
            }
        }
    })?;
    Ok(Some(counts.map(|counts| counts.into_iter().map(AtomicU32::into_inner).collect())))
}
