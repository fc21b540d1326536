//! From files to the one series that is wanted.

use super::data_set::DataSet;
use super::image::{self, DicomFrame};
use super::pixels::DicomSource;
use super::stacking;
use crate::error::{Error, Result};
use crate::read::bytes::{DataFile, checked_shape};
use crate::read::folder;
use crate::read::header::{Offered, choose, indices};
use crate::scan::{Input, ReadOptions};
use std::collections::BTreeMap;
use std::path::{Path, PathBuf};

pub(in crate::read) const NAME: &str = "DICOM";

/// One file of a folder.
pub(super) struct Instance {
    path: PathBuf,
    class: String,
    /// Its series' number, identifier and description.
    series: [String; 3],
    /// `None` without pixels. An error counts only if its series is the chosen one.
    frames: Option<Result<Vec<DicomFrame>>>,
    is_localizer: bool,
    note: Option<&'static str>,
}

impl Instance {
    pub(super) fn read(file: &DataFile) -> Result<Self> {
        let set = DataSet::read(file)?;
        let text = |name| set.fields.get(name).map(|text| text.unwrap_or_default().to_owned());
        let note = match text("PhotometricInterpretation")?.as_str() {
            _ if set.has_lookup_table => {
                Some("ignored the modality lookup table: values are the stored ones")
            }
            "MONOCHROME1" => {
                Some("viewers show the lowest value as white; --invert swaps inside and outside")
            }
            _ => None,
        };
        let is_image = !set.pixels.is_empty() || set.fields.get("Rows")?.is_some();
        Ok(Self {
            path: file.path.clone(),
            class: text("MediaStorageSOPClassUID")?,
            series: [text("SeriesNumber")?, text("SeriesInstanceUID")?, text("SeriesDescription")?],
            frames: is_image.then(|| image::frames(&set)),
            is_localizer: text("ImageType")?.contains("LOCALIZER"),
            note,
        })
    }
}

/// `ignored` names the other files of the folder.
pub(super) fn open_series(
    path: &Path,
    instances: Vec<Instance>,
    mut ignored: Vec<String>,
    options: &ReadOptions,
) -> Result<Input<'static>> {
    indices(path, &[], options)?;
    let (images, others): (Vec<_>, Vec<_>) =
        instances.into_iter().partition(|instance| instance.frames.is_some());
    for other in others {
        if images.iter().any(|image| image.class == other.class) {
            return Err(Error::file(&other.path, "is cut off: it has no pixels"));
        }
        ignored.push(folder::name(&other.path));
    }
    let mut series = BTreeMap::<String, Vec<Instance>>::new();
    for image in images {
        series.entry(image.series[1].clone()).or_default().push(image);
    }
    let mut series = Vec::from_iter(series.into_values());
    let chosen = choose_series(path, &series, options)?;

    let (mut frames, mut notes, chosen) = (Vec::new(), Vec::new(), series.swap_remove(chosen));
    notes.extend(chosen.iter().find_map(|instance| instance.note).map(str::to_owned));
    let has_slices = chosen.iter().any(|instance| !instance.is_localizer);
    for instance in chosen {
        match instance.frames {
            Some(own) if !(has_slices && instance.is_localizer) => frames.extend(own?),
            _ => ignored.push(folder::name(&instance.path)),
        }
    }
    checked_shape(
        path,
        [frames[0].size[0], frames[0].size[1], frames.len()].map(|side| side as u64),
    )?;
    let calibration = stacking::arrange(path, &mut frames, &mut notes)?;
    let (dtype, [slope, intercept]) = (frames[0].dtype, frames[0].rescale);
    if frames.iter().any(|frame| frame.rescale != [slope, intercept]) {
        notes.push("each slice's values are rescaled as its header says".into());
    } else if [slope, intercept] != [1.0, 0.0] {
        notes.push(format!("values are {slope} × stored + {intercept}, as the header says"));
    }
    notes.extend(
        (!ignored.is_empty())
            .then(|| format!("ignored what is not a DICOM slice: {}", folder::some_of(&ignored))),
    );
    calibration.apply(
        Input { dtype, notes, ..Input::new(NAME, DicomSource::new(frames)) },
        path,
        options,
    )
}

/// A series is named by its number, or by its identifier if that is not enough. `--dataset` may also
/// give its description.
fn choose_series(path: &Path, series: &[Vec<Instance>], options: &ReadOptions) -> Result<usize> {
    let only = |part: usize, text: &str| {
        let mut found = (0..series.len()).filter(|&index| series[index][0].series[part] == text);
        found.next().filter(|_| !text.is_empty() && found.next().is_none())
    };
    let asked = options.dataset.as_deref();
    if let Some(index) = (0..3).find_map(|part| only(part, asked?)) {
        return Ok(index);
    }
    let offer = |files: &Vec<Instance>| {
        let [number, id, description] = &files[0].series;
        let detail =
            format!("{description:?}, {} files from {}", files.len(), folder::name(&files[0].path));
        Offered { name: only(0, number).map_or(id, |_| number).clone(), detail }
    };
    choose(path, "series of DICOM images", &Vec::from_iter(series.iter().map(offer)), asked)
}
