//! The point that best fits the tangent planes round a voxel corner.
//!
//! On a sharp edge that is the minimum of the quadric error, the sum of squared distances to the
//! planes, as in dual contouring (Ju, Losasso, Schaefer and Warren, "Dual Contouring of Hermite
//! Data", 2002). A weak pull to the faces' middle takes the place of their pseudo-inverse.

use crate::lattice::vector::{add, cross, dot, scale, sub};
use crate::mesh::context::FaceTangent;

/// The weight of the squared distance from the middle, where each plane has 1. With less, planes
/// that are nearly parallel throw the vertex far away; with more, sharp edges are rounded.
const REGULARISATION: f32 = 0.1;

/// Solves the normal equations by Cramer's rule. The regularisation keeps them positive definite.
/// `middle` and the result are offsets from `origin`.
pub(super) fn minimise_quadric_error(
    faces: &[FaceTangent],
    origin: [f32; 3],
    middle: [f32; 3],
) -> [f32; 3] {
    let [mut a, mut b, mut c] =
        [[REGULARISATION, 0.0, 0.0], [0.0, REGULARISATION, 0.0], [0.0, 0.0, REGULARISATION]];
    let mut pull = [0.0; 3];
    for face @ &FaceTangent { normal: normal @ [x, y, z], .. } in faces {
        (a, b, c) = (add(a, scale(normal, x)), add(b, scale(normal, y)), add(c, scale(normal, z)));
        pull = add(pull, scale(normal, dot(normal, chord(face, origin, middle))));
    }
    let minors = [cross(b, c), cross(c, a), cross(a, b)];
    let solved = [dot(minors[0], pull), dot(minors[1], pull), dot(minors[2], pull)];
    add(middle, scale(solved, dot(a, minors[0]).recip()))
}

/// Moves `middle` along `normal` until, on average, its chord to each tangent point is square to
/// their mean normal. That finds a sphere itself, where the tangent planes meet outside it.
#[inline]
pub(super) fn project_onto_smooth_surface(
    faces: &[FaceTangent],
    origin: [f32; 3],
    middle: [f32; 3],
    normal: [f32; 3],
) -> [f32; 3] {
    let doubled_height =
        |face: &FaceTangent| dot(add(face.normal, normal), chord(face, origin, middle));
    let sum: f32 = faces.iter().map(doubled_height).sum();
    add(middle, scale(normal, sum / (2 * faces.len()) as f32))
}

#[inline(always)]
fn chord(face: &FaceTangent, origin: [f32; 3], middle: [f32; 3]) -> [f32; 3] {
    sub(add(sub(face.centre, origin), face.lift), middle)
}
