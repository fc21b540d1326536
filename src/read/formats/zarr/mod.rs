//! OME-Zarr up to version 0.5 and plain Zarr arrays, in a local folder.

mod chunks;
mod multiscales;

use super::npy;
use crate::error::{Error, Result};
use crate::read::bytes::{Conversion, DataFile, checked_shape};
use crate::read::header;
use crate::read::header::{Calibration, Role, indices, padded};
use crate::scan::{Dtype, Input, ReadOptions};
use chunks::ZarrSource;
use multiscales::Resolution;
use serde_json::Value;
use std::path::Path;

pub(in crate::read) const OME_ZARR: &str = "OME-Zarr";

pub(in crate::read) fn is_store(folder: &Path) -> bool {
    ["zarr.json", ".zarray", ".zgroup", ".zattrs"].iter().any(|name| folder.join(name).is_file())
}

/// `Null` if the file is not there.
fn json(folder: &Path, name: &str) -> Result<Value> {
    let path = folder.join(name);
    if !path.exists() {
        return Ok(Value::Null);
    }
    let file = DataFile::open(&path)?;
    serde_json::from_str(&quote_non_finite(&header::decode(&file.head(64 << 20)?)))
        .map_err(|error| file.error(format!("is cut off or corrupt: {error}")))
}

/// Python writes NaN and Infinity as bare words, which JSON does not have. Zarr's own are strings.
fn quote_non_finite(mut text: &str) -> String {
    let (mut out, mut quoted, mut escaped) = (String::new(), false, false);
    while let Some(letter) = text.chars().next() {
        let words = ["NaN", "Infinity", "-Infinity"];
        if let Some(word) = words.iter().find(|&word| !quoted && text.starts_with(word)) {
            out += &format!("{word:?}");
            text = &text[word.len()..];
            continue;
        }
        quoted ^= letter == '"' && !escaped;
        escaped = letter == '\\' && !escaped;
        out.push(letter);
        text = &text[letter.len_utf8()..];
    }
    out
}

/// The OME attributes of a group, wherever its version keeps them.
fn attributes(folder: &Path) -> Result<Value> {
    let all = match json(folder, "zarr.json")? {
        Value::Null => json(folder, ".zattrs")?,
        node => node["attributes"].clone(),
    };
    Ok(all.get("ome").cloned().unwrap_or(all))
}

/// The metadata of the array in `folder`, if it is one.
fn array_metadata(folder: &Path) -> Result<Option<Value>> {
    let found = [json(folder, "zarr.json")?, json(folder, ".zarray")?];
    Ok(found.into_iter().find(|node| node["shape"].is_array()))
}

pub(in crate::read) fn open(path: &Path, options: &ReadOptions) -> Result<Input<'static>> {
    if let Some(metadata) = array_metadata(path)? {
        let mut input = open_array("Zarr", path, &metadata, None, options)?;
        if attributes(&path.join("..")).is_ok_and(|parent| parent["multiscales"].is_array()) {
            input
                .notes
                .push("this is one level without its voxel size: the folder above has both".into());
        }
        return Ok(input);
    }
    // bioformats2raw puts each image in a numbered group.
    let numbered = attributes(path)?.get("bioformats2raw.layout").is_some();
    let image = if numbered { path.join("0") } else { path.to_owned() };
    let level = Resolution::new(&attributes(&image)?, options.level)
        .map_err(|cause| Error::file(path, cause))?;
    let folder = image.join(&level.path);
    let missing = || Error::file(path, format!("has no array at {}", folder.display()));
    let mut input = open_array(
        OME_ZARR,
        &folder,
        &array_metadata(&folder)?.ok_or_else(missing)?,
        Some(&level),
        options,
    )?;
    if level.has_siblings || numbered && path.join("1").exists() {
        input.notes.push("read the first of several images".into());
    }
    Ok(input)
}

fn open_array(
    format: &'static str,
    folder: &Path,
    metadata: &Value,
    level: Option<&Resolution>,
    options: &ReadOptions,
) -> Result<Input<'static>> {
    let fail = |cause: String| Error::file(folder, cause);
    let sides: Vec<u64> = serde_json::from_value(metadata["shape"].clone())
        .map_err(|_| fail("is corrupt: its shape is not a list of sizes".into()))?;
    let axes = match level {
        None => npy::roles(&sides, options),
        Some(level) if level.axes.len() == sides.len() => {
            level.axes.iter().map(|axis| axis.role).zip(sides.iter().copied()).collect()
        }
        Some(level) => {
            return Err(fail(format!(
                "has {} axes and describes {}",
                sides.len(),
                level.axes.len()
            )));
        }
    };
    let axes = &axes[axes.len() - sides.len()..];
    let corner = indices(folder, axes, options)?;
    let space: Vec<usize> =
        (0..axes.len()).rev().filter(|&axis| axes[axis].0 == Role::Space).collect();
    let shape =
        checked_shape(folder, padded(&Vec::from_iter(space.iter().map(|&axis| sides[axis])), 1))?;

    let name = metadata.get("data_type").unwrap_or(&metadata["dtype"]);
    let code = name.as_str().unwrap_or_default().trim_start_matches(['<', '>', '|']);
    let half = matches!(code, "f2" | "float16");
    let dtype =
        if half { Some(Dtype::U16) } else { npy::dtype(code).or_else(|| code.parse().ok()) };
    let dtype =
        dtype.ok_or_else(|| fail(format!("has the unsupported type {:.40}", name.to_string())))?;

    let calibration = level.map_or_else(Calibration::default, |level| level.calibration(&space));
    let input =
        Input::new(format, ZarrSource::open(folder, metadata, shape, dtype, space, corner)?);
    calibration.apply(if half { Conversion::Half.apply(input) } else { input }, folder, options)
}
