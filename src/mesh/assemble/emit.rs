//! Moves the faces that no later seam can change from a mesh to the output.
//!
//! A vertex is emitted with its first face, after it has settled, and is locked from
//! then on. Later chunks that use it import it by its address.

use super::label::labelled;
use crate::index::TiVec;
use crate::mesh::context::MeshingContext;
use crate::mesh::half_edge::{
    FaceId, HalfEdge, HalfEdgeId, HalfEdgeMesh, Star, VertexAddress, VertexId, edge_key,
};
use crate::mesh::output::ChunkTriangle;
use crate::mesh::simplify::settle;
use crate::mesh::spill::{SpillFile, SpillList};
use std::sync::Arc;

/// A chunk whose vertices have no numbers in the whole mesh yet.
pub(super) struct EmittedChunk {
    pub points: Vec<[f32; 3]>,
    pub triangles: SpillList<ChunkTriangle>,
    pub imports: Vec<ImportedVertex>,
}

/// A vertex of an earlier chunk. Counting back stays true when other chunks are put in front.
pub(super) struct ImportedVertex {
    pub chunks_back: u32,
    pub index: u32,
}

#[derive(Default)]
struct FacePartition {
    finished: Vec<FaceId>,
    waiting: Vec<FaceId>,
}

/// Splits `mesh` into a chunk, which will have the number `chunk`, and the rest.
pub(super) fn emit_finished(
    context: &MeshingContext,
    spill: Option<&Arc<SpillFile>>,
    mut mesh: HalfEdgeMesh,
    chunk: u32,
) -> (EmittedChunk, HalfEdgeMesh) {
    let faces = partition(&mesh);
    let (imported, own): (Vec<_>, Vec<_>) =
        vertices_of(&mesh, &faces.finished).partition(|&id| mesh.vertices[id].is_emitted());
    let mut star = Star::new();
    own.iter().for_each(|&id| settle(context, &mut mesh, &mut star, id));
    for (index, &id) in (0..).zip(&own) {
        mesh.vertices[id].address = VertexAddress { chunk, index };
    }
    let mut numbers = TiVec::<VertexId, u32>::from(vec![0; mesh.vertices.len()]);
    (0..).zip(own.iter().chain(&imported)).for_each(|(number, &id)| numbers[id] = number);
    let import = |&id: &VertexId| {
        let address = mesh.vertices[id].address;
        ImportedVertex { chunks_back: chunk - address.chunk, index: address.index }
    };
    let triangle =
        |&face: &FaceId| labelled(context, &mesh, face, mesh.corners(face).map(|id| numbers[id]));
    let points = own.iter().map(|&id| mesh.vertices[id].position).collect();
    let triangles = SpillList::new(faces.finished.iter().map(triangle).collect(), spill);
    let emitted =
        EmittedChunk { points, triangles, imports: imported.iter().map(import).collect() };
    (emitted, remainder(&mesh, &faces))
}

/// In rising order, each once.
fn vertices_of(mesh: &HalfEdgeMesh, faces: &[FaceId]) -> impl Iterator<Item = VertexId> + use<> {
    let mut is_used = TiVec::<VertexId, bool>::from(vec![false; mesh.vertices.len()]);
    faces.iter().for_each(|&face| mesh.corners(face).into_iter().for_each(|id| is_used[id] = true));
    is_used.into_iter_enumerated().filter_map(|(id, is_used)| is_used.then_some(id))
}

/// The faces of seam vertices and of their neighbours wait, and with them all faces of their planes,
/// whose long triangles may still change.
fn partition(mesh: &HalfEdgeMesh) -> FacePartition {
    let faces: Vec<_> = mesh.live_faces().collect();
    let mut near: TiVec<VertexId, bool> = mesh.vertices.iter().map(|v| v.is_on_seam()).collect();
    for (_, corners) in &faces {
        if corners.iter().any(|&id| mesh.vertices[id].is_on_seam()) {
            corners.iter().for_each(|&id| near[id] |= !mesh.vertices[id].rough);
        }
    }
    let is_near = |corners: &[VertexId; 3]| corners.iter().any(|&id| near[id]);
    let near_faces = faces.iter().filter(|(_, corners)| is_near(corners));
    let mut planes: Vec<_> = near_faces.filter_map(|&(id, _)| mesh.faces[id].plane.get()).collect();
    // Most repeats are in a row, and need not be sorted.
    planes.dedup();
    planes.sort_unstable();
    planes.dedup();
    let mut partition = FacePartition::default();
    for &(id, corners) in &faces {
        let waits = is_near(&corners) || planes.binary_search(&mesh.faces[id].plane).is_ok();
        if waits { &mut partition.waiting } else { &mut partition.finished }.push(id);
    }
    partition
}

/// The mesh of the faces that wait. Its vertices get their half-edges when it is welded.
fn remainder(mesh: &HalfEdgeMesh, faces: &FacePartition) -> HalfEdgeMesh {
    let mut rest = HalfEdgeMesh::default();
    let mut new_vertices = TiVec::from(vec![VertexId::NONE; mesh.vertices.len()]);
    for id in vertices_of(mesh, &faces.waiting) {
        new_vertices[id] = rest.vertices.push_and_get_key(mesh.vertices[id]);
    }
    let mut new_faces = TiVec::from(vec![FaceId::NONE; mesh.faces.len()]);
    rest.faces.reserve_exact(faces.waiting.len());
    for &id in &faces.waiting {
        new_faces[id] = rest.faces.push_and_get_key(mesh.faces[id]);
    }
    let new_half_edge =
        |edge: HalfEdgeId| Some(FaceId::get(new_faces[edge.get()?.face()])?.half_edge(edge.side()));
    rest.half_edges.reserve_exact(3 * faces.waiting.len());
    for id in faces.waiting.iter().flat_map(|face| face.half_edges()) {
        let HalfEdge { origin, twin, chain } = mesh.half_edges[id];
        let twin = new_half_edge(twin).unwrap_or(HalfEdgeId::NONE);
        rest.import_half_edge(HalfEdge { origin: new_vertices[origin], twin, chain }, mesh);
    }
    let corners = faces.waiting.iter().chain(&faces.finished).map(|&face| mesh.corners(face));
    rest.locked_edges = corners
        .flat_map(|[a, b, c]| [[a, b], [b, c], [c, a]])
        .chain(mesh.locked_edges.iter().copied())
        .map(|[a, b]| edge_key(new_vertices[a], new_vertices[b]))
        // `NONE` sorts last.
        .filter(|&[a, b]| b != VertexId::NONE && rest.is_locked_edge(a, b))
        .collect();
    rest
}
