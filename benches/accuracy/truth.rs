//! A phantom's true surface, found from its public `contains` and `normal`.

use crate::vector::{Vector, along, between, cross, dot, unit};
use voxplane::Phantom;

/// Where the surface cuts the way between two points, or the second if it does not.
fn cut(phantom: &Phantom, mut from: Vector, mut to: Vector) -> Vector {
    let side = phantom.contains(from);
    for _ in 0..12 {
        let middle = along(from, between(from, to), 0.5);
        *(if phantom.contains(middle) == side { &mut from } else { &mut to }) = middle;
    }
    along(from, between(from, to), 0.5)
}

/// The point of the surface that is nearest to `point`, if that is within a voxel or so.
pub fn nearest(phantom: &Phantom, point: Vector) -> Vector {
    let way = if phantom.contains(point) { 1.0 } else { -1.0 };
    cut(phantom, point, along(point, phantom.normal(point), way))
}

/// The true point of the surfel at `centre`: between its voxels, unless noise has moved it.
pub fn point_of(phantom: &Phantom, centre: Vector) -> Vector {
    let (low, high) = (centre.map(f64::floor), centre.map(f64::ceil));
    if phantom.contains(low) == phantom.contains(high) {
        nearest(phantom, centre)
    } else {
        cut(phantom, low, high)
    }
}

/// `k₁ ≥ k₂` at a point of the surface, by central differences of the normal.
pub fn curvatures(phantom: &Phantom, point: Vector) -> [f64; 2] {
    const STEP: f64 = 0.01;
    let normal = phantom.normal(point);
    let u =
        unit(cross(normal, if normal[0].abs() < 0.7 { [1.0, 0.0, 0.0] } else { [0.0, 1.0, 0.0] }));
    let v = cross(normal, u);
    let [turn_u, turn_v] = [u, v].map(|way| {
        let [behind, ahead] = [-STEP, STEP].map(|step| phantom.normal(along(point, way, step)));
        between(behind, ahead).map(|c| c / (2.0 * STEP))
    });
    let (uu, vv, uv) = (dot(turn_u, u), dot(turn_v, v), dot(turn_u, v).midpoint(dot(turn_v, u)));
    let apart = uv.hypot((uu - vv) / 2.0);
    [uu.midpoint(vv) + apart, uu.midpoint(vv) - apart]
}
