//! The bindings are in `src/python`, where they can reach what is not public. This crate only links
//! them, so that a plain build of voxplane makes no shared library and needs no Python.

use voxplane as _;
