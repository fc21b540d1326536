//! Cuts quadrilaterals into triangles, and finds the twin of each half-edge.

use super::quads::QuadMesh;
use crate::index::TiVec;
use crate::lattice::vector::{cross, dot, sub};
use crate::mesh::context::{SupportId, Supports};
use crate::mesh::half_edge::{
    BoundaryChain, HalfEdge, HalfEdgeId, HalfEdgeMesh, MeshFace, VertexId,
};
use crate::surface::SurfelId;

/// By how much the second diagonal must beat the first, in doubled square voxels. With none,
/// rounding picks the diagonals of a regular grid; with more, slivers are kept that it would avoid.
const DIAGONAL_MARGIN: f32 = 0.01;

/// The triangles of the `kept` faces.
pub(super) fn triangulate(supports: &Supports, quads: QuadMesh, kept: &[SurfelId]) -> HalfEdgeMesh {
    let mesh = HalfEdgeMesh {
        changed: vec![true; quads.vertices.len()].into(),
        vertices: quads.vertices,
        half_edges: TiVec::with_capacity(6 * kept.len()),
        faces: TiVec::with_capacity(2 * kept.len()),
        ..HalfEdgeMesh::default()
    };
    let outgoing = TiVec::with_capacity(6 * kept.len());
    let mut triangulator = Triangulator { supports, mesh, errors: quads.errors, outgoing };
    for &surfel in kept {
        let at = quads.surfels.offset_of(surfel);
        triangulator.add_quad(surfel, quads.supports[at], quads.corners[at]);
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
    /// Cuts along the diagonal that leaves the smaller triangle larger, seen along the normal.
    #[inline]
    fn add_quad(&mut self, surfel: SurfelId, support: SupportId, [a, b, c, d]: [VertexId; 4]) {
        let (normal, vertices) = (self.supports.normal(surfel, support), &self.mesh.vertices);
        let side = |end: VertexId| sub(vertices[end].position, vertices[a].position);
        let area = |u, v| dot(cross(side(u), side(v)), normal);
        let (abc, acd, abd) = (area(b, c), area(c, d), area(b, d));
        let cuts_bd = abd.min(abc + acd - abd) > abc.min(acd) + DIAGONAL_MARGIN;
        for [a, b, c] in if cuts_bd { [[b, c, d], [d, a, b]] } else { [[a, b, c], [c, d, a]] } {
            if a != b && b != c && c != a {
                self.add_triangle(surfel, support, [a, b, c]);
            }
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
