//! The vertices in the middle of a neck, where two inside voxels are joined by an edge alone.
//!
//! Each of the two sheets along that edge gets one, moved into its own pore, so the neck has a width.

use super::quads::QuadMesh;
use crate::lattice::vector::{add, length, scale, sub};
use crate::mesh::context::MeshingContext;
use crate::mesh::float::{narrow, widen};
use crate::mesh::half_edge::{MeshVertex, VertexId};
use crate::mesh::umbrella::{SurfelCorner, VoxelCorner};

/// A neck's vertex goes as far into its pore, on each of two axes, as the neck's ends have moved, but
/// at least this many voxels. Less is lost in rounding; more swells specks, which stay as voxels.
const LEAST_OPENING: f32 = 1.0 / 128.0;

/// And at most this many. With less, the two sheets cross when they are simplified; more adds volume
/// to chains of single voxels.
const MOST_OPENING: f32 = 1.0 / 8.0;

/// Splits the side that starts at `start`, in both its faces. All corners have their vertices.
pub(super) fn split_side(context: &MeshingContext, quads: &mut QuadMesh, start: SurfelCorner) {
    let (surface, k) = (context.surface, usize::from(start.k));
    let Some(quad) = quads.corners.get(quads.surfels.offset_of(start.surfel)) else { return };
    if quads.middles.get(&start.surfel).is_some_and(|middles| middles[k] != VertexId::NONE) {
        return;
    }
    let other = facing_side(context, start);
    let ends = [quad[k], quad[(k + 1) % 4]];
    let [a, b] = ends.map(|id| quads.vertices[id]);
    let name = start.min(other);
    let [face, beside] = [start, other].map(|side| surface.faces()[side.surfel]);
    let anchor = VoxelCorner::of(surface.faces()[name.surfel], name.k);

    // Both faces look at one voxel, so both are caps or neither is.
    let moved = quads.errors[ends[0]].max(quads.errors[ends[1]]);
    let opening =
        if surface.is_cap(start.surfel) { 0.0 } else { moved.clamp(LEAST_OPENING, MOST_OPENING) };
    let into_pore = narrow(add(face.direction().vector(), beside.direction().vector()));
    let on_edge = scale(add(a.anchor.position(), b.anchor.position()), 0.5);
    let between = scale(add(a.position, b.position), 0.5);
    let mut offset = add(sub(between, on_edge), scale(into_pore, opening));
    if length(offset) > context.reach {
        offset = scale(offset, context.reach / length(offset));
    }
    let from_anchor = widen(add(sub(on_edge, anchor.position()), offset));
    let position = add(anchor.position(), narrow(context.confines.clamp_move(anchor, from_anchor)));

    let is_shared = quads.support(other.surfel).is_none();
    let vertex = MeshVertex {
        missing_faces: is_shared.into(),
        rough: a.rough && b.rough,
        pinned: true,
        ..MeshVertex::new(position, [0.0; 3], anchor, name.middle_of_side())
    };
    let id = quads.add_vertex(vertex, length(sub(position, on_edge)));
    for side in &[start, other][..if is_shared { 1 } else { 2 }] {
        quads.middles.entry(side.surfel).or_insert([VertexId::NONE; 4])[usize::from(side.k)] = id;
    }
}

/// The same edge as a side of the face across it.
fn facing_side(context: &MeshingContext, side: SurfelCorner) -> SurfelCorner {
    let neighbours = context.surface.neighbours();
    let surfel = neighbours[side.surfel][usize::from(side.k)];
    let k = neighbours[surfel].iter().position(|&back| back == side.surfel);
    SurfelCorner { surfel, k: k.expect("faces are linked both ways") as u8 }
}
