//! Finds *folds*: edges whose two faces lie back to back.

use crate::lattice::vector::{cross, dot, sub};
use crate::mesh::half_edge::{HalfEdgeId, HalfEdgeMesh, Spoke, Star};
use crate::simd::*;
use std::ops::Range;

/// Two faces whose normals have a smaller cosine (150°) are folded. Nearer to 0 the true rims of
/// thin walls are "repaired" away; nearer to −1 overlapping faces pass.
const FOLD_COSINE: f32 = -0.866;

/// Positions here are offsets from the star's centre.
const CENTRE: [f32; 3] = [0.0; 3];

/// Whether two faces with these area vectors are folded.
#[inline]
pub(super) fn is_fold(a: [f32; 3], b: [f32; 3]) -> bool {
    let product = dot(a, b);
    product * product.abs() < -FOLD_COSINE * FOLD_COSINE * dot(a, a) * dot(b, b)
}

/// Whether a face with this `area` vector would be folded onto the one across `edge`.
#[inline]
pub(super) fn is_folded_across(mesh: &HalfEdgeMesh, edge: HalfEdgeId, area: [f32; 3]) -> bool {
    mesh.twin(edge).get().is_some_and(|twin| is_fold(area, mesh.area_vector(twin.face())))
}

#[inline(always)]
pub(super) fn folds_on_spokes<S: Simd>(simd: S, star: &Star) -> u32 {
    inner_folds(simd, star, CENTRE, 0..star.spokes().len())
}

/// Those between the star and the faces round it, with its centre moved by `offset`. This and what
/// follows needs [`Star::gather_rim`].
#[inline(always)]
pub(super) fn folds_on_rim<S: Simd>(simd: S, star: &Star, offset: [f32; 3]) -> u32 {
    outer_folds(simd, star, offset, 0..star.spokes().len())
}

/// Those on all edges of the fan that a collapse along spoke `along` leaves.
#[inline(always)]
pub(super) fn folds_after_collapse<S: Simd>(simd: S, star: &Star, along: usize) -> u32 {
    let (target, fan) = (star.spokes()[along].offset, star.fan_without(along));
    let last = along + fan.len();
    // The first and the last face take over the outer edges of the two that go.
    inner_folds(simd, star, target, along + 1..last - 1)
        + outer_folds(simd, star, target, along + 1..last)
        + u32::from(is_fold(star.beyond(along), area_vector(target, fan)))
        + u32::from(is_fold(star.beyond(last), area_vector(target, &fan[fan.len() - 2..])))
}

/// How many `faces`, with `apex` for the centre, are folded onto the next.
#[inline(always)]
fn inner_folds<S: Simd>(simd: S, star: &Star, apex: [f32; 3], faces: Range<usize>) -> u32 {
    let mut folds = 0;
    for first in faces.clone().step_by(LANES) {
        let (own, next) = (areas(simd, star, apex, first), areas(simd, star, apex, first + 1));
        folds += count(are_folds(own, next) & first_lanes(simd, faces.end - first));
    }
    folds
}

/// How many of them are folded onto the face beyond their far edge.
#[inline(always)]
fn outer_folds<S: Simd>(simd: S, star: &Star, apex: [f32; 3], faces: Range<usize>) -> u32 {
    let mut folds = 0;
    for first in faces.clone().step_by(LANES) {
        let is_folded = are_folds(areas(simd, star, apex, first), star.rim(simd, first));
        folds += count(is_folded & first_lanes(simd, faces.end - first));
    }
    folds
}

#[inline(always)]
fn are_folds<S: Simd>(a: [Floats<S>; 3], b: [Floats<S>; 3]) -> Flags<S> {
    let product = dot(a, b);
    (product * product.abs()).simd_lt(dot(a, a) * dot(b, b) * (-FOLD_COSINE * FOLD_COSINE))
}

#[inline(always)]
fn areas<S: Simd>(simd: S, star: &Star, apex: [f32; 3], first: usize) -> [Floats<S>; 3] {
    let apex = splat3(simd, apex);
    cross(sub(star.ends(simd, first).offset, apex), sub(star.ends(simd, first + 1).offset, apex))
}

/// Of the face from `apex` to the ends of two spokes.
#[inline]
fn area_vector(apex: [f32; 3], pair: &[Spoke]) -> [f32; 3] {
    cross(sub(pair[0].offset, apex), sub(pair[1].offset, apex))
}
