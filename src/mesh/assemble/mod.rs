//! Meshes tiles in parallel, and joins them up an octree to the whole volume.
//!
//! Blocks are simplified with their seams held, merged and simplified again, as in Hoppe's
//! "Smooth View-Dependent Level-of-Detail Control and its Application to Terrain Rendering" (1998).
//! A leaf is a run of one tile's faces, and each node of the tree does this:
//!
//! | step | module | afterwards |
//! |---|---|---|
//! | 1. Weld what its children left | [`weld`] | the seams between them are closed, and their vertices unlocked |
//! | 2. Simplify along those seams | [`simplify`](super::simplify) | only the node's outer seams are still fine |
//! | 3. Emit the faces that are finished | [`emit`], [`label`] | they are a chunk of the output; what a later seam can change goes up |
//!
//! The root has no seam and emits all. The tree depends on the tiles alone, so the threads do not
//! matter, and the mesh of all voxel faces is never in memory at once. Last, the chunks are numbered
//! in one run, and [`separate`] keeps the vertices apart in a file's numbers.

mod crowding;
mod emit;
mod label;
mod separate;
mod weld;

#[cfg(test)]
pub(super) use separate::Jitter;
pub(super) use separate::separate_vertices;

use super::context::MeshingContext;
use super::half_edge::HalfEdgeMesh;
use super::output::MeshChunk;
use super::place::initial_mesh;
use super::simplify::simplify;
use super::umbrella::SurfelCorner;
use crate::error::{Error, Result};
use crate::index::IdRange;
use crate::progress::Progress;
use crate::scan::VoxelBox;
use crate::surface::SurfelId;
use crate::volume::TILE;
use emit::{EmittedChunk, emit_finished};
use rayon::prelude::*;
use weld::weld;

/// The most voxel faces in a leaf. With more, its tables outgrow the cache; with fewer, the seams cost
/// flat faces more than that saves.
const MOST_LEAF_FACES: usize = 1 << 14;

/// What a node of the octree has finished, and what waits for its neighbours.
#[derive(Default)]
struct MeshedSubtree {
    chunks: Vec<EmittedChunk>,
    rest: HalfEdgeMesh,
}

pub(super) fn mesh_tiles(
    context: &MeshingContext,
    progress: &dyn Progress,
) -> Result<Vec<MeshChunk>> {
    let root = mesh_root(context, &VoxelBox::whole(context.confines.shape()), progress)?;
    debug_assert!(root.rest.faces.is_empty(), "every seam is closed");
    number_vertices(root.chunks)
}

/// The vertices that other tiles have too, by their names and numbers.
type OpenSeam = Vec<(SurfelCorner, u32)>;

/// The same for the tiles in `own`.
pub(super) fn mesh_some_tiles(
    context: &MeshingContext,
    own: &VoxelBox,
    progress: &dyn Progress,
) -> Result<(Vec<MeshChunk>, OpenSeam)> {
    let MeshedSubtree { mut chunks, rest } = mesh_root(context, own, progress)?;
    let mut rest = weld(context.surface, vec![rest]);
    // Vertices are emitted in their order, after those of all earlier chunks.
    let first = chunks.iter().map(|emitted| emitted.chunk.points.len()).sum::<usize>();
    let new = rest.vertices.iter_mut().filter(|vertex| !vertex.is_emitted()).zip(first..);
    let mut seam = OpenSeam::new();
    for (vertex, number) in new.filter(|(vertex, _)| vertex.is_on_seam()) {
        seam.push((vertex.corner, number as u32));
        // It waits no longer, but must stay where it is.
        (vertex.missing_faces, vertex.rough) = (0, true);
    }
    chunks.push(emit_finished(context, rest, chunks.len() as u32).0);
    Ok((number_vertices(chunks)?, seam))
}

fn mesh_root(
    context: &MeshingContext,
    own: &VoxelBox,
    progress: &dyn Progress,
) -> Result<MeshedSubtree> {
    let side = own.shape().into_iter().fold(TILE, usize::max).next_power_of_two();
    mesh_cube(context, own, own.start(), side, progress)
}

fn mesh_cube(
    context: &MeshingContext,
    own: &VoxelBox,
    start: [usize; 3],
    side: usize,
    progress: &dyn Progress,
) -> Result<MeshedSubtree> {
    if (0..3).any(|axis| start[axis] >= own.0[axis].end) {
        return Ok(MeshedSubtree::default());
    }
    let children: Result<Vec<_>> = if side == TILE {
        let tile = context.surface.tiling().index_of(start);
        let runs = [context.surface.tile_range(tile), context.surface.cap_range(tile)];
        let runs: Vec<_> = runs.into_iter().flat_map(even_runs).collect();
        let leaf = |faces: IdRange<SurfelId>| {
            progress.step(faces.len() as u64)?;
            Ok(simplify_and_emit(context, Vec::new(), initial_mesh(context, faces)))
        };
        runs.into_par_iter().map(leaf).collect()
    } else {
        let child = |octant: usize| {
            let start = std::array::from_fn(|k| start[k] + (octant >> k & 1) * side / 2);
            mesh_cube(context, own, start, side / 2, progress)
        };
        (0..8).into_par_iter().map(child).collect()
    };
    progress.step(0)?;
    Ok(join(context, children?))
}

fn even_runs(faces: IdRange<SurfelId>) -> impl Iterator<Item = IdRange<SurfelId>> {
    let count = faces.len().div_ceil(MOST_LEAF_FACES);
    let cut = move |run: usize| faces.at(faces.len() * run / count).index();
    (0..count).map(move |run| IdRange::new(cut(run)..cut(run + 1)))
}

fn join(context: &MeshingContext, children: Vec<MeshedSubtree>) -> MeshedSubtree {
    let (mut chunks, mut meshes) = (Vec::new(), Vec::new());
    for MeshedSubtree { chunks: own, mut rest } in children {
        for vertex in rest.vertices.iter_mut().filter(|vertex| vertex.is_emitted()) {
            vertex.address.chunk += chunks.len() as u32;
        }
        chunks.extend(own);
        meshes.extend((!rest.faces.is_empty()).then_some(rest));
    }
    if meshes.len() < 2 {
        return MeshedSubtree { chunks, rest: meshes.pop().unwrap_or_default() };
    }
    simplify_and_emit(context, chunks, weld(context.surface, meshes))
}

fn simplify_and_emit(
    context: &MeshingContext,
    mut chunks: Vec<EmittedChunk>,
    mut mesh: HalfEdgeMesh,
) -> MeshedSubtree {
    simplify(context, &mut mesh);
    let (chunk, rest) = emit_finished(context, mesh, chunks.len() as u32);
    chunks.push(chunk);
    MeshedSubtree { chunks, rest }
}

/// Numbers the vertices of all chunks in one run.
fn number_vertices(chunks: Vec<EmittedChunk>) -> Result<Vec<MeshChunk>> {
    let mut firsts = vec![0u32];
    for (at, emitted) in chunks.iter().enumerate() {
        let end = firsts[at].checked_add(emitted.chunk.points.len() as u32);
        firsts.push(end.ok_or_else(|| {
            Error::TooLarge(format!("the mesh would have more than {} vertices", u32::MAX))
        })?);
    }
    let number = |(at, EmittedChunk { mut chunk, imports }): (usize, EmittedChunk)| {
        chunk.first = firsts[at];
        for vertex in chunk.triangles.iter_mut().flat_map(|triangle| &mut triangle.vertices) {
            *vertex = match (*vertex as usize).checked_sub(chunk.points.len()) {
                None => chunk.first + *vertex,
                Some(k) => firsts[at - imports[k].chunks_back as usize] + imports[k].index,
            };
        }
        chunk
    };
    Ok(chunks.into_par_iter().enumerate().map(number).collect())
}
