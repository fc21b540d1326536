//! The least room that a run's large files need, known before they are written.
//!
//! These are lower bounds, so a run that fits is never refused.

use super::{Destination, Options, Output, Volume};
use crate::mesh::Mesh;
use crate::surface::count_tiles;
use crate::write::{MeshFaces, MeshFormat, RecordLayout};

/// Of `normals.ply`, exactly but for its header.
pub(super) fn normals_bytes(volume: &Volume, options: &Options, destination: &Destination) -> u64 {
    if !destination.wants(Output::Normals) {
        return 0;
    }
    let counts = count_tiles(volume.domain(options.border));
    let record = RecordLayout::with(&options.fields, &volume.scan.frame).size();
    counts.into_iter().map(|count| count.surfels as u64).sum::<u64>() * record as u64
}

/// Of the mesh in all `formats`.
pub(super) fn mesh_bytes(mesh: &Mesh, faces: MeshFaces, formats: &[MeshFormat]) -> u64 {
    let (vertices, triangles) = (mesh.vertex_count() as u64, mesh.triangle_count() as u64);
    let bytes = |format: &MeshFormat| match (format, faces) {
        (MeshFormat::Stl, _) => 50 * triangles,
        (MeshFormat::Ply, MeshFaces::Triangles) => 12 * vertices + 18 * triangles,
        _ => 8 * vertices,
    };
    formats.iter().map(bytes).sum()
}
