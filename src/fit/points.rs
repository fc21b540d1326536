//! The input of every fit.

use super::cloud::Cloud;
use super::grid::{Grid, Rounded};
use super::{Rational, Width};
use crate::error::{Error, Result};
use crate::lattice::slab::MAX_EXTENT;
use num_bigint::BigInt;

const MAX_DIMENSION: usize = 64;
const MAX_POINTS: usize = 1 << 30;

/// At least one point on a grid, in 2 to 64 dimensions. A repeated point counts each time.
///
/// The points lie within 2⁶² grid steps of 0, and span at most 2¹⁹ steps along each axis.
/// Widths and results are in the coordinates of the input, whatever the grid's step.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Points {
    /// In grid steps from `origin`.
    pub(super) cloud: Cloud,
    /// The least coordinate along each axis, in grid steps.
    origin: Vec<i64>,
    step: Width,
}

impl Points {
    /// Points from `dimension` integers each. With a `grid`, they are rounded to multiples of it.
    pub fn from_integers(
        dimension: usize,
        coordinates: &[i64],
        grid: Option<Width>,
    ) -> Result<Self> {
        Self::round(dimension, coordinates, grid, |grid, value| grid.integer(value.into()))
    }

    /// Points from `dimension` floats each, rounded to multiples of `grid` with halves going up.
    /// Without a grid they must be integers.
    pub fn from_floats(dimension: usize, coordinates: &[f64], grid: Option<Width>) -> Result<Self> {
        Self::round(dimension, coordinates, grid, Grid::float)
    }

    /// How many coordinates each point has.
    pub fn dimension(&self) -> usize {
        self.cloud.dimension
    }

    /// How many points there are.
    pub fn count(&self) -> usize {
        self.cloud.len()
    }

    /// The step of the grid: 1 when none was given.
    pub fn step(&self) -> Width {
        self.step
    }

    /// The coordinates of point `index`, in grid steps. Panics past the last point.
    pub fn point(&self, index: usize) -> impl Iterator<Item = i64> + '_ {
        self.cloud
            .point(index)
            .iter()
            .zip(&self.origin)
            .map(|(&local, origin)| origin + i64::from(local))
    }

    fn round<T: Copy + std::fmt::Debug>(
        dimension: usize,
        values: &[T],
        grid: Option<Width>,
        round: fn(Grid, T) -> Rounded,
    ) -> Result<Self> {
        let steps = values.iter().enumerate().map(|(index, &value)| {
            round(Grid(grid), value).map_err(|cause| {
                Error::Invalid(format!("point {}: {value:?} {cause}", index / dimension.max(1)))
            })
        });
        Self::from_steps(dimension, &steps.collect::<Result<Vec<_>>>()?, grid)
    }

    /// Points from coordinates that [`Grid`] has rounded.
    pub(crate) fn from_steps(dimension: usize, steps: &[i64], grid: Option<Width>) -> Result<Self> {
        if steps.is_empty() {
            return Err(Error::Invalid("there are no points".into()));
        }
        if !(2..=MAX_DIMENSION).contains(&dimension) {
            return Err(Error::Invalid(format!(
                "points need 2 to {MAX_DIMENSION} coordinates, not {dimension}"
            )));
        }
        if !steps.len().is_multiple_of(dimension) {
            return Err(Error::Invalid(format!(
                "{} numbers do not make points of {dimension} coordinates",
                steps.len()
            )));
        }
        if steps.len() / dimension > MAX_POINTS {
            return Err(Error::TooLarge(format!("there are more than {MAX_POINTS} points")));
        }
        let mut origin = Vec::new();
        for axis in 0..dimension {
            let values = steps.chunks_exact(dimension).map(|point| point[axis]);
            let (least, most) = values.fold((i64::MAX, i64::MIN), |(a, b), v| (a.min(v), b.max(v)));
            check_extent(axis, least, most)?;
            origin.push(least);
        }
        let local =
            steps.iter().zip(origin.iter().cycle()).map(|(value, origin)| (value - origin) as i32);
        let cloud = Cloud { dimension, coordinates: local.collect() };
        Ok(Self { cloud, origin, step: grid.unwrap_or_default() })
    }

    pub(super) fn require_dimension(&self, dimension: usize, what: &str) -> Result<()> {
        if self.dimension() == dimension {
            return Ok(());
        }
        Err(Error::Invalid(format!(
            "{what} needs points of {dimension} coordinates, not {}",
            self.dimension()
        )))
    }

    /// The length that `option` gives, in grid steps.
    pub(super) fn in_steps(&self, length: Option<Width>, option: &str) -> Result<Option<Width>> {
        let convert = |length: Width| {
            Width::from_exact(&(length.exact() / self.step.exact())).map_err(|cause| {
                Error::Invalid(format!(
                    "{option} {length}, counted in steps of --grid {}, {cause}",
                    self.step
                ))
            })
        };
        length.map(convert).transpose()
    }

    /// A length in grid steps, in the coordinates of the input.
    pub(super) fn length(&self, steps: Rational) -> Rational {
        steps * self.step.exact()
    }

    /// A coordinate of the cloud, in the coordinates of the input.
    pub(super) fn position(&self, axis: usize, local: Rational) -> Rational {
        self.length(local + BigInt::from(self.origin[axis]))
    }

    /// A value of `normal · point` in the cloud, in the coordinates of the input.
    pub(super) fn height(&self, normal: &[Rational], local: Rational) -> Rational {
        let shifts =
            normal.iter().zip(&self.origin).map(|(factor, &origin)| factor * BigInt::from(origin));
        self.length(shifts.fold(local, |sum, shift| sum + shift))
    }
}

pub(super) fn check_extent(axis: usize, least: i64, most: i64) -> Result<()> {
    let extent = most.abs_diff(least);
    if extent <= MAX_EXTENT as u64 {
        return Ok(());
    }
    Err(Error::TooLarge(format!(
        "the points span {extent} grid steps in coordinate {}, past the limit of {MAX_EXTENT}: give a coarser --grid",
        axis + 1
    )))
}
