//! Tests that run the real binary, one module a topic.

mod analyze;
mod fit;
mod formats;
mod input;
mod meshes;
mod output;
mod planes;
mod pores;
mod results;
mod scans;
mod support;
mod vectors;
