//! The point that best fits the tangent planes round a voxel corner.
//!
//! On a sharp edge that is the minimum of the quadric error, the sum of squared distances to the
//! planes, as in dual contouring (Ju, Losasso, Schaefer and Warren, "Dual Contouring of Hermite
//! Data", 2002). A weak pull to the faces' middle takes the place of their pseudo-inverse.

use crate::lattice::vector::{add, cross, dot, scale, sub};

/// The weight of the squared distance from the middle, where each plane has 1. With less, planes
/// that are nearly parallel throw the vertex far away; with more, sharp edges are rounded.
const REGULARISATION: f64 = 0.1;

/// That of one face, with the voxel corner as origin.
#[derive(Clone, Copy, Default)]
pub(super) struct TangentPlane {
    pub normal: [f64; 3],
    pub point: [f64; 3],
}

/// Solves the normal equations by Cramer's rule. The regularisation keeps them positive definite.
pub(super) fn minimise_quadric_error(tangents: &[TangentPlane], middle: [f64; 3]) -> [f64; 3] {
    let mut rows = [[0.0; 3]; 3];
    (0..3).for_each(|k| rows[k][k] = REGULARISATION);
    let mut pull = [0.0; 3];
    for &TangentPlane { normal, point } in tangents {
        rows = std::array::from_fn(|k| add(rows[k], scale(normal, normal[k])));
        pull = add(pull, scale(normal, dot(normal, sub(point, middle))));
    }
    let minors: [_; 3] = std::array::from_fn(|k| cross(rows[(k + 1) % 3], rows[(k + 2) % 3]));
    add(middle, scale(minors.map(|minor| dot(minor, pull)), dot(rows[0], minors[0]).recip()))
}

/// Moves `middle` along `normal` until, on average, its chord to each tangent point is square to
/// their mean normal. That finds a sphere itself, where the tangent planes meet outside it.
pub(super) fn project_onto_smooth_surface(
    tangents: &[TangentPlane],
    middle: [f64; 3],
    normal: [f64; 3],
) -> [f64; 3] {
    let doubled_height =
        |tangent: &TangentPlane| dot(add(tangent.normal, normal), sub(tangent.point, middle));
    let sum: f64 = tangents.iter().map(doubled_height).sum();
    add(middle, scale(normal, sum / (2 * tangents.len()) as f64))
}
