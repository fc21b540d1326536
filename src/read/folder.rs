//! The files of a folder, or those of them that a pattern picks.

use crate::error::{Error, Result};
use std::path::{Path, PathBuf};

/// Whether `path` picks files by a `*` in its last part.
pub(super) fn is_pattern(path: &Path) -> bool {
    path.file_name().is_some_and(|name| name.as_encoded_bytes().contains(&b'*')) && !path.exists()
}

/// The folder that `path` is in, which for a bare name is the current one.
pub(super) fn parent(path: &Path) -> &Path {
    path.parent().filter(|parent| !parent.as_os_str().is_empty()).unwrap_or(Path::new("."))
}

/// What the folder `path` holds, or what the pattern `path` picks, sorted by name.
pub(super) fn entries(path: &Path) -> Result<Vec<PathBuf>> {
    let (listed, pattern) = if is_pattern(path) {
        (parent(path), name(path).to_lowercase())
    } else {
        (path, "*".into())
    };
    let mut found = Vec::new();
    for entry in listed.read_dir().map_err(|error| Error::io(listed, error))? {
        let entry = entry.map_err(|error| Error::io(listed, error))?.path();
        if matches(&pattern, &name(&entry).to_lowercase()) {
            found.push(entry);
        }
    }
    found.sort();
    Ok(found)
}

/// The last part of `path`, fit for a message.
pub(super) fn name(path: &Path) -> String {
    path.file_name().unwrap_or_default().to_string_lossy().replace(char::is_control, "?")
}

/// Whether `path` has one of `endings`, in any case, and is not a system's hidden file.
pub(super) fn has_ending(path: &Path, endings: &[&str]) -> bool {
    let own = path.extension().unwrap_or_default();
    endings.iter().any(|ending| own.eq_ignore_ascii_case(ending)) && !name(path).starts_with('.')
}

/// The file that `header` means by `written`. That is often a path on another computer, so a file
/// of its name beside the header, in any case, comes before all but a relative path.
pub(super) fn locate(header: &Path, written: &str) -> Option<PathBuf> {
    let written = written.trim_matches('"').replace('\\', "/");
    let last = written.rsplit('/').next().filter(|last| !last.is_empty())?;
    let as_written = header.with_file_name(&written);
    let nearby = [
        (!written.starts_with('/')).then(|| as_written.clone()),
        Some(header.with_file_name(last)),
    ];
    let in_any_case = || {
        let (beside, last) = (entries(parent(header)).ok()?, last.to_lowercase());
        beside.into_iter().find(|path| name(path).to_lowercase() == last && path.is_file())
    };
    (nearby.into_iter().flatten().find(|path| path.is_file()))
        .or_else(in_any_case)
        .or_else(|| as_written.is_file().then_some(as_written))
}

/// The first of `names`, and how many more there are.
pub(super) fn some_of(names: &[String]) -> String {
    const SHOWN: usize = 12;
    let more = names.len().saturating_sub(SHOWN);
    let shown = names[..names.len() - more].join(", ").replace(char::is_control, "?");
    if more > 0 { format!("{shown} and {more} more") } else { shown }
}

/// Whether `name` fits `pattern`, in which `*` stands for any text and `.tif` also for `.tiff`.
fn matches(pattern: &str, name: &str) -> bool {
    let [pattern, name] = [pattern, name]
        .map(|text| if text.ends_with(".tiff") { &text[..text.len() - 1] } else { text });
    let parts: Vec<&str> = pattern.split('*').collect();
    let [first, middle @ .., last] = &parts[..] else { return pattern == name };
    let rest = name.strip_prefix(first).and_then(|rest| rest.strip_suffix(last));
    rest.and_then(|rest| middle.iter().try_fold(rest, |rest, part| Some(rest.split_once(part)?.1)))
        .is_some()
}
