//! One file a format, and the staging that keeps half-written output out of sight.

mod mesh;
mod pending;
pub(crate) mod vtk;

pub use mesh::MeshFormat;
pub(crate) use pending::PendingFile;
