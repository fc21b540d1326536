//! The closed triangle mesh of the regions.
//!
//! Each voxel face starts as two triangles, with their vertices on the planes of flat regions or
//! on a smoothed surface. Vertices are then collapsed one at a time, and only where the mesh stays
//! manifold, unfolded and within the tolerance, so whatever cannot be simplified stays fine.
//!
//! The mesh is watertight, manifold and wound outwards for any voxels and any labels. It is not
//! proved free of self-intersections. `docs/mesh.md` has the method in full.

mod cells;
mod chart;
mod collapse;
mod deviation;
mod fine;
mod flip;
mod guide;
mod lift;
mod piece;
mod place;
mod retire;
mod roles;
mod separate;
mod shape;
mod simplify;
mod star;
mod swell;
#[cfg(test)]
pub(crate) mod tests;
mod trail;
mod tree;
mod triangles;
mod umbrella;
mod weld;

pub(crate) use triangles::Precision;
pub use triangles::{Mesh, Triangle};

use crate::error::Result;
use crate::geometry::Scene;
use crate::progress::{Progress, Stage};
use crate::volume::Frame;
use guide::Guide;

pub(crate) const NO_REGION: u32 = u32::MAX;

/// Meshes `surface` to within `tolerance` voxels, and places the mesh in `frame`.
pub(crate) fn build(
    scene: &Scene,
    frame: &Frame,
    tolerance: f64,
    progress: &dyn Progress,
) -> Result<Mesh> {
    progress.start(Stage::Mesh, scene.surface.faces().len() as u64);
    let parts = tree::parts(&Guide::new(*scene, tolerance, progress)?, progress)?;
    let mut mesh = Mesh { parts, frame: frame.clone(), ..Mesh::default() };
    separate::separate(&mut mesh, scene.domain.shape(), progress)?;
    Ok(mesh)
}
