//! Joins neighbouring meshes along their seams.
//!
//! No position is compared. A seam vertex has the same name in every mesh, the lowest corner of its
//! umbrella, and no seam edge has changed since it was made.

use crate::index::{TiSlice, TiVec};
use crate::mesh::half_edge::{
    BoundaryChain, HalfEdge, HalfEdgeId, HalfEdgeMesh, VertexId, edge_key,
};
use crate::surface::Surface;
use rustc_hash::FxHashMap;

/// One mesh of all `meshes`, in which the vertices at and beside closed seams count as changed.
pub(super) fn weld(surface: &Surface, meshes: Vec<HalfEdgeMesh>) -> HalfEdgeMesh {
    let mut whole = HalfEdgeMesh::default();
    whole.vertices.reserve_exact(meshes.iter().map(|mesh| mesh.vertices.len()).sum());
    whole.half_edges.reserve_exact(meshes.iter().map(|mesh| mesh.half_edges.len()).sum());
    whole.faces.reserve_exact(meshes.iter().map(|mesh| mesh.faces.len()).sum());
    let mut by_name = FxHashMap::default();
    let mut welded = Vec::new();
    for mesh in meshes {
        let mut new_ids = TiVec::with_capacity(mesh.vertices.len());
        for vertex in &mesh.vertices {
            let new = whole.vertices.next_key();
            let id = if vertex.is_on_seam() {
                *by_name.entry(vertex.corner).or_insert(new)
            } else {
                new
            };
            if id == new {
                whole.vertices.push(*vertex);
            } else {
                let faces = vertex.corner.face_count(surface) as u8;
                whole.vertices[id].missing_faces -= faces - vertex.missing_faces;
                whole.vertices[id].volume_deficit += vertex.volume_deficit;
                welded.push(id);
            }
            new_ids.push(id);
        }
        append_faces(&mut whole, &mesh, &new_ids);
    }
    let mut is_welded = TiVec::from(vec![false; whole.vertices.len()]);
    welded.into_iter().for_each(|vertex| is_welded[vertex] = true);
    link_seam_edges(&mut whole, &is_welded);
    let mut changed = TiVec::from(vec![false; whole.vertices.len()]);
    for (_, corners) in whole.live_faces() {
        if corners.iter().any(|&id| is_welded[id] && !whole.vertices[id].is_on_seam()) {
            corners.iter().for_each(|&id| changed[id] = true);
        }
    }
    HalfEdgeMesh { changed, ..whole }
}

fn append_faces(
    whole: &mut HalfEdgeMesh,
    mesh: &HalfEdgeMesh,
    new_ids: &TiSlice<VertexId, VertexId>,
) {
    let first = whole.half_edges.next_key();
    whole.faces.extend_from_slice(&mesh.faces);
    for edge in &mesh.half_edges {
        let twin = edge.twin.get().map_or(HalfEdgeId::NONE, |twin| HalfEdgeId(first.0 + twin.0));
        let origin = new_ids[edge.origin];
        let id = whole.import_half_edge(HalfEdge { origin, twin, ..*edge }, mesh);
        whole.vertices[origin].half_edge = id;
    }
    let renumber = |&[a, b]: &[VertexId; 2]| edge_key(new_ids[a], new_ids[b]);
    whole.locked_edges.extend(mesh.locked_edges.iter().map(renumber));
}

/// Makes twins of the loose half-edges that run between the same two welded vertices.
fn link_seam_edges(mesh: &mut HalfEdgeMesh, is_welded: &TiSlice<VertexId, bool>) {
    let mut loose: Vec<_> = (mesh.half_edges.keys())
        .filter(|&edge| mesh.twin(edge) == HalfEdgeId::NONE)
        .map(|edge| (edge_key(mesh.origin(edge), mesh.origin(edge.next())), edge))
        .filter(|(ends, _)| ends.iter().all(|&end| is_welded[end]))
        .collect();
    loose.sort_unstable();
    for same in loose.chunk_by(|a, b| a.0 == b.0) {
        if let &[(_, edge), (_, twin)] = same {
            let chains = [mesh.chain(edge), mesh.chain(twin)];
            let is_outline = chains != [BoundaryChain::NONE; 2]
                || mesh.face_of(edge).plane != mesh.face_of(twin).plane;
            let chain =
                if is_outline { mesh.chains.join(&chains, &[]) } else { BoundaryChain::NONE };
            mesh.link(edge, twin, chain);
        }
    }
}
