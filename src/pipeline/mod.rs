//! The stages in order: the one way in for the binary, the library and Python.

mod analysis;
#[cfg_attr(not(feature = "python"), allow(dead_code, unused_imports, reason = "Python drives it"))]
pub(crate) mod blocks;
mod destination;
mod disk;
mod generate;
mod normals;
mod options;
mod pores;
mod records;
mod save;
mod stopwatch;
mod surfaces;
mod volume;

pub use analysis::{Analysis, analyze};
pub(crate) use destination::OutputFile;
pub use destination::{Destination, Output};
pub(crate) use generate::generate;
pub(crate) use normals::normals_to_file;
pub use normals::{best_normals, probe_normals};
pub use options::Options;
pub(crate) use save::analyze_to_folder;
pub(crate) use volume::InputFile;
pub use volume::Volume;
