//! The `NAME_rec.log` that Bruker's NRecon writes beside its slices `NAME_rec00000027.bmp`.

use super::names::ENDINGS;
use crate::error::{Error, Result};
use crate::read::bytes::DataFile;
use crate::read::folder;
use crate::read::header::{Calibration, Fields};
use std::path::{Path, PathBuf};

pub(super) struct RecLog {
    path: PathBuf,
    /// What the names of its slices start with, in lower case.
    prefixes: Vec<String>,
}

impl RecLog {
    pub(super) fn among(entries: &[PathBuf]) -> Vec<Self> {
        let new = |path: &PathBuf| {
            let name = folder::name(path).to_lowercase();
            let stem = name
                .strip_suffix(".log")
                .filter(|stem| stem.ends_with("_rec") && !stem.starts_with('.'))?;
            let stated = || {
                let file = DataFile::open(path).ok()?;
                let fields = Fields::of_sections(&file).ok()?;
                Some(fields.get("File name convention/Filename Prefix").ok()??.to_lowercase())
            };
            // The acquisition's own prefix would name the projections.
            let stated = stated().filter(|prefix| prefix.contains("_rec"));
            Some(Self {
                path: path.clone(),
                prefixes: stated.into_iter().chain([stem.to_owned()]).collect(),
            })
        };
        entries.iter().filter_map(new).collect()
    }

    /// The number of the section that `picture` is, if it is one of this reconstruction.
    pub(super) fn section(&self, picture: &Path) -> Option<u64> {
        let stem = picture.file_stem()?.to_string_lossy().to_lowercase();
        let number =
            |prefix: &String| stem.strip_prefix(prefix)?.trim_start_matches('_').parse().ok();
        self.prefixes.iter().find_map(number).filter(|_| folder::has_ending(picture, ENDINGS))
    }

    /// The voxel size of `slices`, which are `width` pixels wide.
    pub(super) fn calibration(
        &self,
        slices: &[PathBuf],
        width: usize,
        notes: &mut Vec<String>,
    ) -> Result<Option<Calibration>> {
        let (file, name) = (DataFile::open(&self.path)?, folder::name(&self.path));
        let fields = Fields::of_sections(&file)?;
        let pixel = fields
            .number::<f64>("Reconstruction/Pixel Size (um)|Reconstruction/Pixel Size (µm)")?;
        let Some(pixel) = pixel else {
            notes.push(format!("{name} gives no pixel size; --spacing sets it"));
            return Ok(None);
        };
        let stated = fields.number::<u32>("Reconstruction/Section to Section Step")?.unwrap_or(1);
        // The files keep their sections' numbers, also when someone has kept only every other one.
        let numbered = match slices {
            [first, second, ..] => {
                self.section(first).zip(self.section(second)).map(|(a, b)| a.abs_diff(b))
            }
            _ => None,
        };
        let step = numbered.unwrap_or(1).max(stated.into()).max(1);
        notes.push(format!("took the voxel size from {name}, with a section step of {step}"));
        if fields
            .number::<usize>("Reconstruction/Result Image Width (pixels)")?
            .is_some_and(|own| own != width)
        {
            notes.push(format!(
                "the slices are not as wide as {name} says: if they were resized, give --spacing"
            ));
        }
        if step > 1
            && fields
                .number::<f64>("Reconstruction/Undersampling factor")?
                .is_some_and(|factor| factor > 1.0)
        {
            notes.push(
                "the sections are both undersampled and stepped: check the spacing along z".into(),
            );
        }
        let spacing = [pixel, pixel, pixel * step as f64];
        Ok(Some(Calibration { spacing, ..Calibration::default() }.with_unit(Some("µm"))))
    }
}

/// Whether `entries` have the log of an acquisition, which lies among its projections.
pub(super) fn has_acquisition(entries: &[PathBuf]) -> bool {
    let is_acquisition = |path: &PathBuf| {
        let Ok(file) = DataFile::open(path) else { return false };
        let Ok(fields) = Fields::of_sections(&file) else { return false };
        let has = |name| !matches!(fields.get(name), Ok(None));
        has("Acquisition/Image Pixel Size (um)") && !has("Reconstruction/Pixel Size (um)")
    };
    entries.iter().filter(|path| folder::has_ending(path, &["log"])).any(is_acquisition)
}

/// The one folder among the `entries` of `path` that holds a reconstruction, and its own entries.
pub(super) fn subfolder(
    path: &Path,
    entries: &[PathBuf],
) -> Result<Option<(PathBuf, Vec<PathBuf>)>> {
    let listed = entries.iter().filter(|entry| entry.is_dir());
    let listed = listed.filter_map(|entry| Some((entry.clone(), folder::entries(entry).ok()?)));
    let mut found = Vec::from_iter(listed.filter(|(_, within)| !RecLog::among(within).is_empty()));
    if found.len() > 1 {
        let names =
            folder::some_of(&Vec::from_iter(found.iter().map(|found| folder::name(&found.0))));
        return Err(Error::file(
            path,
            format!("holds several reconstructions; give one of {names}"),
        ));
    }
    Ok(found.pop())
}
