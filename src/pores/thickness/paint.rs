//! Gives each voxel the diameter of the largest ball of its phase that covers it.

use super::ball::MedialBall;
use super::medial::TwoPhases;
use crate::error::Result;
use crate::parallel;
use crate::pores::grid::{VoxelGrid, VoxelMetric, has_bit};
use crate::progress::Progress;
use crate::scan::vectorised;

/// In voxels: how far past its surface a ball covers, which closes the dents between the few that are
/// kept. More lets large balls reach into corners; less leaves a skin of smaller ones.
const SLACK: f32 = 0.3;

/// A voxel that no ball covers lies in the roughness of the surface, and takes the value next to it.
/// This is how often that is passed on; what is left is a speck, and one voxel thick.
const FILLS: usize = 2;

/// Slices that are painted together. Fewer look through the balls more often; more share badly.
const SLAB: usize = 8;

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
    parallel::for_each_in_turn(parts, Vec::new, |other: &mut Vec<u16>, (part, own)| {
        let first = part * SLAB;
        let [low, high] = [
            first as f32 * metric.sides[2] - SLACK,
            (first + SLAB) as f32 * metric.sides[2] + SLACK,
        ];
        other.clear();
        other.resize(own.len(), 0);
        for (canvas, phase) in [(&mut *own, 0), (&mut other[..], 1)] {
            let near =
                slabs.iter().zip(&spans).filter(|(_, span)| span[0] <= high && span[1] >= low);
            let balls = near.flat_map(|(balls, _)| &balls[phase]);
            vectorised(
                #[inline(always)]
                || {
                    for ball in balls.filter(|ball| {
                        ball.centre[2] - ball.radius <= high && ball.centre[2] + ball.radius >= low
                    }) {
                        paint_ball(
                            canvas,
                            [width, height],
                            first,
                            ball,
                            metric,
                            (2.0 * ball.radius / step + 0.5) as u16,
                        );
                    }
                },
            );
        }
        for (index, (row, of_solid)) in own.chunks_mut(width).zip(other.chunks(width)).enumerate() {
            let (y, z) = (index % height, first + index / height);
            let (solid, within) =
                (phases.solid.row(y, z), phases.pores_within.map(|within| within.row(y, z)));
            for (x, value) in row.iter_mut().enumerate() {
                let in_pore =
                    if within.is_none_or(|within| has_bit(within, x)) { *value } else { 0 };
                *value = if has_bit(solid, x) { of_solid[x] } else { in_pore };
            }
        }
        progress.step((own.len() / (width * height)) as u64)
    })?;
    fill_gaps(&mut diameters, phases, ((1.0 / step + 0.5) as u16).max(1));
    Ok((diameters, step))
}

#[inline(always)]
fn paint_ball(
    canvas: &mut [u16],
    [width, height]: [usize; 2],
    first: usize,
    ball: &MedialBall,
    metric: &VoxelMetric,
    value: u16,
) {
    let square = (ball.radius + SLACK) * (ball.radius + SLACK);
    let per_side = metric.sides.map(f32::recip);
    // The voxels along an axis that lie within the root of `square` from the centre.
    let span = |axis: usize, square: f32, end: usize| {
        let (centre, half) = (ball.centre[axis], square.max(0.0).sqrt());
        ((centre - half) * per_side[axis] + 1.0) as usize
            ..(((centre + half) * per_side[axis] + 1.0) as usize).min(end)
    };
    let rest = |axis: usize, square: f32, at: usize| {
        square - (at as f32 * metric.sides[axis] - ball.centre[axis]).powi(2)
    };
    let zs = span(2, square, first + canvas.len() / (width * height));
    for z in zs.start.max(first)..zs.end {
        let square = rest(2, square, z);
        for y in span(1, square, height) {
            let row = &mut canvas[((z - first) * height + y) * width..][..width];
            if let Some(run) = row.get_mut(span(0, rest(1, square, y), width)) {
                run.iter_mut().for_each(|voxel| *voxel = (*voxel).max(value));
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
