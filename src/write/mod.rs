//! One file a format, and the staging that keeps half-written output out of sight.

pub(crate) mod block_pieces;
mod labels;
mod mesh;
mod normals;
mod npy;
mod ome_zarr;
mod pieces;
mod point_labels;
pub(crate) mod points_vtp;
mod polygons;
mod record;
mod stack;
mod staging;
mod svg;
mod tables;
pub(crate) mod vtk;

pub(crate) use labels::{write_cell_labels, write_labels, write_map};
pub use mesh::{MeshFaces, MeshFormat};
pub(crate) use normals::{NormalsFormat, SurfelSource, write_normals};
pub(crate) use ome_zarr::ZarrLayout;
pub(crate) use pieces::through_io;
pub(crate) use point_labels::{axis_name, point_labels, write_point_labels};
pub(crate) use polygons::write_polygons;
pub(crate) use record::RecordLayout;
pub use record::{SurfelField, SurfelRecord};
pub(crate) use stack::{Stack, StackFormat};
pub(crate) use staging::{PendingFile, PendingFolder};
pub(crate) use svg::Drawing;
pub(crate) use tables::{
    write_cell_contacts, write_cells, write_contacts, write_orientations, write_profiles,
    write_regions,
};

/// A file's ending in lower case.
fn extension(path: &std::path::Path) -> String {
    path.extension().unwrap_or_default().to_string_lossy().to_lowercase()
}
