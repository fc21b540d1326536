//! Exact normals, areas, flat walls and meshes for the surfaces of voxel volumes.

mod error;
mod progress;

mod lattice;

mod volume;

mod surface;

pub mod probe;

pub mod fit;

mod segment;

mod measure;

mod mesh;

mod read;

mod write;

mod report;

mod pipeline;

mod cli;

pub use cli::run_command_line;
pub use error::{Error, Result};
pub use mesh::{Mesh, Triangle};
pub use progress::Progress;
pub use volume::grey::{Dtype, Number, ReadOptions, Threshold, Voxel};
pub use write::MeshFormat;
