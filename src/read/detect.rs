//! Which reader a path needs: by the file's content, else by its name.

use super::file::DataFile;
use super::stream::Encoding;
use super::{amira, header, metaimage, mrc, nifti, npy, nrrd, pgm, raw, slices, tiff, vol, zarr};
use crate::error::{Error, Result};
use crate::scan::{Input, ReadOptions};
use std::path::Path;

type Reader = fn(&DataFile, &ReadOptions) -> Result<Input<'static>>;

pub(super) fn open(path: &Path, options: &ReadOptions) -> Result<Input<'static>> {
    let input = if path.to_str().is_some_and(|text| text.contains("://")) && !path.exists() {
        return Err(Error::file(path, "is an address, and only local files are read"));
    } else if zarr::is_store(path) {
        zarr::open(path, options)?
    } else if path.is_dir() || slices::is_pattern(path) {
        slices::open_folder(path, options)?
    } else {
        let file = DataFile::open(path)?;
        reader(&file, options)?(&file, options)?
    };
    // An option that would change nothing is a misunderstanding of the file.
    let ([x, y, z], Input { format, dtype, .. }) = (input.source.shape(), &input);
    let disagrees = options.shape.is_some_and(|shape| shape != [x, y, z])
        || options.dtype.is_some_and(|asked| asked != *dtype)
        || *format != "raw" && (options.offset > 0 || options.big_endian);
    if disagrees {
        return Err(Error::file(
            path,
            format!(
                "is {format} with {x} × {y} × {z} of {dtype}: leave out --shape, --dtype, --offset and --endian"
            ),
        ));
    }
    if options.level > 0 && *format != zarr::OME_ZARR {
        return Err(Error::file(path, "has only one resolution: leave out --level"));
    }
    Ok(input)
}

fn reader(file: &DataFile, options: &ReadOptions) -> Result<Reader> {
    if file.len == 0 {
        return Err(file.error("is empty"));
    }
    if raw::is_described(file, options) {
        return Ok(raw::open);
    }
    let start = file.head(4096)?;
    let unpacked = match Encoding::of(file)?.head(file, 544) {
        Err(error) if file.is_named(&["gz", "bz2"]) => return Err(error),
        outcome => outcome.unwrap_or_default(),
    };
    let text = header::preview(&start).to_lowercase();
    let first_word = text.split_whitespace().next().unwrap_or_default();
    let has_field = |names: &[&str], sign: char| {
        let fields = text.split(['\r', '\n']).filter_map(|line| line.split_once(sign));
        fields.take(40).any(|field| names.contains(&field.0.trim()))
    };
    Ok(match &start[..] {
        _ if tiff::has_magic(&start) => tiff::open,
        [0x93, b'N', b'U', b'M', b'P', b'Y', ..] => npy::open,
        [0x89, b'P', b'N', b'G', ..] => slices::open_single,
        [b'B', b'M', ..] if file.is_named(&["bmp"]) => slices::open_single,
        _ if nifti::has_magic(&unpacked) => nifti::open,
        _ if mrc::has_magic(&unpacked) => mrc::open,
        _ if text.starts_with("nrrd000") => nrrd::open,
        _ if ["# amiramesh", "# avizo"].iter().any(|title| text.starts_with(title)) => amira::open,
        _ if has_field(&["objecttype", "ndims", "dimsize"], '=') => metaimage::open,
        _ if has_field(&["x", "center-x"], ':') && text.contains("y:") => vol::open,
        _ if pgm::is_text(first_word).is_some()
            && (first_word.ends_with("3d") || file.is_named(&["pgm3d", "p3d"])) =>
        {
            pgm::open
        }
        _ => return by_name(file, &start),
    })
}

/// For files whose content does not give them away.
fn by_name(file: &DataFile, start: &[u8]) -> Result<Reader> {
    let foreign = match start {
        [0x89, b'H', b'D', b'F', ..] => Some("HDF5"),
        [b'P', b'K', 3, 4, ..] => Some("a zip archive (unpack it)"),
        [0xff, 0xd8, 0xff, 0xe0 | 0xe1, ..] => Some("JPEG"),
        _ if start.get(128..132) == Some(b"DICM") => Some("DICOM"),
        _ if start.starts_with(b"version https://git-lfs") => Some("a Git LFS pointer"),
        _ => None,
    };
    let headed = ["tif", "tiff", "png", "bmp", "npy", "nrrd", "nhdr", "mha", "mhd", "am", "pgm3d"];
    if let Some(format) = foreign {
        Err(file.error(format!("is {format}, which voxplane does not read")))
    } else if file.is_named(&["nii", "hdr"]) {
        Ok(nifti::open)
    } else if file.is_named(&["img"]) && nifti::partner(&file.path, "hdr").is_some() {
        Ok(|image, options| {
            let header = nifti::partner(&image.path, "hdr").unwrap_or_default();
            nifti::open(&DataFile::open(&header)?, options)
        })
    } else if file.is_named(&["mrc", "mrcs", "map", "ccp4", "rec", "st"]) {
        Ok(mrc::open)
    } else if file.is_named(&headed) && file.is_named(&["gz", "bz2"]) {
        Err(file.error("is compressed as a whole: unpack it"))
    } else if file.is_named(&headed) {
        Err(file.error("is corrupt or misnamed: it does not start as files of its extension do"))
    } else {
        Ok(raw::open)
    }
}
