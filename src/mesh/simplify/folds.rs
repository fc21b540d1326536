//! Finds *folds*: edges whose two faces lie back to back.

use crate::lattice::vector::{cross, dot, sub};
use crate::mesh::half_edge::{HalfEdgeId, HalfEdgeMesh, Spoke, Star};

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

pub(super) fn folds_on_spokes(star: &Star) -> usize {
    let spokes = star.spokes();
    let round_first = [spokes[spokes.len() - 1], spokes[0], spokes[1]];
    inner_folds(CENTRE, star.closed_fan()) + inner_folds(CENTRE, &round_first)
}

/// Those between the star and the faces round it, with its centre moved by `offset`.
pub(super) fn folds_on_rim(mesh: &HalfEdgeMesh, star: &Star, offset: [f32; 3]) -> usize {
    outer_folds(mesh, offset, star.closed_fan())
}

/// Those on all edges of the fan that a collapse along spoke `along` leaves.
pub(super) fn folds_after_collapse(mesh: &HalfEdgeMesh, star: &Star, along: usize) -> usize {
    let (collapsed, fan) = (&star.spokes()[along], star.fan_without(along));
    let (target, last) = (collapsed.offset, fan.len() - 1);
    // The first and the last face take over the outer edges of the two that go.
    let takes_over = |gone: &Spoke, pair| {
        usize::from(is_folded_across(mesh, gone.edge.next(), area_vector(target, pair)))
    };
    inner_folds(target, fan)
        + outer_folds(mesh, target, fan)
        + takes_over(collapsed, &fan[..2])
        + takes_over(&fan[last], &fan[last - 1..])
}

/// How many faces from `apex` to the ends of `spokes` are folded onto the next.
fn inner_folds(apex: [f32; 3], spokes: &[Spoke]) -> usize {
    let is_folded =
        |three: &&[Spoke]| is_fold(area_vector(apex, three), area_vector(apex, &three[1..]));
    spokes.windows(3).filter(is_folded).count()
}

/// How many of them are folded onto the face beyond their far edge.
fn outer_folds(mesh: &HalfEdgeMesh, apex: [f32; 3], spokes: &[Spoke]) -> usize {
    let is_folded =
        |pair: &&[Spoke]| is_folded_across(mesh, pair[0].edge.next(), area_vector(apex, pair));
    spokes.windows(2).filter(is_folded).count()
}

/// Of the face from `apex` to the ends of two spokes.
#[inline]
fn area_vector(apex: [f32; 3], pair: &[Spoke]) -> [f32; 3] {
    cross(sub(pair[0].offset, apex), sub(pair[1].offset, apex))
}
