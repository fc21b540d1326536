//! The closed triangle mesh of the regions.
//!
//! The voxel faces, *surfels* and the *caps* that close them where material meets unknown voxels,
//! are a closed surface already. The mesh starts as that surface and changes only by steps that
//! keep its topology, so whatever cannot be simplified stays fine, and nothing is ever repaired.
//!
//! | step | module | afterwards |
//! |---|---|---|
//! | 1. Decide what each voxel face follows | [`context`] | it has a *support*: a plane, the sub-voxel surface, or nothing |
//! | 2. Give its corners vertices | [`place`] | a manifold [`half_edge`] mesh of part of a tile, with vertices on their supports |
//! | 3. Collapse and flip edges | [`simplify`] | fewer triangles, with the same topology and within the tolerance |
//! | 4. Join the parts, repeating step 3 along the seams | [`assemble`] | one [`Mesh`], whose vertices stay distinct in a file's numbers |
//! | 5. Check it | [`intersections`] | it knows how many of its triangles pass through others |
//! | 6. On request, join the triangles of each plane | [`polygons`] | the same surface has a polygon for each flat face |
//!
//! The mesh is watertight, manifold and wound outwards for any voxels and any labels: that rests on
//! indices alone. Its distance from the voxel faces is bounded step by step in floats, which is no
//! proof, and it may intersect itself.
//!
//! All lengths are in voxels, and positions in voxel indices, until [`Mesh`] applies the frame.

mod assemble;
mod context;
mod float;
mod half_edge;
mod intersections;
mod output;
mod piece;
mod place;
mod polygons;
mod simplify;
mod spill;
#[cfg(test)]
pub(crate) mod tests;
mod umbrella;

pub(crate) use output::Precision;
pub use output::{Mesh, Triangle};
pub(crate) use piece::{MeshCounts, MeshPiece, SeamName};
pub use polygons::MeshPolygon;
pub(crate) use polygons::{FaceList, ListedFace};
pub(crate) use spill::SpillFile;

use crate::error::Result;
use crate::geometry::Scene;
use crate::memory;
use crate::progress::{Progress, Stage};
use crate::volume::Frame;
use assemble::MeshAssembler;
use context::{Confines, MeshingContext};
use std::sync::Arc;

/// Meshes the scene's surface to within `tolerance` voxels, and places the mesh in `frame`.
/// Whoever gives a `spill` must [`check`](SpillFile::check) it after the last use of the mesh.
pub(crate) fn build(
    scene: &Scene,
    frame: &Frame,
    tolerance: f64,
    spill: Option<&Arc<SpillFile>>,
    progress: &dyn Progress,
) -> Result<Mesh> {
    progress.start(Stage::Mesh, scene.surface.faces().len() as u64);
    let context = MeshingContext::new(*scene, tolerance, progress)?;
    let chunks = MeshAssembler { context: &context, spill, progress }.mesh_tiles()?;
    drop(context);
    memory::release();
    let mut mesh = Mesh { chunks, frame: frame.clone(), ..Mesh::default() };
    assemble::separate_vertices(&mut mesh, Confines::new(scene.domain), progress)?;
    mesh.faults.intersecting_triangles =
        intersections::intersecting_triangles(&mesh, progress)?.len();
    Ok(mesh)
}
