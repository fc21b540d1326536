//! Python's keyword arguments as the library's options.

use crate::fit::Width;
use crate::probe::Algorithm;
use crate::{Border, Error, Options, ReadOptions, Result, Threshold};
use serde::Deserialize;
use serde::de::DeserializeOwned;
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
    border: Option<String>,
    algorithm: Option<String>,
    width: Option<String>,
    tolerance: Option<String>,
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

/// The one of `all` that is called `text`.
pub(super) fn named<T: Copy>(
    keyword: &str,
    text: &str,
    all: &[T],
    name: fn(T) -> &'static str,
) -> Result<T> {
    all.iter().copied().find(|&value| name(value) == text).ok_or_else(|| {
        let names: Vec<_> = all.iter().map(|&value| name(value)).collect();
        Error::Invalid(format!("{keyword} must be one of {}, not {text:?}", names.join(", ")))
    })
}

impl Settings {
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
        let order = |big| if big { "big" } else { "little" };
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
            dtype: parse("dtype", given.dtype)?,
            big_endian: given
                .endian
                .map_or(Ok(false), |text| named("endian", &text, &[false, true], order))?,
            crop: given.crop.map(|ranges| ranges.map(range)),
        };
        let defaults = Options::default();
        let options = Options {
            border: given.border.map_or(Ok(defaults.border), |text| {
                named("border", &text, Border::ALL, Border::name)
            })?,
            algorithm: given.algorithm.map_or(Ok(defaults.algorithm), |text| {
                named("algorithm", &text, Algorithm::ALL, Algorithm::name)
            })?,
            width: parse::<Width>("width", given.width)?.unwrap_or_default(),
            tolerance: parse("tolerance", given.tolerance)?,
        };
        read.validate()?;
        options.checked_tolerance()?;
        Ok(Self { read, options, threads: given.threads })
    }
}
