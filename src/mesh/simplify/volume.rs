//! Gives back the volume that flat triangles cut from a curved surface.
//!
//! Vertices on the surface put every chord inside it, so a ball would shrink. The first mesh, and each
//! collapse and flip, books the volume that it cuts off as a *deficit* of its vertices. Just before a vertex
//! is emitted it moves along its star's normal, by the volume to restore over a third of the star's
//! area. On a smooth surface the normals say what that volume is, which keeps it smooth; beside a
//! sharp edge they cannot, and the deficit does. Vertices on planes never move.

use crate::lattice::vector::{add, cross, dot, length, scale, sub, unit};
use crate::mesh::context::MeshingContext;
use crate::mesh::half_edge::{HalfEdgeMesh, MeshVertex, Star, VertexId};

/// The farthest that a vertex moves, in voxels; chords sag by up to about 0.12. More lets a small star with
/// a large deficit grow a spike; less leaves coarse curves too thin.
const MOST_RISE: f32 = 0.3;

/// The most that a rise may add to the slope of a face. More turns small faces through their
/// neighbours; less leaves thin struts too thin.
const MOST_TILT: f32 = 0.4;

/// Shares a `loss` of volume among those of the weighted `vertices` that can move.
#[inline]
pub(super) fn share_deficit(
    mesh: &mut HalfEdgeMesh,
    loss: f32,
    vertices: impl Iterator<Item = (VertexId, f32)> + Clone,
) {
    /// Only keeps the case that all are pinned from dividing by zero.
    const TINY: f32 = 1e-6;
    let weigh = |vertex: &MeshVertex, weight: f32| weight * f32::from(!vertex.pinned);
    let total: f32 = vertices.clone().map(|(id, weight)| weigh(&mesh.vertices[id], weight)).sum();
    let share = loss / (total + TINY);
    for (id, weight) in vertices {
        let vertex = &mut mesh.vertices[id];
        vertex.volume_deficit += share * weigh(vertex, weight);
    }
}

/// Hands the centre's deficit to its neighbours, with what a collapse along spoke `along` will cut
/// off. Far neighbours have the larger faces, and take more.
pub(super) fn share_collapse_deficit(mesh: &mut HalfEdgeMesh, star: &Star, along: usize) {
    let gain = dot(star.area_vector(), star.spokes()[along].offset) / 6.0;
    let neighbours = star.spokes().iter().map(|spoke| (spoke.end, dot(spoke.offset, spoke.offset)));
    share_deficit(mesh, mesh.vertices[star.centre].volume_deficit - gain, neighbours);
}

/// Moves the centre of `star`, whose faces are free, outwards or in a hollow inwards.
pub(super) fn restore_volume(context: &MeshingContext, mesh: &mut HalfEdgeMesh, star: &Star) {
    let vertex = &mesh.vertices[star.centre];
    let Some(up) = unit(star.area_vector()).filter(|_| !vertex.pinned) else { return };
    let (mut sags, mut areas, mut is_sharp) = (0.0, 0.0, vertex.is_sharp());
    let mut room = star.room(mesh, context.tolerance).min(MOST_RISE);
    for pair in star.closed_fan().windows(2) {
        let area = dot(cross(pair[0].offset, pair[1].offset), up);
        if area <= 0.0 {
            return;
        }
        // The mean of a quadratic over a triangle is its mean over the middles of the sides.
        let (a, b) = (&mesh.vertices[pair[0].end], &mesh.vertices[pair[1].end]);
        sags += area * (sagitta(vertex, a) + sagitta(a, b) + sagitta(b, vertex)) / 3.0;
        areas += area;
        room = room.min(MOST_TILT * area / length(sub(pair[1].offset, pair[0].offset)));
        is_sharp |= a.is_sharp();
    }
    // The areas are doubled, so a rise of 1 adds a sixth of them to the volume.
    let wanted = if is_sharp { 6.0 * vertex.volume_deficit } else { sags } / areas;
    let rise = scale(up, wanted.clamp(-room, room));
    if context.confines.admits(add(vertex.position, rise)) {
        star.move_centre(mesh, rise);
    }
}

/// How far the surface is above the middle of an edge.
fn sagitta(a: &MeshVertex, b: &MeshVertex) -> f32 {
    dot(sub(b.normal, a.normal), sub(b.position, a.position)) / 8.0
}
