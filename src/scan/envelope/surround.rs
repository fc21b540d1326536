//! Whether air surrounds the material.

use crate::lattice::Direction;
use crate::scan::VoxelBox;
use crate::volume::BitVolume;
use std::array::from_fn;

/// A side is in air if it cuts less than this share of what a typical slice does. Higher, a foam of
/// a few large cells passes for a sample; lower, one that leans on the border does not.
const MOST_CUT: f64 = 0.2;

/// Four parallel edges of the box are in air if they are empty and, together, this many times as long
/// as a mean chord of the outside. A foam leaves them so by chance once in e to this power.
const EMPTY_CHORDS: f64 = 10.0;

/// Counts that add up over the parts of a volume.
#[derive(Clone, Copy, Debug, Default, serde::Serialize, serde::Deserialize)]
pub(crate) struct BorderTally {
    inside: u64,
    pub faces: u64,
    /// By [`Direction`], the inside voxels that face the border or the mask's edge.
    cut: [u64; 6],
    /// Along each axis, whether one of the box's four edges has anything but measured air.
    has_blocked_edge: [bool; 3],
}

impl BorderTally {
    /// Of the voxels `own`. Wherever the volume goes on beyond them, so does `bits`.
    pub(crate) fn of(bits: &BitVolume, mask: Option<&BitVolume>, own: &VoxelBox) -> Self {
        Self {
            inside: own.count(bits),
            faces: own.count_faces(bits),
            cut: Direction::ALL.map(|side| cut_voxels(bits, mask, own, side)),
            has_blocked_edge: from_fn(|axis| has_blocked_edge(bits, mask, own, axis)),
        }
    }

    pub(crate) fn plus(self, other: &Self) -> Self {
        Self {
            inside: self.inside + other.inside,
            faces: self.faces + other.faces,
            cut: from_fn(|side| self.cut[side] + other.cut[side]),
            has_blocked_edge: from_fn(|k| self.has_blocked_edge[k] | other.has_blocked_edge[k]),
        }
    }

    /// By [`Direction`], the sides beyond which is air, if two opposite ones are.
    pub(crate) fn sides_in_air(&self, shape: [usize; 3]) -> Option<[bool; 6]> {
        let mut in_air = Direction::ALL.map(|side| {
            let typical = self.inside as f64 / shape[side.axis()] as f64;
            (self.cut[side.index()] as f64) < MOST_CUT * typical
        });
        let outside = VoxelBox::whole(shape).voxels() as u64 - self.inside;
        let mean_chord = 6.0 * outside as f64 / self.faces as f64;
        let has_airy_edges = |&axis: &usize| {
            !self.has_blocked_edge[axis] && 4.0 * shape[axis] as f64 > EMPTY_CHORDS * mean_chord
        };
        // A sample that is a little too wide for the box shows air only in the corners.
        for axis in (0..3).filter(|_| self.inside > 0).filter(has_airy_edges) {
            in_air.iter_mut().enumerate().for_each(|(side, in_air)| *in_air |= side / 2 != axis);
        }
        in_air.chunks(2).any(|ends| ends[0] && ends[1]).then_some(in_air)
    }
}

/// The first or last slice of `bits` along the axis of `side`.
fn end_slice(bits: &BitVolume, side: Direction) -> VoxelBox {
    let mut slice = VoxelBox::whole(bits.shape());
    let index = if side.is_positive() { bits.shape()[side.axis()] - 1 } else { 0 };
    slice.0[side.axis()] = index..index + 1;
    slice
}

fn voxels(part: VoxelBox) -> impl Iterator<Item = [i32; 3]> {
    part.rows().flat_map(move |(y, z)| part.0[0].clone().map(move |x| [x, y, z].map(|c| c as i32)))
}

fn cut_voxels(bits: &BitVolume, mask: Option<&BitVolume>, own: &VoxelBox, side: Direction) -> u64 {
    if let Some(mask) = mask {
        let cut = |word: u64, at| (word & !mask.word_beside(at, side, false)).count_ones();
        return own.sum_over_words(bits, cut);
    }
    voxels(own.overlap(&end_slice(bits, side))).filter(|&voxel| bits.get(voxel)).count() as u64
}

fn has_blocked_edge(
    bits: &BitVolume,
    mask: Option<&BitVolume>,
    own: &VoxelBox,
    axis: usize,
) -> bool {
    let end = |turn: usize, is_far| end_slice(bits, Direction::new((axis + turn) % 3, is_far));
    let edges = (0..4).map(|edge| own.overlap(&end(1, edge % 2 == 1)).overlap(&end(2, edge > 1)));
    edges.flat_map(voxels).any(|voxel| bits.get(voxel) || mask.is_some_and(|mask| !mask.get(voxel)))
}
