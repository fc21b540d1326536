//! How far the surface moves when a vertex is collapsed into a neighbour.

use super::star::Star;
use crate::lattice::vector::{cross, dot, sub, unit};

/// The greatest height between the star and the fan from spoke `apex`, seen along their mean
/// normal, or `None` when either overlaps itself. Both are piecewise linear over one polygon, so
/// it is at the centre or where a new edge crosses an old one.
pub(super) fn deviation(star: &Star, apex: usize) -> Option<f32> {
    const LEAST_AREA: f32 = 1e-4;
    let up = unit(star.area())?;
    if star
        .triangles()
        .windows(2)
        .any(|pair| dot(cross(pair[0].offset, pair[1].offset), up) <= LEAST_AREA)
    {
        return None;
    }
    let (hub, fan) = (star.spokes()[apex].offset, star.fan(apex));
    let mut greatest = 0f32;
    for (k, pair) in fan.windows(2).enumerate() {
        let (end, after) = (pair[0].offset, pair[1].offset);
        let (wedge, left) = (cross(hub, end), cross(up, sub(end, hub)));
        let area = dot(left, sub(after, hub));
        if area <= LEAST_AREA {
            return None;
        }
        let is_centre_left = dot(wedge, up) >= 0.0;
        if is_centre_left && dot(cross(hub, after), up) <= 0.0 {
            greatest = greatest.max((dot(wedge, after) / area).abs());
        }
        for spoke in if is_centre_left { &fan[..k] } else { &fan[k + 1..] } {
            greatest = greatest.max((dot(wedge, spoke.offset) / dot(left, spoke.offset)).abs());
        }
    }
    Some(greatest)
}
