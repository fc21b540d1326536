//! The tasks of `voxplane.dask`. What passes between them is JSON, which Dask can send anywhere.

use super::columns::{self, Columns};
use super::running::interruptible;
use super::settings::{Settings, from_json};
use super::source::{Detached, VolumeArgument};
use crate::error::{Error, Result};
use crate::pipeline::blocks::{BlockStage, BlockTask, Intake, Job, Request, STAGING_PREFIX};
use crate::read;
use crate::scan::{Input, Mask, ReadOptions, Source};
use pyo3::prelude::*;
use serde::Serialize;
use std::path::PathBuf;

fn to_json(value: impl Serialize) -> Result<String> {
    serde_json::to_string(&value).map_err(|cause| Error::Invalid(cause.to_string()))
}

/// Along x, y and z: the sizes of an array's chunks, or the ends of its pieces.
type AlongAxes = [Vec<usize>; 3];

/// A path, or a stand-in for an array with the sizes of its chunks.
type VolumeHeader<'py> = (VolumeArgument<'py>, Option<AlongAxes>);

fn open_mask<'a>(mask: Detached<'a>, whole: [usize; 3], read: &ReadOptions) -> Result<Input<'a>> {
    match mask {
        Detached::Path(path) => read::mask::open(path, whole, read),
        array => array.open(read),
    }
}

#[pyfunction]
fn names_a_file(mask: &str) -> bool {
    matches!(mask.parse(), Ok(Mask::File(_)))
}

/// The intake, the cuts between the pieces of the scan and of any mask, and the number of bands.
#[pyfunction]
fn plan_intake(
    py: Python<'_>,
    scan: VolumeHeader,
    mask: Option<VolumeHeader>,
    settings: &str,
    request: &str,
    folder: PathBuf,
) -> PyResult<(String, Vec<AlongAxes>, usize)> {
    let Settings { read, options, threads } = Settings::parse(settings)?;
    from_json::<Request>(request)?.checked_outputs(&options)?;
    let scan = (scan.0.detached(), scan.1);
    let mask = mask.as_ref().map(|(mask, chunks)| (mask.detached(), chunks.clone()));
    interruptible(py, threads, |_| {
        let (input, (mask, chunks)) = (scan.0.open(&read)?, mask.unzip());
        let mask = mask.map(|mask| open_mask(mask, input.source.shape(), &read)).transpose()?;
        let intake = Intake::plan((&input, scan.1), mask.as_ref().zip(chunks), &read, &folder)?;
        let cuts = [&intake.scan].into_iter().chain(&intake.mask).map(|each| each.cuts().clone());
        Ok((to_json(&intake)?, cuts.collect(), intake.band_count()))
    })
}

/// `source` is a path, or the piece itself.
#[pyfunction]
fn stage_piece(
    py: Python<'_>,
    source: VolumeArgument,
    intake: &str,
    settings: &str,
    is_mask: bool,
    piece: usize,
) -> PyResult<()> {
    let (Settings { read, threads, .. }, source) = (Settings::parse(settings)?, source.detached());
    interruptible(py, threads, |progress| {
        let Intake { scan, mask, .. } = from_json(intake)?;
        match mask.filter(|_| is_mask) {
            Some(mask) => {
                mask.copy(piece, &*open_mask(source, scan.shape(), &read)?.source, progress)
            }
            None => scan.copy(piece, &*source.open(&read)?.source, progress),
        }
    })
}

#[pyfunction]
fn tally_band(py: Python<'_>, intake: &str, settings: &str, band: usize) -> PyResult<()> {
    let threads = Settings::parse(settings)?.threads;
    interruptible(py, threads, |progress| from_json::<Intake>(intake)?.tally_band(band, progress))
}

#[pyfunction]
fn plan_job(
    py: Python<'_>,
    source: VolumeArgument,
    settings: &str,
    request: &str,
    intake: &str,
) -> PyResult<String> {
    let (Settings { read, options, threads }, source) =
        (Settings::parse(settings)?, source.detached());
    interruptible(py, threads, |_| {
        let input = source.open(&read)?;
        to_json(Job::plan(from_json(request)?, from_json(intake)?, &input, &read, &options)?)
    })
}

fn with_task<T: Send>(
    py: Python<'_>,
    job: &str,
    settings: &str,
    work: impl FnOnce(&BlockTask) -> Result<T> + Send,
) -> PyResult<T> {
    let Settings { read, options, threads } = &Settings::parse(settings)?;
    interruptible(py, *threads, |progress| {
        work(&BlockTask { job: &from_json(job)?, read, options, progress })
    })
}

fn stage_called(name: &str) -> Result<&'static BlockStage> {
    let stage = BlockStage::ALL.iter().find(|stage| stage.name == name);
    stage.ok_or_else(|| Error::Invalid(format!("there is no stage {name:?}")))
}

#[pyfunction]
fn pending_tasks(py: Python<'_>, job: &str, settings: &str, stage: &str) -> PyResult<Vec<usize>> {
    with_task(py, job, settings, |task| stage_called(stage)?.pending(task))
}

#[pyfunction]
fn run_task(py: Python<'_>, job: &str, settings: &str, stage: &str, number: usize) -> PyResult<()> {
    with_task(py, job, settings, |task| stage_called(stage)?.run(task, number))
}

#[pyfunction]
fn finish_job<'py>(
    py: Python<'py>,
    job: &str,
    settings: &str,
    seconds: Vec<(String, f64)>,
) -> PyResult<(String, Columns<'py>)> {
    let (summary, regions) = with_task(py, job, settings, |task| task.finish(seconds))?;
    Ok((summary, columns::regions(py, &regions)?))
}

pub(super) fn register(module: &Bound<'_, PyModule>) -> PyResult<()> {
    module.add("STAGES", Vec::from_iter(BlockStage::ALL.iter().map(|stage| stage.name)))?;
    module.add("STAGING_PREFIX", STAGING_PREFIX)?;
    module.add_function(wrap_pyfunction!(names_a_file, module)?)?;
    module.add_function(wrap_pyfunction!(plan_intake, module)?)?;
    module.add_function(wrap_pyfunction!(stage_piece, module)?)?;
    module.add_function(wrap_pyfunction!(tally_band, module)?)?;
    module.add_function(wrap_pyfunction!(plan_job, module)?)?;
    module.add_function(wrap_pyfunction!(pending_tasks, module)?)?;
    module.add_function(wrap_pyfunction!(run_task, module)?)?;
    module.add_function(wrap_pyfunction!(finish_job, module)?)
}
