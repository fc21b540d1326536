//! HDF5, and so NeXus, netCDF-4 and MATLAB 7.3: one dataset, indexed `[z, y, x]`.

mod filters;
mod source;
mod tree;
mod values;
mod voxel_size;

use super::npy;
use crate::error::{Error, Result};
use crate::memory;
use crate::parallel::lock;
use crate::read::bytes::{Conversion, DataFile};
use crate::read::folder;
use crate::read::format::{FileStart, Format};
use crate::read::header::{Role, choose, indices, padded};
use crate::scan::{Buffer, Grain, Input, ReadOptions, Source, VoxelBox};
use hdf5_reader::{Dataset, Hdf5File};
use source::Hdf5Source;
use std::sync::atomic::Ordering;
use tree::{LinkedFiles, blame};

pub(in crate::read) const NAME: &str = "HDF5";

pub(super) const FORMAT: Format = Format::new(&["h5", "hdf5", "nxs"], has_magic, open);

/// A block of the user's own may come first.
fn has_magic(start: &FileStart) -> bool {
    [0, 512, 1024, 2048].iter().any(|&at| start.bytes.get(at..at + 8) == Some(b"\x89HDF\r\n\x1a\n"))
}

fn open(file: &DataFile, options: &ReadOptions) -> Result<Input<'static>> {
    let (files, mut notes) = (LinkedFiles::default(), Vec::new());
    let opened = files.open(file, 0)?;
    let found = find(file, &opened, &files, options, &mut notes);
    let missing = Vec::from_iter(lock(&files.missing).iter().cloned());
    let broken = format!("links to what cannot be opened beside it: {}", folder::some_of(&missing));
    let (name, dataset) = match found {
        Err(error) if !missing.is_empty() => return Err(append(error, &broken)),
        found => found?,
    };
    notes.extend((!missing.is_empty()).then(|| format!("the file {broken}")));

    let stored = values::stored_type(dataset.dtype()).filter(|_| dataset.ndim() > 0);
    let stored =
        stored.ok_or_else(|| file.error(format!("has no array of numbers at {name:.200?}")))?;
    let sides = dataset.shape();
    let axes = npy::roles(sides, options);
    let axes = &axes[axes.len() - sides.len()..];
    let corner = indices(&file.path, axes, options)?;
    let space = Vec::from_iter((0..axes.len()).rev().filter(|&axis| axes[axis].0 == Role::Space));
    let shape = file.shape(padded(&Vec::from_iter(space.iter().map(|&axis| sides[axis])), 1))?;
    let grain = grain(file, &dataset, &files, shape, &space, stored.dtype.size())?;

    let group = opened.group(name.rsplit_once('/').map_or("/", |parts| parts.0)).ok();
    let calibration = voxel_size::calibration(&dataset, group.as_ref(), &space, &mut notes);
    // netCDF's convention for packed values.
    let number = |name| {
        Some(values::attribute_numbers(&dataset.attribute(name).ok()?)?[0])
            .filter(|value| value.is_finite())
    };
    let (slope, intercept) =
        (number("scale_factor").unwrap_or(1.0), number("add_offset").unwrap_or(0.0));

    let source =
        Hdf5Source { path: file.path.clone(), dataset, stored, shape, space, corner, grain };
    if options.crop.is_none() {
        refuse_unwritten(file, &source, &files)?;
    }
    let mut input = Input { notes, ..Input::new(NAME, source) };
    if stored.is_half {
        input = Conversion::Half.apply(input);
    }
    if slope != 0.0 && (slope, intercept) != (1.0, 0.0) {
        input = Conversion::Scale { slope, intercept }.apply(input);
    }
    calibration.apply(input, &file.path, options)
}

/// What was never written reads as the fill value, so a few bytes can stand for hours of reading.
fn refuse_unwritten(file: &DataFile, source: &Hdf5Source, files: &LinkedFiles) -> Result<()> {
    /// Voxels for each stored byte. Less would refuse masks that were written only where they are set.
    const MAX_RATIO: u64 = 1 << 16;
    let (voxels, chunk) = (VoxelBox::whole(source.shape).voxels() as u64, source.dataset.chunks());
    if chunk.is_none() {
        // This also opens any raw files that hold the values.
        let last = VoxelBox(source.shape.map(|side| side - 1..side));
        source.read(&last, Buffer::default().bytes(source.stored.dtype.size())?)?;
    }
    let stored = files.stored_bytes.load(Ordering::Relaxed);
    // However well a chunk is compressed, its address takes eight bytes.
    let could_hold = chunk.is_some_and(|sides| {
        voxels / sides.into_iter().map(u64::from).product::<u64>() <= stored / 8
    });
    if voxels / MAX_RATIO > stored && !could_hold {
        return Err(file.error(format!(
            "is corrupt or nearly unwritten: {stored} bytes cannot hold its {voxels} voxels; --crop reads a part anyway"
        )));
    }
    Ok(())
}

fn append(error: Error, more: &str) -> Error {
    match error {
        Error::File { path, cause } => Error::file(&path, format!("{cause}; it {more}")),
        other => other,
    }
}

/// The dataset that is asked for, else the volume that NeXus marks, else the only one, and its path.
fn find(
    file: &DataFile,
    opened: &Hdf5File,
    files: &LinkedFiles,
    options: &ReadOptions,
    notes: &mut Vec<String>,
) -> Result<(String, Dataset)> {
    let root = opened.root_group().map_err(|error| blame(&file.path, error))?;
    let asked = options.dataset.as_deref().map(|name| name.trim_matches('/'));
    let by_path = |name: &str| Some((name.to_owned(), opened.dataset(name).ok()?));
    let marked =
        || by_path(&tree::default_signal(&root)?).filter(|found| tree::is_volume(&found.1));
    let (name, dataset) = match asked.map_or_else(marked, by_path) {
        Some(found) => found,
        None => {
            let (mut volumes, fault) = tree::volumes(root.clone(), files);
            // What could not be listed may be the volume that is meant.
            if let Some(fault) = fault {
                let names = Vec::from_iter(volumes.into_iter().map(|volume| volume.name));
                let others = if names.is_empty() {
                    String::new()
                } else {
                    format!(", such as {}", folder::some_of(&names))
                };
                return Err(file.error(format!(
                    "{fault}; --dataset takes the whole path of any other{others}"
                )));
            }
            let name = volumes.swap_remove(choose(&file.path, "volumes", &volumes, asked)?).name;
            let dataset = opened.dataset(&name).map_err(|error| blame(&file.path, error))?;
            (name, dataset)
        }
    };
    notes.extend(asked.is_none().then(|| format!("read the dataset {name:.200?}")));
    Ok((name, dataset))
}

/// Cuts pieces along the chunks, and refuses data that the file or the memory cannot hold.
fn grain(
    file: &DataFile,
    dataset: &Dataset,
    files: &LinkedFiles,
    shape: [usize; 3],
    space: &[usize],
    size: usize,
) -> Result<Grain> {
    let Some(chunk) = dataset.chunks() else { return Ok(Grain::band(shape[0] * size)) };
    let bytes = chunk.iter().try_fold(size as u32, |bytes, &side| bytes.checked_mul(side));
    let bytes = bytes.filter(|&bytes| bytes > 0 && chunk.len() == dataset.ndim());
    let bytes =
        bytes.ok_or_else(|| file.error("is corrupt: its chunks have no valid size"))? as usize;
    // A checksum, or a compression that did not help, makes a chunk a little longer.
    files.chunk_bytes.store(2 * bytes + 1024, Ordering::Relaxed);
    let sides = padded(&Vec::from_iter(space.iter().map(|&axis| chunk[axis] as usize)), 1);
    let [rows, slices] = [1, 2].map(|axis| sides[axis].min(shape[axis]));
    let piece = shape[0] * rows * slices * size;
    memory::require(3 * (piece + bytes) as u64, || format!("chunks of {bytes} bytes"))?;
    Ok(Grain { rows, slices, in_order: false })
}
