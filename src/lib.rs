//! Normals, areas, flat walls and meshes for the surfaces of voxel volumes.
//!
//! [`analyze`] takes a [`Volume`], from a file or an array, and finds the normal of every surfel
//! (a face between an inside and an outside voxel), the planar regions, and for each region a digital
//! plane that is proved to hold the most voxels. Normals and areas are estimates.
//! Triples are (x, y, z), and arrays are indexed `[z, y, x]`.
//!
//! ```
//! use voxplane::{Options, Phantom, Shape, Volume, analyze};
//!
//! // `Volume::open("scan.tif", &Default::default(), &())` reads a file instead.
//! let cube = Phantom::new(Shape::Cube, [64; 3], 1)?;
//! let analysis = analyze(Volume::from_phantom(&cube, 0.0)?, &Options::default(), &())?;
//! assert_eq!(analysis.summary().regions_flat, 6);
//! for face in analysis.regions() {
//!     assert_eq!(face.inliers, face.upper_bound);
//!     assert!((face.thickness.unwrap() - 32.0).abs() < 0.1);
//! }
//! # Ok::<(), voxplane::Error>(())
//! ```
//!
//! The last argument of long work is a [`Progress`]; `&()` shows none. The modules [`probe`] and
//! [`fit`] offer the underlying algorithms on any predicate or set of points.

#![warn(missing_docs)]

// Each group uses only those above it.
mod error;
mod index;
mod memory;
mod named;
mod parallel;
mod progress;
mod simd;

mod lattice;

mod volume;

mod scan;

mod phantom;

mod surface;

pub mod probe;

pub mod fit;

mod segment;

mod geometry;

mod pores;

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
pub use measure::{
    CellContact, CellFigures, CellRow, Contact, Fabric, Orientations, ProfileRow, RegionRow,
    SampleFigures, Summary, ThicknessFigures,
};
pub use mesh::{Mesh, MeshPolygon, Triangle};
pub use phantom::{Phantom, Shape};
pub use pipeline::{
    Analysis, Destination, Options, Output, Volume, analyze, best_normals, probe_normals,
};
pub use progress::Progress;
pub use read::points::{DecimalMark, PointFileOptions};
pub use scan::{Drift, Dtype, Mask, MaskVoxels, Number, ReadOptions, Threshold, Voxel};
pub use volume::Border;
pub use write::{MeshFaces, MeshFormat, SurfelField, SurfelRecord};
