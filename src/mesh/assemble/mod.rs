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
//! | 3. Emit the faces that are finished | [`emit`], [`label`] | they are a chunk of the output, in memory or in a [`SpillFile`]; what a later seam can change goes up |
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
use super::spill::SpillFile;
use super::umbrella::SurfelCorner;
use crate::error::{Error, Result};
use crate::index::IdRange;
use crate::memory;
use crate::progress::Progress;
use crate::scan::VoxelBox;
use crate::surface::SurfelId;
use crate::volume::TILE;
use emit::{EmittedChunk, emit_finished};
use rayon::prelude::*;
use std::sync::Arc;
use weld::weld;

/// The most voxel faces in a leaf. With more, its tables outgrow the cache; with fewer, the seams cost
/// flat faces more than that saves.
const MOST_LEAF_FACES: usize = 1 << 14;

/// The most leaves that are welded at once. With more, noise takes each thread more memory; with
/// fewer, seams are carried through more levels.
const MOST_LEAVES: usize = 6;

/// In voxels. The seams of such a cube need the memory that its tiles have freed. Giving that back for
/// smaller ones would hold the threads up.
const LARGE_SIDE: usize = 4 * TILE;

/// What a node of the octree has finished, and what waits for its neighbours.
#[derive(Default)]
struct MeshedSubtree {
    chunks: Vec<EmittedChunk>,
    rest: HalfEdgeMesh,
}

/// The vertices that other tiles have too, by their names and numbers.
type OpenSeam = Vec<(SurfelCorner, u32)>;

pub(super) struct MeshAssembler<'a> {
    pub context: &'a MeshingContext<'a>,
    /// Where finished triangles may go.
    pub spill: Option<&'a Arc<SpillFile>>,
    pub progress: &'a dyn Progress,
}

impl MeshAssembler<'_> {
    pub(super) fn mesh_tiles(&self) -> Result<Vec<MeshChunk>> {
        let root = self.mesh_root(&VoxelBox::whole(self.context.confines.shape()))?;
        debug_assert!(root.rest.faces.is_empty(), "every seam is closed");
        number_vertices(root.chunks)
    }

    /// The same for the tiles in `own`.
    pub(super) fn mesh_some_tiles(&self, own: &VoxelBox) -> Result<(Vec<MeshChunk>, OpenSeam)> {
        let MeshedSubtree { mut chunks, rest } = self.mesh_root(own)?;
        let mut rest = weld(self.context.surface, vec![rest]);
        // Vertices are emitted in their order, after those of all earlier chunks.
        let first = chunks.iter().map(|emitted| emitted.points.len()).sum::<usize>();
        let new = rest.vertices.iter_mut().filter(|vertex| !vertex.is_emitted()).zip(first..);
        let mut seam = OpenSeam::new();
        for (vertex, number) in new.filter(|(vertex, _)| vertex.is_on_seam()) {
            seam.push((vertex.corner, number as u32));
            // It waits no longer, but must stay where it is.
            (vertex.missing_faces, vertex.rough) = (0, true);
        }
        chunks.push(emit_finished(self.context, self.spill, rest, chunks.len() as u32).0);
        Ok((number_vertices(chunks)?, seam))
    }

    fn mesh_root(&self, own: &VoxelBox) -> Result<MeshedSubtree> {
        let side = own.shape().into_iter().fold(TILE, usize::max).next_power_of_two();
        self.mesh_cube(own, own.start(), side)
    }

    fn mesh_cube(&self, own: &VoxelBox, start: [usize; 3], side: usize) -> Result<MeshedSubtree> {
        if (0..3).any(|axis| start[axis] >= own.0[axis].end) {
            return Ok(MeshedSubtree::default());
        }
        if side == TILE {
            let surface = self.context.surface;
            let tile = surface.tiling().index_of(start);
            let faces = [surface.tile_range(tile), surface.cap_range(tile)];
            return self.mesh_runs(&Vec::from_iter(faces.into_iter().flat_map(even_runs)));
        }
        let child = |octant: usize| {
            let start = std::array::from_fn(|k| start[k] + (octant >> k & 1) * side / 2);
            self.mesh_cube(own, start, side / 2)
        };
        let children = (0..8).into_par_iter().map(child).collect::<Result<_>>()?;
        if side >= LARGE_SIDE {
            memory::release();
        }
        self.join(children)
    }

    fn mesh_runs(&self, runs: &[IdRange<SurfelId>]) -> Result<MeshedSubtree> {
        let leaf = |&faces: &IdRange<SurfelId>| {
            self.progress.step(faces.len() as u64)?;
            Ok(self.simplify_and_emit(Vec::new(), initial_mesh(self.context, faces)))
        };
        let children: Result<_> = match runs.len() {
            ..=MOST_LEAVES => runs.par_iter().map(leaf).collect(),
            _ => runs.par_chunks(MOST_LEAVES).map(|runs| self.mesh_runs(runs)).collect(),
        };
        self.join(children?)
    }

    fn join(&self, children: Vec<MeshedSubtree>) -> Result<MeshedSubtree> {
        self.progress.step(0)?;
        let (mut chunks, mut meshes) = (Vec::new(), Vec::new());
        for MeshedSubtree { chunks: own, mut rest } in children {
            for vertex in rest.vertices.iter_mut().filter(|vertex| vertex.is_emitted()) {
                vertex.address.chunk += chunks.len() as u32;
            }
            chunks.extend(own);
            meshes.extend((!rest.faces.is_empty()).then_some(rest));
        }
        if meshes.len() < 2 {
            return Ok(MeshedSubtree { chunks, rest: meshes.pop().unwrap_or_default() });
        }
        Ok(self.simplify_and_emit(chunks, weld(self.context.surface, meshes)))
    }

    fn simplify_and_emit(
        &self,
        mut chunks: Vec<EmittedChunk>,
        mut mesh: HalfEdgeMesh,
    ) -> MeshedSubtree {
        simplify(self.context, &mut mesh);
        let (chunk, rest) = emit_finished(self.context, self.spill, mesh, chunks.len() as u32);
        chunks.push(chunk);
        MeshedSubtree { chunks, rest }
    }
}

fn even_runs(faces: IdRange<SurfelId>) -> impl Iterator<Item = IdRange<SurfelId>> {
    let count = faces.len().div_ceil(MOST_LEAF_FACES);
    let cut = move |run: usize| faces.at(faces.len() * run / count).index();
    (0..count).map(move |run| IdRange::new(cut(run)..cut(run + 1)))
}

/// Numbers the vertices of all chunks in one run.
fn number_vertices(chunks: Vec<EmittedChunk>) -> Result<Vec<MeshChunk>> {
    let mut firsts = vec![0u32];
    for (at, emitted) in chunks.iter().enumerate() {
        let end = firsts[at].checked_add(emitted.points.len() as u32);
        firsts.push(end.ok_or_else(|| {
            Error::TooLarge(format!("the mesh would have more than {} vertices", u32::MAX))
        })?);
    }
    let number = |(at, EmittedChunk { points, triangles, imports }): (usize, EmittedChunk)| {
        let imports =
            imports.iter().map(|v| firsts[at - v.chunks_back as usize] + v.index).collect();
        MeshChunk { first: firsts[at], points, imports, triangles }
    };
    Ok(chunks.into_par_iter().enumerate().map(number).collect())
}
