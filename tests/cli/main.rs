//! Tests that run the real binary, one module a topic.

mod fit;
mod support;
