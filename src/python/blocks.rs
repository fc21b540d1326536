//! The tasks of `voxplane.dask`. What passes between them is JSON, which Dask can send anywhere.

use super::columns::{self, Columns};
use super::running::interruptible;
use super::settings::{Settings, from_json};
use super::source::VolumeArgument;
use crate::error::Result;
use crate::named::Named;
use crate::pipeline::blocks::{BlockStage, Job, ReadPiece, Thresholded};
use crate::progress::Progress;
use crate::scan::{Choice, GreyTally, Input, Threshold};
use pyo3::prelude::*;
use serde::Serialize;
use std::path::PathBuf;

fn to_json(value: impl Serialize) -> String {
    serde_json::to_string(&value).expect("these types have only text and numbers as keys")
}

/// Opens `source` and runs `work` on it.
fn with_input<T: Send>(
    py: Python<'_>,
    source: &VolumeArgument,
    settings: &str,
    work: impl FnOnce(&Input, &Settings, &dyn Progress) -> Result<T> + Send,
) -> PyResult<T> {
    let (settings, source) = (Settings::parse(settings)?, source.detached());
    interruptible(py, settings.threads, |progress| {
        work(&source.open(&settings.read)?, &settings, progress)
    })
}

/// The start and end along x, y and z.
type Needed = [(usize, usize); 3];

/// The reading tasks with the voxels that each needs, and whether they must survey them first.
#[pyfunction]
fn lay_pieces(
    py: Python<'_>,
    source: VolumeArgument,
    settings: &str,
) -> PyResult<(Vec<(String, Needed)>, bool)> {
    let is_array = !matches!(source, VolumeArgument::Path(_));
    with_input(py, &source, settings, |input, settings, _| {
        let pieces =
            ReadPiece::lay(input, &settings.read, is_array || input.format.contains("Zarr"))?;
        let describe = |piece: &ReadPiece| {
            (to_json(piece), piece.needed.clone().map(|range| (range.start, range.end)))
        };
        Ok((
            pieces.iter().map(describe).collect(),
            matches!(settings.read.threshold, Threshold::Auto | Threshold::Otsu),
        ))
    })
}

#[pyfunction]
fn survey_piece(
    py: Python<'_>,
    source: VolumeArgument,
    origin: [usize; 3],
    settings: &str,
    piece: &str,
) -> PyResult<String> {
    with_input(py, &source, settings, |input, settings, progress| {
        from_json::<ReadPiece>(piece)?.survey(input, origin, &settings.read, progress).map(to_json)
    })
}

#[pyfunction]
fn merge_surveys(surveys: Vec<String>) -> PyResult<String> {
    let mut total = GreyTally::default();
    for survey in surveys {
        total.merge(&from_json(&survey)?);
    }
    Ok(to_json(total))
}

#[pyfunction]
fn choose_threshold(survey: &str, settings: &str) -> PyResult<String> {
    Ok(to_json(Choice::of_tally(&from_json(survey)?, Settings::parse(settings)?.read.invert)))
}

#[pyfunction]
fn threshold_piece(
    py: Python<'_>,
    source: VolumeArgument,
    origin: [usize; 3],
    settings: &str,
    piece: &str,
    choice: Option<&str>,
    path: PathBuf,
) -> PyResult<String> {
    with_input(py, &source, settings, |input, settings, progress| {
        let choice = choice.map(from_json).transpose()?;
        from_json::<ReadPiece>(piece)?
            .threshold(input, origin, &settings.read, choice, &path, progress)
            .map(to_json)
    })
}

#[pyfunction]
fn plan_job(
    py: Python<'_>,
    source: VolumeArgument,
    settings: &str,
    request: &str,
    pieces: Vec<String>,
) -> PyResult<String> {
    with_input(py, &source, settings, |input, settings, _| {
        let pieces =
            pieces.iter().map(|piece| from_json::<Thresholded>(piece)).collect::<Result<_>>()?;
        Job::plan(from_json(request)?, input, &settings.read, &settings.options, pieces)
            .map(to_json)
    })
}

#[pyfunction]
fn pending_tasks(py: Python<'_>, job: &str, stage: &str) -> PyResult<Vec<usize>> {
    let stage = BlockStage::parse("stage", stage)?;
    Ok(py.detach(|| from_json::<Job>(job).map(|job| job.pending(stage)))?)
}

#[pyfunction]
fn run_task(py: Python<'_>, job: &str, settings: &str, stage: &str, block: usize) -> PyResult<()> {
    let Settings { options, threads, .. } = Settings::parse(settings)?;
    interruptible(py, threads, |progress| {
        from_json::<Job>(job)?.run(BlockStage::parse("stage", stage)?, block, &options, progress)
    })
}

#[pyfunction]
fn finish_job<'py>(
    py: Python<'py>,
    job: &str,
    seconds: Vec<(String, f64)>,
) -> PyResult<(String, Columns<'py>)> {
    let (summary, regions) = interruptible(py, None, |_| from_json::<Job>(job)?.finish(seconds))?;
    Ok((summary.to_json(), columns::regions(py, &regions)?))
}

pub(super) fn register(module: &Bound<'_, PyModule>) -> PyResult<()> {
    module.add("STAGES", Vec::from_iter(BlockStage::VALUES.iter().map(|stage| stage.name())))?;
    module.add_function(wrap_pyfunction!(lay_pieces, module)?)?;
    module.add_function(wrap_pyfunction!(survey_piece, module)?)?;
    module.add_function(wrap_pyfunction!(merge_surveys, module)?)?;
    module.add_function(wrap_pyfunction!(choose_threshold, module)?)?;
    module.add_function(wrap_pyfunction!(threshold_piece, module)?)?;
    module.add_function(wrap_pyfunction!(plan_job, module)?)?;
    module.add_function(wrap_pyfunction!(pending_tasks, module)?)?;
    module.add_function(wrap_pyfunction!(run_task, module)?)?;
    module.add_function(wrap_pyfunction!(finish_job, module)?)
}
