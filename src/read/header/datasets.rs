//! One of the several volumes that a file or folder may hold, by `--dataset`.

use crate::error::{Error, Result};
use crate::read::folder::some_of;
use std::path::Path;

/// A volume that can be chosen.
pub(in crate::read) struct Offered {
    pub name: String,
    /// What tells the user which it is, such as its shape.
    pub detail: String,
}

/// The index of the volume that is `asked` for, by its whole name or by the end of its path, or
/// else of the only one. `what` is their plural.
pub(in crate::read) fn choose(
    path: &Path,
    what: &str,
    offered: &[Offered],
    asked: Option<&str>,
) -> Result<usize> {
    let asked = asked.map(|name| name.trim_matches('/'));
    let ends_so = |name: &str| asked.is_none_or(|asked| name.ends_with(&format!("/{asked}")));
    let exact = offered.iter().position(|volume| Some(&*volume.name) == asked);
    let near = Vec::from_iter((0..offered.len()).filter(|&index| ends_so(&offered[index].name)));
    if let Some(index) = exact.or(near.first().copied().filter(|_| near.len() == 1)) {
        return Ok(index);
    }
    let describe = |volume: &Offered| format!("{:.200} ({:.200})", volume.name, volume.detail);
    let list = some_of(&Vec::from_iter(offered.iter().map(describe)));
    let cause = match asked {
        _ if offered.is_empty() => format!("has no {what}"),
        Some(asked) if near.is_empty() => format!("has no {asked:.200?}; --dataset can be {list}"),
        _ => format!("has {} {what}; choose one with --dataset: {list}", offered.len()),
    };
    Err(Error::file(path, cause))
}
