//! The region of a finished triangle.

use crate::lattice::vector::{add, dot, scale, sub};
use crate::mesh::context::{MeshingContext, SupportId};
use crate::mesh::float::narrow;
use crate::mesh::half_edge::{FaceId, HalfEdgeMesh};
use crate::mesh::output::TriangleLabel;

pub(super) fn label(context: &MeshingContext, mesh: &HalfEdgeMesh, face: FaceId) -> TriangleLabel {
    let support = mesh.faces[face].plane.get();
    let support = support.unwrap_or_else(|| nearest_support(context, mesh, face));
    if context.supports.is_cap(support) {
        TriangleLabel::CAP
    } else {
        TriangleLabel::of(context.supports.region_id(support))
    }
}

/// That of the nearest of the four voxel faces that a free face knows: its own, and one of each
/// vertex. A flat region counts only if the face lies on its plane, and a cap never does.
fn nearest_support(context: &MeshingContext, mesh: &HalfEdgeMesh, face: FaceId) -> SupportId {
    let supports = &context.supports;
    let [a, b, c] = mesh.corners(face).map(|vertex| &mesh.vertices[vertex]);
    let middle = scale(add(add(a.position, b.position), c.position), 1.0 / 3.0);
    let surfels = [mesh.faces[face].surfel, a.corner.surfel, b.corner.surfel, c.corner.surfel];
    let is_unmoved = a.rough && b.rough && c.rough;
    let candidates = surfels[..if is_unmoved { 1 } else { 4 }].iter().filter_map(|&surfel| {
        let support = supports.of(surfel);
        let lies_on_plane = || {
            !supports.is_cap(support)
                && [a, b, c].iter().all(|vertex| supports.holds(support, vertex.position))
        };
        let gap = sub(narrow(context.surface.faces()[surfel].centre()), middle);
        (supports.plane(support).is_none() || lies_on_plane()).then_some((dot(gap, gap), support))
    });
    candidates.min_by(|a, b| a.0.total_cmp(&b.0)).map_or(SupportId::NONE, |(_, support)| support)
}
