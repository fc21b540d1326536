//! Whether a disk has room for what is about to be written.

use crate::error::{Error, Result};
use std::path::Path;

/// Fails when the disk of `folder` has fewer than `bytes` free. One that does not tell is trusted.
pub(super) fn require_room(folder: &Path, bytes: u64, advice: &str) -> Result<()> {
    // Some network file systems give a size of 0.
    let disk = fs4::statvfs(folder).ok().filter(|disk| disk.total_space() > 0);
    match disk.map(|disk| disk.available_space()) {
        Some(free) if free < bytes => Err(Error::TooLarge(format!(
            "{}: the files need at least {} MB, and the disk has {} MB free; {advice}",
            folder.display(),
            bytes.div_ceil(1_000_000),
            free / 1_000_000
        ))),
        _ => Ok(()),
    }
}

#[cfg(test)]
mod tests {
    #[test]
    fn a_disk_that_is_too_small_is_named_with_both_sizes() {
        let folder = tempfile::tempdir().unwrap();
        super::require_room(folder.path(), 1000, "").unwrap();
        let error = super::require_room(folder.path(), 10u64.pow(18), "try less").unwrap_err();
        let start =
            format!("{}: the files need at least 1000000000000 MB", folder.path().display());
        let text = error.to_string();
        assert!(text.starts_with(&start) && text.ends_with("MB free; try less"), "{text}");
    }
}
