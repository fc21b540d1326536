//! Files with no header: shape and type come from the options or the name, and must fit the size.

use crate::error::Result;
use crate::read::bytes::{DataFile, Encoding};
use crate::read::flat::{Flat, Surplus};
use crate::read::header::{Layout, look_up};
use crate::scan::{Dtype, Input, ReadOptions};

/// Whether the options alone account for every byte of the file.
pub(in crate::read) fn is_described(file: &DataFile, options: &ReadOptions) -> bool {
    let size = options.shape.zip(options.dtype).map(|(shape, dtype)| size(shape, dtype));
    size.is_some_and(|size| size.saturating_add(options.offset) == file.len)
}

fn size(shape: [usize; 3], dtype: Dtype) -> u64 {
    shape.iter().fold(dtype.size() as u64, |size, &side| size.saturating_mul(side as u64))
}

pub(in crate::read) fn open(file: &DataFile, options: &ReadOptions) -> Result<Input<'static>> {
    let name = file.path.file_name().unwrap_or_default().to_string_lossy().to_lowercase();
    let words: Vec<&str> = name.split(|letter: char| !letter.is_alphanumeric()).collect();
    let encoding = if file.is_named(&["gz", "bz2"]) { Encoding::of(file)? } else { Encoding::Raw };
    let stored = file.len.saturating_sub(options.offset);

    let Some(shape) = options.shape.or_else(|| words.iter().find_map(|word| shape_in(word))) else {
        let headers = ["mhd", "nhdr"].map(|extension| file.path.with_extension(extension));
        return Err(file.error(
            match headers.iter().find(|header| header.is_file() && **header != file.path) {
                Some(header) => {
                    format!("has no header: give {}, or --shape and --dtype", header.display())
                }
                None => {
                    "is in no known format; if it is raw, give --shape X,Y,Z and --dtype".into()
                }
            },
        ));
    };
    let layout = Layout::plain(&file.path, shape.map(|side| side as u64), options)?;
    let bytes = (stored == layout.total).then_some(Dtype::U8);
    let named = || words.iter().rev().find_map(|word| dtype_in(word));
    let Some(dtype) = options.dtype.or_else(named).or(bytes) else {
        let each = stored as f64 / layout.total as f64;
        return Err(
            file.error(format!("has {each:.3} bytes a voxel: give their type with --dtype"))
        );
    };
    if encoding == Encoding::Raw && stored != size(shape, dtype) {
        return Err(file.error(misfit(stored, shape, dtype, options)));
    }

    let big_endian =
        options.big_endian || words.iter().any(|word| ["be", "bigendian"].contains(word));
    let flat = Flat::within(file, encoding, options.offset, dtype, layout);
    let mut input = Flat { big_endian, surplus: Surplus::Refuse, ..flat }.input("raw")?;
    if options.shape.is_none() || options.dtype.is_none() || big_endian != options.big_endian {
        let [x, y, z] = shape;
        let order = if dtype.size() == 1 {
            ""
        } else if big_endian {
            "big-endian "
        } else {
            "little-endian "
        };
        input
            .notes
            .push(format!("read as {x} × {y} × {z} of {order}{dtype}, by its name and size"));
    }
    Ok(input)
}

/// The sides in a word such as `sand200x200x100`.
fn shape_in(word: &str) -> Option<[usize; 3]> {
    let numbers = word.trim_matches(|letter: char| !letter.is_ascii_digit());
    let sides: Option<Vec<usize>> =
        numbers.split(['x', '×']).map(|side| side.parse().ok()).collect();
    sides?.try_into().ok()
}

fn dtype_in(word: &str) -> Option<Dtype> {
    let sized = word.ends_with(|letter: char| letter.is_ascii_digit())
        || word == "uchar"
        || word == "ushort";
    let parsed = word.parse().ok().filter(|_| sized);
    parsed.or_else(|| look_up(&[("8bit|8bits", Dtype::U8), ("16bit|16bits", Dtype::U16)], word))
}

/// What does not fit, and what would.
fn misfit(stored: u64, shape: [usize; 3], dtype: Dtype, options: &ReadOptions) -> String {
    let ([x, y, z], needed) = (shape, size(shape, dtype));
    let (slice, voxels) = (size([x, y, 1], dtype), size(shape, Dtype::U8));
    let advice = if stored.is_multiple_of(voxels) && [1, 2, 4, 8].contains(&(stored / voxels)) {
        format!("that is {} bytes a voxel, so check --dtype", stored / voxels)
    } else if stored > 0 && stored.is_multiple_of(slice) {
        format!("that is {0} slices, which --shape {x},{y},{0} reads", stored / slice)
    } else if stored > needed {
        format!("if the rest is a header, give --offset {}", options.offset + stored - needed)
    } else {
        "it is cut off, or --shape or --dtype must say otherwise".to_owned()
    };
    let after = if options.offset > 0 { " after the offset" } else { "" };
    let source = if options.shape.is_none() { ", as in its name," } else { "" };
    format!(
        "has {stored} bytes{after}, but {x} × {y} × {z} of {dtype}{source} needs {needed}: {advice}"
    )
}
