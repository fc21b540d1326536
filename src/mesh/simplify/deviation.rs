//! How far the surface moves in a collapse or a flip.

use crate::lattice::vector::{add, cross, dot, length, scale, sub, unit};
use crate::mesh::half_edge::Star;

/// Twice the projected area, in square voxels, below which a face is seen edge on. With less,
/// heights are divided by mere rounding; with more, thin faces fall back on a cruder bound.
const EDGE_ON_AREA: f32 = 1e-4;

/// The greatest height between the star and the fan from spoke `along`, seen along their mean
/// normal, or `None` when either overlaps itself. Both are piecewise linear over one polygon, so
/// it is at the centre or where a new edge crosses an old one.
pub(super) fn deviation(star: &Star, along: usize) -> Option<f32> {
    let up = unit(star.area_vector())?;
    let mut old_faces = star.closed_fan().windows(2);
    if old_faces.any(|pair| dot(cross(pair[0].offset, pair[1].offset), up) <= EDGE_ON_AREA) {
        return None;
    }
    let (target, fan) = (star.spokes()[along].offset, star.fan_without(along));
    let mut greatest = 0f32;
    for (k, pair) in fan.windows(2).enumerate() {
        // Each height is the volume of a tetrahedron at the centre over its projected area.
        let (end, after) = (pair[0].offset, pair[1].offset);
        let (wedge, left) = (cross(target, end), cross(up, sub(end, target)));
        let area = dot(left, sub(after, target));
        if area <= EDGE_ON_AREA {
            return None;
        }
        let is_centre_left = dot(wedge, up) >= 0.0;
        let covers_centre = is_centre_left && dot(cross(target, after), up) <= 0.0;
        if covers_centre {
            greatest = greatest.max((dot(wedge, after) / area).abs());
        }
        // The edge from the target to `end` crosses the spokes on its side away from the centre.
        for spoke in if is_centre_left { &fan[..k] } else { &fan[k + 1..] } {
            greatest = greatest.max((dot(wedge, spoke.offset) / dot(left, spoke.offset)).abs());
        }
    }
    Some(greatest)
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
