//! How far the surface moves in a collapse or a flip.

use crate::lattice::vector::{add, cross, dot, length, scale, sub, unit};
use crate::mesh::half_edge::Star;
use crate::simd::*;

/// Twice the projected area, in square voxels, below which a face is seen edge on. With less,
/// heights are divided by mere rounding; with more, thin faces fall back on a cruder bound.
const EDGE_ON_AREA: f32 = 1e-4;

/// The star's mean normal, unless it overlaps itself seen along that.
#[inline(always)]
pub(super) fn view_direction<S: Simd>(simd: S, star: &Star) -> Option<[f32; 3]> {
    let (up, valence) = (unit(star.area_vector())?, star.spokes().len());
    for first in (0..valence).step_by(LANES) {
        let across = cross(star.ends(simd, first).offset, star.ends(simd, first + 1).offset);
        let is_edge_on = dot(across, splat3(simd, up)).simd_le(EDGE_ON_AREA);
        if (is_edge_on & first_lanes(simd, valence - first)).any_true() {
            return None;
        }
    }
    Some(up)
}

/// The greatest height between the star and the fan from spoke `along`, seen along `up`, or `None`
/// when the fan overlaps itself. Both are piecewise linear over one polygon, so it is at the centre
/// or where a new edge crosses an old one.
#[inline(always)]
pub(super) fn deviation<S: Simd>(simd: S, star: &Star, along: usize, up: [f32; 3]) -> Option<f32> {
    let (target, fan, up) =
        (star.end(simd, along).offset, star.fan_without(along), splat3(simd, up));
    let mut greatest = splat(simd, 0.0);
    for first in (0..fan.len() - 1).step_by(LANES) {
        let present = first_lanes(simd, fan.len() - 1 - first);
        let end = star.ends(simd, along + 1 + first).offset;
        let after = star.ends(simd, along + 2 + first).offset;
        // Each height is the volume of a tetrahedron at the centre over its projected area.
        let (wedge, left) = (cross(target, end), cross(up, sub(end, target)));
        let area = dot(left, sub(after, target));
        if (present & area.simd_le(EDGE_ON_AREA)).any_true() {
            return None;
        }
        let is_centre_left = dot(wedge, up).simd_ge(0.0);
        let covers_centre = present & is_centre_left & dot(cross(target, after), up).simd_le(0.0);
        greatest =
            covers_centre.select(larger((dot(wedge, after) / area).abs(), greatest), greatest);
        // The edge from the target to `end` crosses the spokes on its side away from the centre.
        let mut place = load(simd, &LANE_NUMBERS) + first as f32;
        for spoke in fan {
            let spoke = splat3(simd, spoke.offset);
            let crosses = present & is_centre_left.select(place, -place).simd_gt(0.0);
            let height = (dot(wedge, spoke) / dot(left, spoke)).abs();
            greatest = crosses.select(larger(height, greatest), greatest);
            place -= 1.0;
        }
    }
    Some(greatest.reduce_max())
}

/// The distance between two diagonals whose starts are `apart`, or a little more. No point of the
/// faces on the one is farther than that from the faces on the other.
pub(super) fn diagonal_gap(old: [f32; 3], new: [f32; 3], apart: [f32; 3]) -> f32 {
    /// Only keeps parallel diagonals from dividing by zero.
    const TINY: f32 = 1e-12;
    let square = cross(old, new);
    let share =
        |other| (dot(cross(apart, other), square) / (dot(square, square) + TINY)).clamp(0.0, 1.0);
    length(sub(add(apart, scale(new, share(old))), scale(old, share(new))))
}
