//! The reverse distance transform: what a set of balls at the nodes leaves of the material's box.

use super::nodes::NodeGrid;
use crate::error::Result;
use crate::lattice::parabolas::LowerEnvelope;
use crate::parallel;
use crate::scan::VoxelBox;
use crate::volume::{BitVolume, flip_run};

/// `ball` gives the squared radius of the open ball at a node, if there is one. The result is the
/// box `seen` of the volume.
pub(super) fn carve(
    grid: &NodeGrid,
    ball: impl Fn(usize) -> Option<i64> + Sync,
    seen: &VoxelBox,
) -> Result<BitVolume> {
    let ([xs, ys, zs], [across, down, _]) = (&grid.places, grid.counts());
    let (held, mut bits) =
        (seen.overlap(&VoxelBox(grid.bounds.clone())), BitVolume::new(seen.shape())?);
    if held.voxels() == 0 {
        return Ok(bits);
    }
    let (VoxelBox(bounds), left) = (held.relative_to(seen), seen.start()[0] as i64);
    let voxels = |axis: usize| held.0[axis].clone().map(|index| index as i64);
    // A voxel is in a ball where the least of |voxel − node|² − radius² is negative.
    let columns = parallel::tabulate(across * down, |column| {
        let mut envelope = LowerEnvelope::new(1);
        let nodes = zs.iter().zip((column..).step_by(across * down));
        envelope.reset(nodes.filter_map(|(&z, node)| Some([z, -ball(node)?])));
        envelope.at(voxels(2)).collect::<Vec<_>>()
    });
    let row_words = bits.row_words();
    let slices = bits.words_mut().chunks_mut(row_words * seen.shape()[1]).skip(bounds[2].start);
    parallel::for_each(slices.take(bounds[2].len()).enumerate(), |(z, slice)| {
        let mut envelope = LowerEnvelope::new(1);
        let mut chords: Vec<Vec<[i64; 2]>> = vec![Vec::new(); bounds[1].len()];
        for (column, &x) in xs.iter().enumerate() {
            let nodes = ys.iter().zip(columns[column..].iter().step_by(across));
            envelope.reset(
                nodes.filter_map(|(&y, powers)| {
                    Some([y, *powers.get(z).filter(|power| **power < 0)?])
                }),
            );
            let powers = chords.iter_mut().zip(envelope.at(voxels(1)));
            for (chords, power) in powers.filter(|(_, power)| *power < 0) {
                // Most lie within the last, which needs no root to see.
                let is_within = |&[start, end]: &[i64; 2]| {
                    let room = (x - start + 1).min(end - x);
                    room > 0 && -power <= room * room
                };
                if chords.last().is_some_and(is_within) {
                    continue;
                }
                // Below 2⁴⁰ the root of a float is exact enough to round down.
                let half = ((-power - 1) as f64).sqrt() as i64;
                add_chord(chords, [x - half, x + half + 1]);
            }
        }
        let within = |x: i64| ((x - left).max(0) as usize).clamp(bounds[0].start, bounds[0].end);
        for (row, chords) in slice.chunks_mut(row_words).skip(bounds[1].start).zip(chords) {
            flip_run(row, bounds[0].clone());
            let runs = chords.into_iter().map(|[start, end]| within(start)..within(end));
            runs.filter(|run| !run.is_empty()).for_each(|run| flip_run(row, run));
        }
    });
    Ok(bits)
}

/// Keeps `chords` apart and in order. The new one's middle lies beyond theirs.
#[inline]
fn add_chord(chords: &mut Vec<[i64; 2]>, [mut start, mut end]: [i64; 2]) {
    while let Some(last) = chords.pop_if(|last| last[1] >= start) {
        (start, end) = (start.min(last[0]), end.max(last[1]));
    }
    chords.push([start, end]);
}
