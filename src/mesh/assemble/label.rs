//! The region and the curvatures of a finished triangle.

use crate::lattice::vector::{add, dot, scale, sub};
use crate::mesh::context::{MeshingContext, SupportId};
use crate::mesh::float::narrow;
use crate::mesh::half_edge::{FaceId, HalfEdgeMesh};
use crate::mesh::output::{ChunkTriangle, TriangleLabel};
use crate::mesh::simplify::NEGLIGIBLE_AREA;
use crate::surface::SurfelId;
use half::bf16;

/// `face` as the output holds it, with these numbers for its `vertices`.
pub(super) fn labelled(
    context: &MeshingContext,
    mesh: &HalfEdgeMesh,
    face: FaceId,
    vertices: [u32; 3],
) -> ChunkTriangle {
    let supports = &context.supports;
    let corners = mesh.corners(face).map(|vertex| &mesh.vertices[vertex]);
    let [a, b, c] = corners;
    // The voxel faces that it knows: its own, and one of each vertex.
    let surfels = [mesh.faces[face].surfel, a.corner.surfel, b.corner.surfel, c.corner.surfel];
    let is_unmoved = a.rough && b.rough && c.rough;
    let surfels = &surfels[..if is_unmoved { 1 } else { 4 }];
    let points = corners.map(|vertex| vertex.position);

    let support = mesh.faces[face].plane.get();
    let support = support.unwrap_or_else(|| nearest_support(context, points, surfels));
    let (plane, is_cap) = (supports.plane(support), supports.is_cap(support));
    // Undoing a fold can take a vertex off its plane, and some folds are never undone.
    let is_planar = plane.is_some_and(|plane| {
        points.iter().all(|&point| supports.holds(support, point))
            && dot(mesh.area_vector(face), narrow(plane.normal)) > -NEGLIGIBLE_AREA
    });
    let curvatures = match plane {
        _ if is_cap => [f32::NAN; 2],
        Some(_) => [0.0; 2],
        None => supports.mean_curvatures(surfels),
    };
    let label = TriangleLabel::new(support, is_cap, is_planar);
    ChunkTriangle { vertices, label, curvatures: curvatures.map(bf16::from_f32) }
}

/// That of the nearest of `surfels` to a free triangle. A flat region counts only if the triangle
/// lies on its plane, and a cap never does.
fn nearest_support(
    context: &MeshingContext,
    points: [[f32; 3]; 3],
    surfels: &[SurfelId],
) -> SupportId {
    let supports = &context.supports;
    let middle = scale(add(add(points[0], points[1]), points[2]), 1.0 / 3.0);
    let candidates = surfels.iter().filter_map(|&surfel| {
        let support = supports.of(surfel).get()?;
        let lies_on_plane = || {
            !supports.is_cap(support) && points.iter().all(|&point| supports.holds(support, point))
        };
        let gap = sub(narrow(context.surface.faces()[surfel].centre()), middle);
        (supports.plane(support).is_none() || lies_on_plane()).then_some((dot(gap, gap), support))
    });
    candidates.min_by(|a, b| a.0.total_cmp(&b.0)).map_or(SupportId::NONE, |(_, support)| support)
}
