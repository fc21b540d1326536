//! A raw `.vol` and the text header beside it, from VGStudio, GE phoenix, Nikon or PyHST. The
//! header, the data or their folder may be given.

mod headers;

use crate::error::{Error, Result};
use crate::read::bytes::DataFile;
use crate::read::flat::Flat;
use crate::read::folder;
use crate::read::format::{FileStart, Format, Open};
use crate::read::header::Layout;
use crate::scan::{Dtype, Input, ReadOptions};
use headers::RawVolume;
use std::path::{Path, PathBuf};

pub(super) const FORMAT: Format = Format::new(&[], has_signature, open).or_by_name(by_name);

/// The endings of headers. Where several describe one volume, the first wins, as it states the type.
const ENDINGS: [&str; 4] = ["vgi", "pcr", "xtekct", "info"];

fn has_signature(start: &FileStart) -> bool {
    let starts = |word| start.text.starts_with(word);
    starts("{volume")
        || starts("[xtekct]")
        || start.has_field(&["version-pcr", "volume_sizex", "num_x"], '=')
}

fn by_name(file: &DataFile) -> Option<Open> {
    if folder::has_ending(&file.path, &ENDINGS[..3]) {
        return Some(open);
    }
    let open_data: Open = |data, options| {
        let header = DataFile::open(&header_of(&data.path).unwrap_or_default())?;
        open_pair(&header, headers::read(&header)?, data, options)
    };
    (folder::has_ending(&file.path, &["vol", "raw"]) && header_of(&file.path).is_some())
        .then_some(open_data)
}

fn headers_among(entries: &[PathBuf]) -> impl Iterator<Item = &PathBuf> {
    let is_header = |path: &Path, ending| {
        // Many programs write `.info` files.
        folder::has_ending(path, &[ending])
            && (ending != "info" || folder::has_ending(&path.with_extension(""), &["vol", "raw"]))
    };
    ENDINGS
        .into_iter()
        .flat_map(move |ending| entries.iter().filter(move |path| is_header(path, ending)))
}

fn find_data(header: &Path, volume: &RawVolume) -> Option<PathBuf> {
    volume.data.iter().find_map(|written| folder::locate(header, written))
}

/// The real path of the data that `header` describes, if they are there.
fn data_of(header: &Path) -> Result<Option<PathBuf>> {
    let volume = headers::read(&DataFile::open(header)?)?;
    Ok(find_data(header, &volume).and_then(|path| path.canonicalize().ok()))
}

/// The header that describes `data`, beside them or in the folder above. Failing that, one of their
/// name that cannot be read, for its error.
fn header_of(data: &Path) -> Option<PathBuf> {
    let (real, own) = (data.canonicalize().ok()?, folder::parent(data));
    let mut entries = folder::entries(own).ok()?;
    let above = folder::entries(&own.join("..")).into_iter().flatten();
    entries.extend(above.filter(|path| folder::has_ending(path, &["xtekct"])));
    let describes =
        |header: &&PathBuf| data_of(header).is_ok_and(|path| path.as_ref() == Some(&real));
    let is_broken = |header: &&PathBuf| {
        folder::has_ending(data, &["vol"])
            && [data.file_stem(), data.file_name()].contains(&header.file_stem())
            && data_of(header).is_err()
    };
    headers_among(&entries)
        .find(describes)
        .or_else(|| headers_among(&entries).find(is_broken))
        .cloned()
}

/// The one volume that the headers among `entries` describe. `notes` is for a folder without one.
pub(in crate::read) fn in_folder(
    path: &Path,
    entries: &[PathBuf],
    options: &ReadOptions,
    notes: &mut Vec<String>,
) -> Result<Option<Input<'static>>> {
    let mut found: Vec<(PathBuf, &PathBuf)> = Vec::new();
    for header in headers_among(entries) {
        match data_of(header) {
            Ok(Some(data)) if found.iter().all(|known| known.0 != data) => found.push((data, header)),
            Ok(Some(_)) => {}
            _ => notes.push(format!(
                "{} leads to no volume here; if these pictures are projections, they are not one either",
                folder::name(header)
            )),
        }
    }
    match found[..] {
        [] => Ok(None),
        [(_, header)] => {
            let mut input = open(&DataFile::open(header)?, options)?;
            input
                .notes
                .insert(0, format!("read the volume that {} describes", folder::name(header)));
            Ok(Some(input))
        }
        _ => {
            let names =
                folder::some_of(&Vec::from_iter(found.iter().map(|found| folder::name(found.1))));
            Err(Error::file(path, format!("holds several volumes; give one of {names}")))
        }
    }
}

fn open(header: &DataFile, options: &ReadOptions) -> Result<Input<'static>> {
    let volume = headers::read(header)?;
    let missing =
        || header.error(format!("needs {:.200?}, which is not beside it", volume.data[0]));
    let data = DataFile::open(&find_data(&header.path, &volume).ok_or_else(missing)?)?;
    open_pair(header, volume, &data, options)
}

fn open_pair(
    header: &DataFile,
    mut volume: RawVolume,
    data: &DataFile,
    options: &ReadOptions,
) -> Result<Input<'static>> {
    let layout = Layout::plain(&header.path, volume.shape, options)?;
    let (name, first) = (folder::name(&data.path), &volume.data[0]);
    if !first.to_lowercase().trim_matches('"').ends_with(&name.to_lowercase()) {
        volume.notes.push(format!("read {name} for the header's {first:.200?}"));
    }
    let by_size = [Dtype::U8, Dtype::U16, Dtype::F32]
        .into_iter()
        .find(|dtype| layout.total * dtype.size() as u64 == data.len);
    let Some(dtype) = volume.dtype.or(options.dtype).or(by_size) else {
        let ([x, y, z], len, header) = (volume.shape, data.len, folder::name(&header.path));
        return Err(data.error(format!(
            "is cut off, or not the volume of {header}: its {len} bytes are not 1, 2 or 4 for each of {x} × {y} × {z} voxels"
        )));
    };
    if volume.dtype.or(options.dtype).is_none() {
        volume
            .notes
            .push(format!("read as {dtype}, by the size of {name}; --dtype sets another type"));
    }
    let flat =
        Flat { big_endian: volume.big_endian, ..Flat::new(data, volume.offset, dtype, layout) };
    let mut input = flat.input(volume.format)?;
    input.notes.append(&mut volume.notes);
    volume.calibration.apply(input, &header.path, options)
}
