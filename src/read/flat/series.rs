//! Headers whose data lie in other files: one, or one for each slice.

use super::array::Flat;
use crate::error::Result;
use crate::read::bytes::DataFile;
use crate::read::header::{Fields, Layout, Lines};
use crate::scan::{Dtype, Input, Source, VoxelBox};
use crate::volume::MAX_SIDE;
use std::path::PathBuf;

/// The files that NRRD and MetaImage name by `value`: one name, `LIST` with the names on the
/// further `lines`, or a pattern such as `slice%03d.raw 1 100 1`.
pub(in crate::read) fn data_files(
    fields: &Fields,
    value: &str,
    lines: &mut Lines,
) -> Result<Vec<PathBuf>> {
    let words: Vec<&str> = value.split_whitespace().collect();
    let names = if words.first() == Some(&"LIST") {
        lines.rest()?
    } else if value.contains('%') && words.len() >= 4 && !fields.beside(value).exists() {
        let wrong = || fields.file.error(format!("has a pattern {value:.80?} that names no files"));
        expand(value).ok_or_else(wrong)?
    } else {
        vec![value.to_owned()]
    };
    Ok(names.iter().map(|name| fields.beside(name)).collect())
}

fn expand(value: &str) -> Option<Vec<String>> {
    // The name may have spaces, so the numbers are taken from the end. NRRD may add a fourth.
    let (mut name, mut numbers) = (value, Vec::new());
    while let Some((before, last)) = name.rsplit_once(char::is_whitespace) {
        let Some(number) = last.parse::<i32>().ok().filter(|_| numbers.len() < 4) else { break };
        numbers.insert(0, i64::from(number));
        name = before.trim_end();
    }
    let (prefix, rest) = name.split_once('%')?;
    let (width, suffix) = rest.split_once(['d', 'i', 'u'])?;
    let digits =
        if width.is_empty() { 0 } else { width.trim_start_matches('.').parse::<u8>().ok()? };
    let [first, last, step] = *numbers.first_chunk()?;
    let steps =
        (last - first).checked_div(step).filter(|steps| (0..MAX_SIDE as i64).contains(steps))?;
    let name = |index| format!("{prefix}{:01$}{suffix}", first + index * step, digits.into());
    (prefix.len() + suffix.len() < 4096).then(|| (0..=steps).map(name).collect())
}

/// The array of `layout`, where `locate` finds the part that each of `paths` holds.
pub(in crate::read) fn open(
    format: &'static str,
    header: &DataFile,
    paths: Vec<PathBuf>,
    layout: Layout,
    locate: impl Fn(&DataFile, Layout) -> Result<Flat> + Send + Sync + 'static,
) -> Result<Input<'static>> {
    let open = |path: &PathBuf| {
        let missing = || header.error(format!("needs {}, which is not there", path.display()));
        if path.exists() { DataFile::open(path) } else { Err(missing()) }
    };
    if let [only] = &paths[..] {
        return locate(&open(only)?, layout)?.input(format);
    }
    let shape @ [width, height, depth] = layout.shape;
    if paths.len() != depth || layout.strides[2] * depth as u64 != layout.total {
        let count = paths.len();
        return Err(header.error(format!("names {count} data files for {depth} slices")));
    }
    let slice = Layout { shape: [width, height, 1], total: layout.strides[2], ..layout };
    let (mut dtype, mut warning) = (Dtype::U8, None);
    for path in &paths {
        let flat = locate(&open(path)?, slice.clone())?;
        dtype = flat.dtype;
        flat.clone().source()?;
        warning = warning.or(flat.plain_surplus()?);
    }
    let mut input =
        Input::new(format, Series { paths, shape, dtype, slice, locate: Box::new(locate) });
    input.notes.extend(warning);
    Ok(input)
}

type Locate = dyn Fn(&DataFile, Layout) -> Result<Flat> + Send + Sync;

/// Files are opened as they are needed, since a process may hold only so many.
struct Series {
    paths: Vec<PathBuf>,
    shape: [usize; 3],
    dtype: Dtype,
    slice: Layout,
    locate: Box<Locate>,
}

impl Source for Series {
    fn shape(&self) -> [usize; 3] {
        self.shape
    }

    fn dtype(&self) -> Dtype {
        self.dtype
    }

    fn read(&self, VoxelBox([xs, ys, zs]): &VoxelBox, out: &mut [u8]) -> Result<()> {
        for (path, out) in self.paths[zs.clone()].iter().zip(out.chunks_mut(out.len() / zs.len())) {
            let slice = (self.locate)(&DataFile::open(path)?, self.slice.clone())?.source()?;
            slice.read(&VoxelBox([xs.clone(), ys.clone(), 0..1]), out)?;
            slice.verify()?;
        }
        Ok(())
    }
}
