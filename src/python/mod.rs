//! `voxplane._native`: the engine for the Python package, which adds names, defaults and types.
//! Options arrive as JSON.

mod analysis;
mod blocks;
mod columns;
mod fit;
mod running;
mod settings;
mod source;

use pyo3::prelude::*;
use std::ffi::OsString;

/// Runs the `voxplane` command and returns its exit status.
#[pyfunction]
fn run_command_line(py: Python<'_>, arguments: Vec<OsString>) -> u8 {
    py.detach(|| crate::cli::run_command_line(arguments))
}

#[pymodule]
fn _native(module: &Bound<'_, PyModule>) -> PyResult<()> {
    module.add("VERSION", env!("CARGO_PKG_VERSION"))?;
    module.add(
        "STATUSES",
        crate::probe::Status::ALL.iter().map(|status| status.name()).collect::<Vec<_>>(),
    )?;
    module.add_function(wrap_pyfunction!(run_command_line, module)?)?;
    analysis::register(module)?;
    blocks::register(module)?;
    fit::register(module)
}
