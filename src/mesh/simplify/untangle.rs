//! Slides a vertex whose faces overlap towards the middle of its neighbours.
//!
//! Faces that all look one way, seen along the star's area vector, lie side by side in that view.
//! Sliding square to that vector changes neither it nor the enclosed volume.

use super::folds::folds_on_rim;
use crate::lattice::vector::{add, cross, dot, length, scale, sub, unit};
use crate::mesh::context::MeshingContext;
use crate::mesh::half_edge::{HalfEdgeMesh, Star, VertexId};
use crate::simd::vectorised;

/// The shares of the way to the middle that are tried, in turn.
const SHARES: [f32; 3] = [1.0, 0.5, 0.25];

/// The longest slide, in voxels. More drags the vertices of true ridges off them; less leaves overlaps.
const LONGEST_SLIDE: f32 = 0.7;

/// Moves the centre of `star`, whose faces are free, if that turns them all one way.
pub(super) fn untangle(
    context: &MeshingContext,
    mesh: &mut HalfEdgeMesh,
    star: &mut Star,
    centre: VertexId,
) {
    let Some(up) = unit(star.area_vector()) else { return };
    let looks_up = |star: &Star, from: [f32; 3]| {
        let mut faces = star.closed_fan().windows(2);
        faces.all(|pair| dot(cross(sub(pair[0].offset, from), sub(pair[1].offset, from)), up) > 0.0)
    };
    if looks_up(star, [0.0; 3]) {
        return;
    }
    let sum = star.spokes().iter().fold([0.0; 3], |sum, spoke| add(sum, spoke.offset));
    let way = scale(sub(sum, scale(up, dot(sum, up))), (star.spokes().len() as f32).recip());
    let room = star.room(mesh, context.tolerance).min(LONGEST_SLIDE);
    star.gather_rim(mesh);
    let folds_at = |offset| vectorised!(context.vectors, simd => folds_on_rim(simd, star, offset));
    let (start, folds) = (mesh.vertices[centre].position, folds_at([0.0; 3]));
    let is_allowed = |&slide: &[f32; 3]| {
        length(slide) <= room
            && looks_up(star, slide)
            && folds_at(slide) <= folds
            && context.confines.admits(add(start, slide))
    };
    if let Some(slide) = SHARES.into_iter().map(|share| scale(way, share)).find(is_allowed) {
        star.move_centre(mesh, slide);
        star.gather(mesh, centre);
    }
}
