//! Decimation by half-edge collapses and edge flips.
//!
//! A half-edge collapse merges a vertex into a neighbour and makes no new position, so vertices stay
//! on their planes. As in Kobbelt, Campagna and Seidel ("A General Framework for Mesh Decimation",
//! 1998), tests that say yes or no decide what is allowed. Unlike there, no priority queue orders
//! the collapses: sweeps over the vertices try the shortest edges first.
//!
//! | step | module | afterwards |
//! |---|---|---|
//! | 1. Sweep until no vertex can go | [`collapse`], [`validator`] | each vertex that is left was refused since it last changed |
//! | 2. Flip edges, and go back to 1 if any flipped | [`flip`] | the triangles are rounder, which frees vertices that were stuck |
//! | 3. Unfold | here | planar faces that were turned over are gone, where the slack allows |
//!
//! Every collapse and flip keeps these:
//!
//! - The topology, by the [`link_condition`]. Locked vertices stay where they are.
//! - A planar face stays on its plane (in step 3, within the slack), and its outline within the reach
//!   of the voxel corners that it stands for.
//! - A free face's error, which adds up the [`deviation`] of each step, stays within the reach.
//! - The [`quality`] of the faces is good, or no worse than it was.
//!
//! Both note the [`volume`] that they cut off, which a vertex restores when it is emitted. Before
//! that it slides, if it can so [`untangle`] its faces.

mod collapse;
mod deviation;
mod flip;
mod folds;
mod link_condition;
mod quality;
mod untangle;
mod validator;
mod volume;

pub(super) use quality::NEGLIGIBLE_AREA;

use super::context::MeshingContext;
use super::float::narrow;
use super::half_edge::{FaceId, HalfEdgeId, HalfEdgeMesh, Spoke, Star, VertexId};
use crate::index::{TiSlice, TiVec};
use crate::lattice::vector::dot;
use collapse::try_remove_vertex;
use flip::try_flip;
use validator::CollapseGoal;

/// Rounds of collapses followed by flips. Fewer leave vertices that a flip has freed; more cost a
/// pass over the faces each, for ever fewer of them.
const ROUNDS: usize = 3;

/// A limit on the sweeps of one round. Each about halves what can go, so it is seldom met; a much
/// lower one would leave large flat faces unfinished.
const MOST_SWEEPS: u8 = 48;

pub(super) fn simplify(context: &MeshingContext, mesh: &mut HalfEdgeMesh) {
    // The clustered squares come first in a mesh, and should wait for the finer vertices.
    let mut candidates: Vec<_> =
        mesh.vertices.keys().rev().filter(|&id| mesh.vertices[id].can_remove()).collect();
    if candidates.is_empty() {
        return;
    }
    let mut star = Star::new();
    let mut faces: Vec<_> = mesh.faces.keys().collect();
    for _ in 0..ROUNDS {
        let touched = collapse_all(context, mesh, &mut star, &mut candidates);
        faces.retain(|&face| !mesh.is_removed(face));
        if !flip_all(context, mesh, &faces, &touched) {
            break;
        }
    }
    faces.into_iter().for_each(|face| unfold(context, mesh, &mut star, face));
}

/// Gives a vertex that is not locked its last position, just before it is emitted.
pub(super) fn settle(
    context: &MeshingContext,
    mesh: &mut HalfEdgeMesh,
    star: &mut Star,
    centre: VertexId,
) {
    let is_free =
        |star: &Star| star.outline_spokes == 0 && star.spokes().iter().all(Spoke::has_free_face);
    if !mesh.vertices[centre].rough && star.gather(mesh, centre) && is_free(star) {
        untangle::untangle(context, mesh, star, centre);
        volume::restore_volume(context, mesh, star);
    }
}

/// Removes what it can of `candidates`, and says of each vertex whether its faces are new.
fn collapse_all(
    context: &MeshingContext,
    mesh: &mut HalfEdgeMesh,
    star: &mut Star,
    candidates: &mut Vec<VertexId>,
) -> TiVec<VertexId, bool> {
    let mut touched = mesh.changed.clone();
    // A vertex that has just taken another in waits for the next sweep, so all coarsens evenly.
    let mut grown_in = TiVec::<VertexId, u8>::from(vec![0; mesh.vertices.len()]);
    for sweep in 1..=MOST_SWEEPS {
        let count = candidates.len();
        candidates.retain(|&vertex| {
            if grown_in[vertex] == sweep || !std::mem::take(&mut mesh.changed[vertex]) {
                return true;
            }
            touched[vertex] = true;
            let target = try_remove_vertex(context, mesh, star, vertex, CollapseGoal::Decimate);
            if let Some(target) = target {
                (grown_in[target], touched[target]) = (sweep, true);
            }
            target.is_none()
        });
        if candidates.len() == count {
            break;
        }
    }
    mesh.changed.raw.fill(false);
    touched
}

/// Tries each edge with a `touched` end, and says whether any flipped.
fn flip_all(
    context: &MeshingContext,
    mesh: &mut HalfEdgeMesh,
    faces: &[FaceId],
    touched: &TiSlice<VertexId, bool>,
) -> bool {
    let mut any = false;
    for edge in faces.iter().flat_map(|face| face.half_edges()) {
        let is_touched = |edge: HalfEdgeId| touched[mesh.origin(edge)];
        if edge < mesh.twin(edge) && (is_touched(edge) || is_touched(edge.next())) {
            any |= try_flip(context, mesh, edge);
        }
    }
    any
}

/// Where planes meet in another order than their regions do, a face stays turned over until two of
/// those corners become one, slightly off a plane.
fn unfold(context: &MeshingContext, mesh: &mut HalfEdgeMesh, star: &mut Star, face: FaceId) {
    if mesh.is_removed(face) {
        return;
    }
    let Some(plane) = context.supports.plane(mesh.faces[face].plane) else { return };
    if dot(mesh.area_vector(face), narrow(plane.normal)) > NEGLIGIBLE_AREA {
        return;
    }
    for vertex in mesh.corners(face) {
        // Beside a seam, an ordinary collapse may still mend it after the weld.
        let is_settled = mesh.vertices[vertex].can_remove()
            && mesh.one_ring(vertex).all(|end| !mesh.vertices[end].is_on_seam());
        if is_settled
            && try_remove_vertex(context, mesh, star, vertex, CollapseGoal::Unfold).is_some()
        {
            return;
        }
    }
}
