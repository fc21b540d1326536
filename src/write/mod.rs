//! One file a format, and the staging that keeps half-written output out of sight.

mod pending;

pub(crate) use pending::PendingFile;
