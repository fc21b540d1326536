//! What release 0.1.0 offered, and every later one must: its Rust API, flags, keys, columns and
//! layouts, and the runs that it stored. Names and types are pinned, and estimates are not.
//!
//! A failure here means that somebody's program would break. Add to these tests; never edit one to pass.

mod api;
mod flags;
mod keys;
mod layouts;
mod stored;
#[allow(dead_code, reason = "the tests of the command line use the rest")]
#[path = "../cli/support.rs"]
mod support;
