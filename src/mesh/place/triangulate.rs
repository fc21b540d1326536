//! Cuts quadrilaterals into triangles, and finds the twin of each half-edge.

use super::quads::QuadMesh;
use crate::index::TiVec;
use crate::lattice::vector::{add, cross, dot, scale, sub};
use crate::mesh::context::{FaceTangent, SupportId, Supports};
use crate::mesh::half_edge::{
    BoundaryChain, HalfEdge, HalfEdgeId, HalfEdgeMesh, MeshFace, VertexId,
};
use crate::surface::SurfelId;

/// By how much the second diagonal must beat the first, in doubled square voxels. With none,
/// rounding picks the diagonals of a regular grid; with more, slivers are kept that it would avoid.
const DIAGONAL_MARGIN: f32 = 0.01;

/// The triangles of the `kept` faces.
pub(super) fn triangulate(
    supports: &Supports,
    mut quads: QuadMesh,
    kept: &[SurfelId],
) -> HalfEdgeMesh {
    let triangles = 2 * kept.len() + 4 * quads.middles.len();
    let mesh = HalfEdgeMesh {
        changed: vec![true; quads.vertices.len()].into(),
        vertices: std::mem::take(&mut quads.vertices),
        half_edges: TiVec::with_capacity(3 * triangles),
        faces: TiVec::with_capacity(triangles),
        ..HalfEdgeMesh::default()
    };
    let outgoing = TiVec::with_capacity(3 * triangles);
    let mut triangulator =
        Triangulator { supports, mesh, errors: std::mem::take(&mut quads.errors), outgoing };
    for &surfel in kept {
        let at = quads.surfels.offset_of(surfel);
        let (support, corners) = (quads.supports[at], quads.corners[at]);
        let tangent = quads.tangent(supports, surfel);
        let first = triangulator.first_corner(tangent.normal, corners);
        triangulator.book_bulge(&tangent, corners);
        let middles = quads.middles.get(&surfel).unwrap_or(&[VertexId::NONE; 4]);
        for k in [first, first + 2] {
            let sides = [middles[k], middles[(k + 1) % 4]];
            triangulator.add_half(
                surfel,
                support,
                [corners[k], corners[(k + 1) % 4], corners[(k + 2) % 4]],
                sides,
            );
        }
    }
    triangulator.mesh
}

/// A link in the list of the half-edges that leave one vertex, which starts at the vertex's own.
struct OutgoingLink {
    end: VertexId,
    earlier: HalfEdgeId,
}

struct Triangulator<'a> {
    supports: &'a Supports<'a>,
    mesh: HalfEdgeMesh,
    errors: TiVec<VertexId, f32>,
    outgoing: TiVec<HalfEdgeId, OutgoingLink>,
}

impl Triangulator<'_> {
    /// Where the diagonal starts that leaves the smaller triangle larger, seen along the normal.
    #[inline]
    fn first_corner(&self, normal: [f32; 3], [a, b, c, d]: [VertexId; 4]) -> usize {
        let vertices = &self.mesh.vertices;
        let side = |end: VertexId| sub(vertices[end].position, vertices[a].position);
        let area = |u, v| dot(cross(side(u), side(v)), normal);
        let (abc, acd, abd) = (area(b, c), area(c, d), area(b, d));
        usize::from(abd.min(abc + acd - abd) > abc.min(acd) + DIAGONAL_MARGIN)
    }

    /// Books the volume between a curved face's quadrilateral and its point of the surface. A
    /// paraboloid over a square has two thirds of its height on average.
    #[inline]
    fn book_bulge(&mut self, tangent: &FaceTangent, corners: [VertexId; 4]) {
        if tangent.has_plane || self.mesh.vertices[corners[0]].rough {
            return;
        }
        let position = |k: usize| self.mesh.vertices[corners[k]].position;
        let [a, b, c, d] = [position(0), position(1), position(2), position(3)];
        let middle = scale(add(add(a, b), add(c, d)), 0.25);
        let rise = add(sub(tangent.centre, middle), tangent.lift);
        let volume = dot(cross(sub(c, a), sub(d, b)), rise) / 3.0;
        corners.into_iter().for_each(|id| self.mesh.vertices[id].volume_deficit += volume / 4.0);
    }

    /// Half a quadrilateral, whose sides `ab` and `bc` may have a vertex in the middle.
    #[inline]
    fn add_half(
        &mut self,
        surfel: SurfelId,
        support: SupportId,
        [mut a, b, mut c]: [VertexId; 3],
        [ab, bc]: [VertexId; 2],
    ) {
        if ab != VertexId::NONE {
            self.add_triangle(surfel, support, [a, ab, c]);
            a = ab;
        }
        if bc != VertexId::NONE {
            self.add_triangle(surfel, support, [bc, c, a]);
            c = bc;
        }
        if a != b && b != c && c != a {
            self.add_triangle(surfel, support, [a, b, c]);
        }
    }

    #[inline]
    fn add_triangle(&mut self, surfel: SurfelId, support: SupportId, [a, b, c]: [VertexId; 3]) {
        let mesh = &mut self.mesh;
        // A vertex that could not reach the plane leaves its triangles free.
        let is_held = |&id: &VertexId| self.supports.holds(support, mesh.vertices[id].position);
        let plane = if [a, b, c].iter().all(is_held) { support } else { SupportId::NONE };
        let error = self.errors[a].max(self.errors[b]).max(self.errors[c]);
        mesh.faces.push(MeshFace { plane, surfel, error });
        for (origin, end) in [(a, b), (b, c), (c, a)] {
            let mut twin = mesh.vertices[end].half_edge;
            while let Some(link) = self.outgoing.get(twin).filter(|link| link.end != origin) {
                twin = link.earlier;
            }
            let edge = mesh.half_edges.next_key();
            let earlier = std::mem::replace(&mut mesh.vertices[origin].half_edge, edge);
            self.outgoing.push(OutgoingLink { end, earlier });
            let is_outline = twin != HalfEdgeId::NONE && mesh.face_of(twin).plane != plane;
            let chain = if is_outline { BoundaryChain::EMPTY } else { BoundaryChain::NONE };
            mesh.half_edges.push(HalfEdge { origin, twin, chain });
            mesh.link(edge, twin, chain);
        }
    }
}
