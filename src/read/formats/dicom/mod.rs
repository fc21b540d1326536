//! DICOM: a folder of slices, or one file of many frames; plain, RLE or lossless JPEG.
//!
//! A volume needs two dozen attributes and the place of each frame's pixels. The parser here keeps
//! just those and reads no pixel until it is asked for, with no dictionary to build.

mod data_set;
mod elements;
mod image;
mod lossless_jpeg;
mod pixels;
mod series;
mod stacking;

pub(in crate::read) use series::NAME;

use super::slices;
use crate::error::{Error, Result};
use crate::read::bytes::DataFile;
use crate::read::folder;
use crate::read::format::{Format, Open};
use crate::scan::{Input, ReadOptions};
use data_set::DataSet;
use rayon::prelude::*;
use series::{Instance, open_series};
use std::collections::HashSet;
use std::path::{Path, PathBuf};

const ENDINGS: &[&str] = &["dcm", "dicom", "ima"];

pub(super) const FORMAT: Format = Format::new(ENDINGS, |start| has_magic(&start.bytes), open)
    .or_by_name(|file| is_bare(file).then_some(open as Open));

fn has_magic(start: &[u8]) -> bool {
    start.get(128..132) == Some(b"DICM")
}

/// Old files have no preamble, and start with one of the first elements of group 2 or 8.
fn is_bare(file: &DataFile) -> bool {
    matches!(file.head(8).as_deref(), Ok([2 | 8, 0, 0..=0x16, 0, ..]))
        && DataSet::read(file).is_ok_and(|set| !set.pixels.is_empty())
}

fn open(file: &DataFile, options: &ReadOptions) -> Result<Input<'static>> {
    if folder::name(&file.path).eq_ignore_ascii_case("DICOMDIR") {
        return Err(file.error("is only the index of its folder: give that folder"));
    }
    let mut input = open_series(&file.path, vec![Instance::read(file)?], Vec::new(), options)?;
    if input.source.shape()[2] == 1 {
        input.notes.push("this is one slice: give its folder for the whole series".into());
    }
    Ok(input)
}

/// The series among the `entries` of a folder, unless more of them are pictures than DICOM files.
pub(in crate::read) fn in_folder(
    path: &Path,
    entries: &[PathBuf],
    options: &ReadOptions,
) -> Result<Option<Input<'static>>> {
    let (pictures, mut others): (Vec<_>, Vec<_>) =
        entries.iter().cloned().partition(|entry| folder::has_ending(entry, slices::ENDINGS));
    if others.iter().any(|entry| folder::name(entry).eq_ignore_ascii_case("DICOMDIR")) {
        // The standard lets a medium's files lie up to eight levels deep.
        for _ in 0..8 {
            let expand = |entry: PathBuf| {
                if entry.is_dir() && !entry.is_symlink() {
                    folder::entries(&entry)
                } else {
                    Ok(vec![entry])
                }
            };
            others = others.into_iter().map(expand).collect::<Result<Vec<_>>>()?.concat();
        }
    }
    let read = |entry: &PathBuf| {
        let is_named = folder::has_ending(entry, ENDINGS) && !entry.is_dir();
        let file = match DataFile::open(entry) {
            Err(error) => return is_named.then_some(Err(error)),
            Ok(file) => file,
        };
        let has_start = file.head(132).is_ok_and(|start| has_magic(&start)) || is_bare(&file);
        (is_named || has_start && !folder::name(entry).starts_with('.'))
            .then(|| Instance::read(&file))
    };
    let found: Vec<_> = others.par_iter().map(read).collect();
    if found.iter().flatten().count() <= pictures.len().saturating_sub(1) {
        return Ok(None);
    }
    let strays = others.iter().zip(&found).filter(|pair| pair.1.is_none()).map(|pair| pair.0);
    // A file that is cut off before its signature shows what it is only by its name.
    let pattern =
        |entry: &PathBuf| entry.with_file_name(folder::name(entry).replace(char::is_numeric, ""));
    let read = others.iter().zip(&found).filter(|pair| pair.1.is_some());
    let patterns: HashSet<_> = read.map(|pair| pattern(pair.0)).collect();
    if let Some(cut) =
        strays.clone().find(|entry| entry.is_file() && patterns.contains(&pattern(entry)))
    {
        return Err(Error::file(
            cut,
            "is cut off or corrupt: it is named like the slices, but is not DICOM",
        ));
    }
    let ignored = strays.chain(&pictures).map(|entry| folder::name(entry)).collect();
    let instances = found.into_iter().flatten().collect::<Result<_>>()?;
    open_series(path, instances, ignored, options).map(Some)
}
