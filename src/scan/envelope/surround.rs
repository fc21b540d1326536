//! Whether air surrounds the material.

use crate::lattice::Direction;
use crate::volume::BitVolume;

/// A side is in air if it cuts less than this share of what a typical slice does. Higher, a foam of
/// a few large cells passes for a sample; lower, one that leans on the border does not.
const MOST_CUT: f64 = 0.2;

/// Four parallel edges of the box are in air if they are empty and, together, this many times as long
/// as a mean chord of the outside. A foam leaves them so by chance once in e to this power.
const EMPTY_CHORDS: f64 = 10.0;

/// By [`Direction`], the sides beyond which is air, if two opposite ones are.
pub(super) fn sides_in_air(bits: &BitVolume, mask: Option<&BitVolume>) -> Option<[bool; 6]> {
    let (shape, inside) = (bits.shape(), bits.count_inside());
    let is_in_air = |side: Direction| {
        (cut_voxels(bits, mask, side) as f64) < MOST_CUT * inside as f64 / shape[side.axis()] as f64
    };
    let mut in_air = Direction::ALL.map(is_in_air);
    // A sample that is a little too wide for the box shows air only in the corners.
    for axis in (0..3).filter(|&axis| inside > 0 && has_airy_edges(bits, mask, axis)) {
        in_air.iter_mut().enumerate().for_each(|(side, in_air)| *in_air |= side / 2 != axis);
    }
    in_air.chunks(2).any(|ends| ends[0] && ends[1]).then_some(in_air)
}

/// How many inside voxels face the border or the mask's edge towards `side`.
fn cut_voxels(bits: &BitVolume, mask: Option<&BitVolume>, side: Direction) -> u64 {
    if let Some(mask) = mask {
        return bits
            .sum_over_words(|word, at| (word & !mask.word_beside(at, side, false)).count_ones());
    }
    let mut ranges = bits.shape().map(|len| 0..len as i32);
    let last = ranges[side.axis()].end - 1;
    ranges[side.axis()] = if side.is_positive() { last..last + 1 } else { 0..1 };
    let [xs, ys, zs] = &ranges;
    let rows = zs.clone().flat_map(|z| ys.clone().map(move |y| (y, z)));
    rows.map(|(y, z)| xs.clone().filter(|&x| bits.get([x, y, z])).count() as u64).sum()
}

fn has_airy_edges(bits: &BitVolume, mask: Option<&BitVolume>, axis: usize) -> bool {
    let shape = bits.shape().map(|len| len as i32);
    let is_air = |edge: i32, along: i32| {
        let mut voxel = [along; 3];
        for (turn, end) in [(1, edge % 2), (2, edge / 2)] {
            voxel[(axis + turn) % 3] = end * (shape[(axis + turn) % 3] - 1);
        }
        !bits.get(voxel) && mask.is_none_or(|mask| mask.get(voxel))
    };
    let mean_chord =
        || 6.0 * (bits.voxel_count() - bits.count_inside()) as f64 / bits.count_faces() as f64;
    (0..4).all(|edge| (0..shape[axis]).all(|along| is_air(edge, along)))
        && 4.0 * f64::from(shape[axis]) > EMPTY_CHORDS * mean_chord()
}
