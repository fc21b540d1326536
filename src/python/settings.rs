//! Python's keyword arguments as the library's options.

use crate::error::{Error, Result};
use crate::fit::Width;
use crate::named::Named;
use crate::pipeline::Options;
use crate::scan::Mask;
use crate::scan::{ByteOrder, ReadOptions, Threshold};
use numpy::PyReadonlyArray3;
use serde::Deserialize;
use serde::de::DeserializeOwned;
use std::path::PathBuf;
use std::str::FromStr;

/// Exact numbers come as text, so that none passes through a float.
#[derive(Default, Deserialize)]
#[serde(default, deny_unknown_fields)]
struct Keywords {
    threshold: Option<String>,
    label: Option<String>,
    invert: bool,
    spacing: Option<[f64; 3]>,
    unit: Option<String>,
    shape: Option<[usize; 3]>,
    dtype: Option<String>,
    endian: Option<String>,
    offset: u64,
    channel: Option<usize>,
    time: Option<usize>,
    level: usize,
    crop: Option<[(Option<usize>, Option<usize>); 3]>,
    smooth: f64,
    min_speck: u64,
    min_pore: u64,
    mask: Option<String>,
    /// A mask that is a path, whatever its name.
    mask_file: Option<PathBuf>,
    /// Whether a run in blocks stages an array as the mask.
    mask_is_staged: bool,
    flatten: Option<String>,
    dataset: Option<String>,
    fields: Option<String>,
    cells: bool,
    cell_merge: Option<f64>,
    thickness: bool,
    border: Option<String>,
    algorithm: Option<String>,
    width: Option<String>,
    tolerance: Option<String>,
    mesh_faces: Option<String>,
    threads: Option<usize>,
}

pub(super) struct Settings {
    pub read: ReadOptions,
    pub options: Options,
    pub threads: Option<usize>,
}

pub(super) fn from_json<T: DeserializeOwned>(text: &str) -> Result<T> {
    serde_json::from_str(text)
        .map_err(|cause| Error::Invalid(format!("an argument is not valid: {cause}")))
}

pub(super) fn parse<T: FromStr<Err = Error>>(
    keyword: &str,
    text: Option<String>,
) -> Result<Option<T>> {
    text.map(|text| text.parse())
        .transpose()
        .map_err(|cause| Error::Invalid(format!("{keyword}: {cause}")))
}

fn named<T: Named + Default>(keyword: &str, text: Option<String>) -> Result<T> {
    text.map_or(Ok(T::default()), |text| T::parse(keyword, &text))
}

/// A mask that is an array, which does not go as JSON.
pub(super) type MaskArgument<'py> = Option<PyReadonlyArray3<'py, bool>>;

impl Settings {
    pub(super) fn with_mask(mut self, array: MaskArgument) -> Result<Self> {
        if let Some(array) = array {
            self.read.mask = Mask::from_array(array.as_array())?;
        }
        Ok(self)
    }

    pub(super) fn parse(json: &str) -> Result<Self> {
        let given: Keywords = from_json(json)?;
        let threshold = match (
            parse("threshold", given.threshold)?.unwrap_or_default(),
            parse("label", given.label)?,
        ) {
            (threshold, None) => threshold,
            (Threshold::Auto, Some(label)) => Threshold::Label(label),
            _ => return Err(Error::Invalid("give threshold or label, not both".into())),
        };
        let range = |(start, end): (Option<usize>, Option<usize>)| {
            start.unwrap_or(0)..end.unwrap_or(usize::MAX)
        };
        let Keywords {
            invert,
            spacing,
            unit,
            shape,
            offset,
            channel,
            time,
            level,
            smooth,
            min_speck,
            min_pore,
            ..
        } = given;
        // Blocks need to know only that it is an array.
        let stand_in = || Mask::from_array(ndarray::arr3(&[[[true]]]).view());
        let staged = given.mask_is_staged.then(stand_in).transpose()?;
        let read = ReadOptions {
            threshold,
            invert,
            spacing,
            unit,
            shape,
            offset,
            channel,
            time,
            level,
            smooth,
            min_speck,
            min_pore,
            mask: given
                .mask_file
                .map(Mask::File)
                .or(staged)
                .or(parse("mask", given.mask)?)
                .unwrap_or_default(),
            flatten: parse("flatten", given.flatten)?,
            dataset: given.dataset,
            dtype: parse("dtype", given.dtype)?,
            big_endian: named::<ByteOrder>("endian", given.endian)? == ByteOrder::Big,
            crop: given.crop.map(|ranges| ranges.map(range)),
        };
        let options = Options {
            border: named("border", given.border)?,
            algorithm: named("algorithm", given.algorithm)?,
            width: parse::<Width>("width", given.width)?.unwrap_or_default(),
            fields: given
                .fields
                .iter()
                .flat_map(|list| list.split_terminator(','))
                .map(|name| Named::parse("fields", name.trim()))
                .collect::<Result<_>>()?,
            cells: given.cells,
            cell_merge: given.cell_merge,
            thickness: given.thickness,
            mesh_faces: named("mesh_faces", given.mesh_faces)?,
            tolerance: parse("tolerance", given.tolerance)?,
        };
        read.validate()?;
        options.checked_tolerance()?;
        Ok(Self { read, options, threads: given.threads })
    }
}
