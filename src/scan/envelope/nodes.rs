//! A coarse grid of possible centres for the ball, and their exact distances to the material.

use crate::lattice::parabolas::LowerEnvelope;
use crate::parallel;
use crate::volume::BitVolume;
use std::ops::Range;

/// Nodes across the material's longest side. Fewer miss narrow hollows; more cost time as their cube.
const ACROSS: usize = 44;

/// Beyond the material, nodes stand this many steps out. The far ones carry the largest balls.
const BEYOND: [i64; 9] = [1, 2, 3, 5, 8, 12, 18, 28, 44];

pub(super) struct NodeGrid {
    /// The box of the material.
    pub bounds: [Range<usize>; 3],
    /// The nodes' voxel indices along each axis. They are numbered with x fastest.
    pub places: [Vec<i64>; 3],
    step: usize,
}

impl NodeGrid {
    /// `None` without material.
    pub(super) fn round(material: &BitVolume, in_air: [bool; 6]) -> Option<Self> {
        let mut bounds = material.bounds()?;
        let step = bounds.iter().map(Range::len).max()?.div_ceil(ACROSS).max(2);
        let places = std::array::from_fn(|axis| {
            let [before, after] = [in_air[2 * axis], in_air[2 * axis + 1]];
            let range = &mut bounds[axis];
            // The sample goes on to a side that cuts it.
            *range = if before { range.start } else { 0 }..if after {
                range.end
            } else {
                material.shape()[axis]
            };
            let (first, last) = (range.start as i64, range.end as i64 - 1);
            let beyond = |is_air: bool| {
                BEYOND.iter().filter(move |_| is_air).map(|steps| steps * step as i64)
            };
            let within = (first..last).step_by(step).chain([last]);
            beyond(before)
                .rev()
                .map(|gap| first - gap)
                .chain(within)
                .chain(beyond(after).map(|gap| last + gap))
                .collect()
        });
        Some(Self { bounds, places, step })
    }

    /// The radius of the balls at the farthest nodes: about the material's length.
    pub(super) fn largest_ball(&self) -> f32 {
        (BEYOND[BEYOND.len() - 1] * self.step as i64) as f32
    }

    pub(super) fn counts(&self) -> [usize; 3] {
        self.places.each_ref().map(Vec::len)
    }

    /// The squared distance of each node to the nearest voxel of `material`, which has one.
    pub(super) fn squared_distances(&self, material: &BitVolume) -> Vec<i64> {
        let ([xs, ys, zs], [across, down, _]) = (&self.places, self.counts());
        let within_slices = parallel::map(self.bounds[2].clone(), |z| {
            let rows = self.bounds[1]
                .clone()
                .filter_map(|y| Some((y as i64, gaps_in_row(material.row(y, z), xs)?)));
            let rows: Vec<_> = rows.collect();
            let (mut envelope, mut squares) = (LowerEnvelope::new(1), Vec::new());
            for x in 0..across {
                envelope.reset(rows.iter().map(|(y, gaps)| [*y, gaps[x] * gaps[x]]));
                squares.extend(envelope.at(ys.iter().copied()));
            }
            squares
        });
        let columns = parallel::tabulate(across * down, |column| {
            let (at, mut envelope) =
                (column % across * down + column / across, LowerEnvelope::new(1));
            let slices = self.bounds[2].clone().zip(&within_slices);
            envelope.reset(slices.filter_map(|(z, squares)| Some([z as i64, *squares.get(at)?])));
            envelope.at(zs.iter().copied()).collect::<Vec<_>>()
        });
        (0..zs.len()).flat_map(|z| columns.iter().map(move |column| column[z])).collect()
    }
}

/// How far each of the rising `places` is from a voxel of `row`, if it has any.
fn gaps_in_row(row: &[u64], places: &[i64]) -> Option<Vec<i64>> {
    // Where runs start, and where they have ended.
    let (mut changes, mut carry) = (Vec::new(), 0);
    for (first, &word) in (0..).step_by(64).zip(row.iter().chain([&0])) {
        let mut bits = word ^ (word << 1 | carry);
        carry = word >> 63;
        while bits != 0 {
            changes.push(first + i64::from(bits.trailing_zeros()));
            bits &= bits - 1;
        }
    }
    changes.first()?;
    let mut passed = 0;
    let gap = |&x: &i64| {
        passed += changes[passed..].iter().take_while(|&&change| change <= x).count();
        let behind =
            passed.checked_sub(1).map(|at| if passed % 2 == 1 { 0 } else { x + 1 - changes[at] });
        behind.into_iter().chain(changes.get(passed).map(|next| next - x)).min().unwrap_or(0)
    };
    Some(places.iter().map(gap).collect())
}
