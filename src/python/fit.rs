//! The fitting functions. Exact numbers leave as text, which Python turns into fractions.

use super::running::interruptible;
use super::settings::{from_json, parse};
use crate::error::Result;
use crate::fit::{self, AnnulusOptions, PlaneOptions, Points, Rational, Width};
use crate::named::Named;
use crate::progress::Progress;
use numpy::{PyReadonlyArray2, PyUntypedArrayMethods};
use pyo3::prelude::*;
use serde::Deserialize;
use serde_json::{Value, json};

#[derive(FromPyObject)]
enum Coordinates<'py> {
    Whole(PyReadonlyArray2<'py, i64>),
    Real(PyReadonlyArray2<'py, f64>),
}

#[derive(Default, Deserialize)]
#[serde(default, deny_unknown_fields)]
struct FitKeywords {
    grid: Option<String>,
    width: Option<String>,
    epsilon: Option<String>,
    margin: Option<String>,
    method: String,
    norm: String,
    count: usize,
    work_limit: Option<u64>,
    threads: Option<usize>,
}

fn texts(numbers: &[Rational]) -> Vec<String> {
    numbers.iter().map(Rational::to_string).collect()
}

fn planes(points: &Points, given: FitKeywords, progress: &dyn Progress) -> Result<Value> {
    let options = PlaneOptions {
        width: parse("width", given.width)?,
        method: Named::parse("method", &given.method)?,
        epsilon: parse("epsilon", given.epsilon)?,
        count: given.count,
        work_limit: given.work_limit.unwrap_or(PlaneOptions::default().work_limit),
    };
    let describe = |plane: &fit::Plane| {
        let [lower, upper, width] =
            [&plane.lower, &plane.upper, &plane.width].map(Rational::to_string);
        json!({
            "normal": texts(&plane.normal), "lower": lower, "upper": upper, "width": width,
            "points": plane.points, "indices": plane.inliers, "upper_bound": plane.upper_bound,
        })
    };
    Ok(fit::planes(points, &options, progress)?.iter().map(describe).collect())
}

fn annuli(points: &Points, given: FitKeywords, progress: &dyn Progress) -> Result<Value> {
    let options = AnnulusOptions {
        width: parse("width", given.width)?,
        method: Named::parse("method", &given.method)?,
        epsilon: parse("epsilon", given.epsilon)?,
        margin: parse("margin", given.margin)?,
        count: given.count,
        work_limit: given.work_limit.unwrap_or(AnnulusOptions::default().work_limit),
    };
    let describe = |ring: &fit::Annulus| {
        json!({
            "center": texts(&ring.center), "radius": ring.radius.to_string(), "width": ring.width.to_string(),
            "points": ring.points, "indices": ring.inliers, "upper_bound": ring.upper_bound,
        })
    };
    Ok(fit::annuli(points, &options, progress)?.iter().map(describe).collect())
}

fn blurred(points: &Points, given: FitKeywords, progress: &dyn Progress) -> Result<Value> {
    let width = parse::<Width>("width", given.width)?.unwrap_or(points.step());
    let piece = fit::blurred(points, Named::parse("norm", &given.norm)?, progress)?;
    Ok(json!({
        "normal": piece.normal, "lower": piece.lower.to_string(), "upper": piece.upper.to_string(),
        "width": piece.width, "accepted": piece.fits(width),
    }))
}

/// Fits `model` to the rows of an array, and describes the result in JSON.
#[pyfunction]
fn fit_points(
    py: Python<'_>,
    model: &str,
    coordinates: Coordinates,
    settings: &str,
) -> PyResult<String> {
    let given: FitKeywords = from_json(settings)?;
    let grid = parse("grid", given.grid.clone())?;
    let points = match &coordinates {
        Coordinates::Whole(array) => {
            Points::from_integers(array.shape()[1], array.as_slice()?, grid)
        }
        Coordinates::Real(array) => Points::from_floats(array.shape()[1], array.as_slice()?, grid),
    }?;
    let fit = match model {
        "planes" => planes,
        "annuli" => annuli,
        _ => blurred,
    };
    interruptible(py, given.threads, |progress| {
        fit(&points, given, progress).map(|found| found.to_string())
    })
}

pub(super) fn register(module: &Bound<'_, PyModule>) -> PyResult<()> {
    module.add_function(wrap_pyfunction!(fit_points, module)?)
}
