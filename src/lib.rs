//! Exact normals, areas, flat walls and meshes for the surfaces of voxel volumes.

mod error;
mod memory;
mod parallel;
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

#[cfg(feature = "python")]
mod python;

pub use cli::run_command_line;
pub use error::{Error, Result};
pub use measure::{Contact, Fabric, Orientations, RegionRow, Summary};
pub use mesh::{Mesh, Triangle};
pub use pipeline::{
    Analysis, Destination, Options, Output, Volume, analyze, best_normals, probe_normals,
};
pub use progress::Progress;
pub use read::points::{DecimalMark, PointFileOptions};
pub use surface::Border;
pub use volume::grey::{Dtype, Number, ReadOptions, Threshold, Voxel};
pub use volume::{Phantom, Shape};
pub use write::MeshFormat;
pub use write::SurfelRecord;
