//! Finds room for a run's large files before they are written.
//!
//! Their sizes here are lower bounds, so a run that fits is never refused.

use super::{Destination, Options, Output, Volume};
use crate::error::Result;
use crate::memory;
use crate::mesh::{Mesh, SpillFile};
use crate::surface::count_tiles;
use crate::write::{MeshFaces, MeshFormat, PendingFolder, RecordLayout};

/// Fails if the disk has no room for `bytes` more.
pub(super) fn require_room(folder: &PendingFolder, bytes: u64) -> Result<()> {
    let large = [Output::Normals, Output::Polygons].map(Output::file);
    let advice = match folder.names().iter().any(|name| large.contains(name)) {
        true => "--brief writes far less",
        false => "try another disk",
    };
    folder.require_room(bytes, advice)
}

/// Empties the mesh's scratch file into memory, if that has room and the disk may be short of it.
pub(super) fn free_scratch_space(
    folder: &PendingFolder,
    mesh: &mut Mesh,
    spill: &SpillFile,
) -> Result<()> {
    /// For a triangle in all formats. With less, the scratch file could crowd them out; with more,
    /// memory is taken for nothing.
    const AMPLE_BYTES: u64 = 320;
    let is_ample = require_room(folder, AMPLE_BYTES * mesh.triangle_count() as u64).is_ok();
    if is_ample || memory::require(mesh.spilled_bytes(), String::new).is_err() {
        return Ok(());
    }
    mesh.hold_triangles();
    spill.check().and_then(|()| spill.clear()).map_err(|source| folder.failure(source))
}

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
