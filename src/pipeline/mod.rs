//! The stages in order: the one way in for the binary, the library and Python.

mod analysis;
#[cfg(feature = "python")]
pub(crate) mod blocks;
mod destination;
mod generate;
mod normals;
mod options;
mod records;
mod save;
mod stopwatch;
mod volume;

pub use analysis::{Analysis, analyze};
pub use destination::{Destination, Output};
pub(crate) use generate::generate;
pub(crate) use normals::normals_to_file;
pub use normals::{best_normals, probe_normals};
pub use options::Options;
pub(crate) use save::analyze_to_folder;
pub use volume::Volume;
