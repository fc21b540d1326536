//! Gives each voxel the diameter of the largest ball of its phase that covers it.

use super::ball::MedialBall;
use super::medial::TwoPhases;
use crate::error::Result;
use crate::lattice::vector::each;
use crate::parallel;
use crate::pores::grid::{VoxelGrid, VoxelMetric, has_bit};
use crate::progress::Progress;
use crate::simd::*;
use fearless_simd::{i32x8, u16x32};

/// In voxels: how far past its surface a ball covers, which closes the dents between the few that are
/// kept. More lets large balls reach into corners; less leaves a skin of smaller ones.
const SLACK: f32 = 0.3;

/// A voxel that no ball covers lies in the roughness of the surface, and takes the value next to it.
/// This is how often that is passed on; what is left is a speck, and one voxel thick.
const FILLS: usize = 2;

/// Slices that are painted together. Fewer look through the balls more often; more share badly.
const SLAB: usize = 8;

/// Voxels that are painted at once. A canvas has so many more at its end.
const STROKE: usize = 32;

/// Returns the diameters in steps, and the length of a step in the metric.
pub(super) fn paint(
    slabs: &[[Vec<MedialBall>; 2]],
    phases: TwoPhases,
    metric: &VoxelMetric,
    progress: &dyn Progress,
) -> Result<(VoxelGrid<u16>, f32)> {
    let shape @ [width, height, _] = phases.solid.shape();
    let mut diameters = VoxelGrid::new(shape)?;
    // The span along z that each group of balls reaches.
    let spans = parallel::map(slabs.iter(), |balls| {
        let widen = |[low, high, most]: [f32; 3], ball: &MedialBall| {
            [
                low.min(ball.centre[2] - ball.radius),
                high.max(ball.centre[2] + ball.radius),
                most.max(ball.radius),
            ]
        };
        balls.iter().flatten().fold([f32::INFINITY, f32::NEG_INFINITY, 0.5], widen)
    });
    let step =
        2.0 * spans.iter().fold(0.5, |most, span| span[2].max(most)) / f32::from(u16::MAX - 1);
    if slabs.is_empty() {
        return Ok((diameters, step));
    }
    let parts = diameters.values.chunks_mut(SLAB * width * height).enumerate();
    parallel::for_each_in_turn(parts, <[Vec<u16>; 2]>::default, |canvases, (part, own)| {
        let first = part * SLAB;
        let [low, high] = [
            first as f32 * metric.sides[2] - SLACK,
            (first + SLAB) as f32 * metric.sides[2] + SLACK,
        ];
        for (phase, canvas) in canvases.iter_mut().enumerate() {
            canvas.clear();
            canvas.resize(own.len() + STROKE, 0);
            let near =
                slabs.iter().zip(&spans).filter(|(_, span)| span[0] <= high && span[1] >= low);
            for (balls, _) in near {
                vectorised!(simd => for ball in &balls[phase] {
                    if ball.centre[2] - ball.radius <= high && ball.centre[2] + ball.radius >= low {
                        let value = (2.0 * ball.radius / step + 0.5) as u16;
                        paint_ball(simd, canvas, [width, height], first, ball, metric, value);
                    }
                });
            }
        }
        let rows = canvases[0].chunks(width).zip(canvases[1].chunks(width));
        for (index, (row, (of_pores, of_solid))) in own.chunks_mut(width).zip(rows).enumerate() {
            let (y, z) = (index % height, first + index / height);
            let (solid, within) =
                (phases.solid.row(y, z), phases.pores_within.map(|within| within.row(y, z)));
            for (x, value) in row.iter_mut().enumerate() {
                let in_pore =
                    if within.is_none_or(|within| has_bit(within, x)) { of_pores[x] } else { 0 };
                *value = if has_bit(solid, x) { of_solid[x] } else { in_pore };
            }
        }
        progress.step((own.len() / (width * height)) as u64)
    })?;
    fill_gaps(&mut diameters, phases, ((1.0 / step + 0.5) as u16).max(1));
    Ok((diameters, step))
}

#[inline(always)]
fn paint_ball<S: Simd>(
    simd: S,
    canvas: &mut [u16],
    [width, height]: [usize; 2],
    first: usize,
    ball: &MedialBall,
    metric: &VoxelMetric,
    value: u16,
) {
    let square = (ball.radius + SLACK) * (ball.radius + SLACK);
    let per_side = each(metric.sides, f32::recip);
    // The voxels along an axis that lie within the root of `square` from the centre.
    let span = |axis: usize, square: f32, end: usize| {
        let (centre, half) = (ball.centre[axis], square.max(0.0).sqrt());
        ((centre - half) * per_side[axis] + 1.0) as usize
            ..(((centre + half) * per_side[axis] + 1.0) as usize).min(end)
    };
    let zs = span(2, square, first + (canvas.len() - STROKE) / (width * height));
    let (places, value) = (u16x32::from_fn(simd, |lane| lane as u16), u16x32::splat(simd, value));
    for z in zs.start.max(first)..zs.end {
        let square = square - (z as f32 * metric.sides[2] - ball.centre[2]).powi(2);
        let ys = span(1, square, height);
        for y in ys.clone().step_by(LANES) {
            // The spans along x of eight rows.
            let aside = (load(simd, &LANE_NUMBERS) + y as f32) * metric.sides[1] - ball.centre[1];
            let half = larger(-(aside * aside) + square, 0.0).sqrt();
            let starts: i32x8<S> =
                larger((-half + ball.centre[0]) * per_side[0] + 1.0, 0.0).to_int();
            let ends = smaller((half + ball.centre[0]) * per_side[0] + 1.0, width as f32);
            let ends: i32x8<S> = larger(ends, 0.0).to_int();
            for lane in 0..LANES.min(ys.end - y) {
                let row = ((z - first) * height + y + lane) * width;
                let (mut x, end) = (starts[lane] as usize, ends[lane] as usize);
                while x < end {
                    let stroke = &mut canvas[row + x..][..STROKE];
                    let old = u16x32::from_slice(simd, stroke);
                    places
                        .simd_lt((end - x) as u16)
                        .select(old.max(value), old)
                        .store_slice(stroke);
                    x += STROKE;
                }
            }
        }
    }
}

fn fill_gaps(diameters: &mut VoxelGrid<u16>, phases: TwoPhases, one_voxel: u16) {
    let shape @ [width, height, depth] = diameters.shape;
    let mut gaps = parallel::tabulate(depth, |z| {
        let zeros = (0..height).flat_map(|y| {
            diameters
                .row(y, z)
                .iter()
                .enumerate()
                .filter(|(_, value)| **value == 0)
                .map(move |(x, _)| [x, y])
        });
        zeros
            .filter(|&[x, y]| phases.is_solid([x, y, z]).is_some())
            .map(|at| at.map(|c| c as u16))
            .collect::<Vec<_>>()
    });
    for round in 0..=FILLS {
        let values = parallel::map(gaps.iter().enumerate(), |(z, gaps)| {
            let beside = |&[x, y]: &[u16; 2]| {
                let voxel = [x.into(), y.into(), z];
                let next = |side: usize| {
                    std::array::from_fn(|k| {
                        if k == side / 2 {
                            (voxel[k] + side % 2 * 2).saturating_sub(1).min(shape[k] - 1)
                        } else {
                            voxel[k]
                        }
                    })
                };
                let alike = (0..6)
                    .map(next)
                    .filter(|&next| phases.is_solid(next) == phases.is_solid(voxel));
                alike.map(|next| diameters.values[diameters.index(next)]).max().unwrap_or(0)
            };
            gaps.iter()
                .map(|gap| if round < FILLS { beside(gap) } else { one_voxel })
                .collect::<Vec<_>>()
        });
        parallel::for_each(
            diameters.values.chunks_mut(width * height).zip(&mut gaps).zip(values),
            |((slice, gaps), values)| {
                let place = |[x, y]: [u16; 2]| usize::from(y) * width + usize::from(x);
                gaps.iter().zip(values).for_each(|(&gap, value)| slice[place(gap)] = value);
                gaps.retain(|&gap| slice[place(gap)] == 0);
            },
        );
    }
}
