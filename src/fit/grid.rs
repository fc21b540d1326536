//! Real coordinates to lattice coordinates.

use super::Width;
use super::width::parse_rational;
use num_rational::BigRational;
use num_traits::ToPrimitive;

/// No coordinate is larger than this many grid steps.
const MAX_COORDINATE: i64 = 1 << 62;

/// A coordinate in grid steps, or what is wrong with it.
pub(crate) type Rounded = Result<i64, &'static str>;

const NOT_WHOLE: &str = "is not an integer: give --grid STEP to round coordinates";
const NOT_FINITE: &str = "is not a finite number";
const TOO_FAR: &str = "is more than 2^62 grid steps from 0: give a coarser --grid";

/// Rounds to the nearest multiple of a step, and halves upwards. Without a step, only integers pass.
#[derive(Clone, Copy)]
pub(crate) struct Grid(pub Option<Width>);

impl Grid {
    /// Rounds a decimal number by its exact value.
    pub(crate) fn text(self, text: &str) -> Rounded {
        if let (None, Ok(whole)) = (self.0, text.parse()) {
            return self.integer(whole);
        }
        let clear = text.parse().ok().and_then(|value| self.clear_cut(value));
        clear.map_or_else(|| self.exact(parse_rational(text).ok_or(NOT_FINITE)?), Ok)
    }

    /// Rounds a float as its shortest decimal, so that binary and text files agree.
    pub(crate) fn float(self, value: f64) -> Rounded {
        match self.clear_cut(value) {
            Some(steps) => Ok(steps),
            None if value.fract() == 0.0 => self.text(&format!("{value:.0}")),
            None => self.text(&format!("{value:e}")),
        }
    }

    pub(crate) fn integer(self, value: i128) -> Rounded {
        match self.0 {
            None => value.try_into().ok().filter(within_bounds).ok_or(TOO_FAR),
            Some(_) => self
                .clear_cut(value as f64)
                .map_or_else(|| self.exact(BigRational::from_integer(value.into())), Ok),
        }
    }

    /// The answer, where the errors of floats cannot change it.
    fn clear_cut(self, value: f64) -> Option<i64> {
        let steps = value / self.0.unwrap_or_default().to_f64();
        let slack = if self.0.is_some() { 0.49 } else { 0.0 };
        (steps.abs() < 1e12 && (steps - steps.round()).abs() <= slack).then(|| steps.round() as i64)
    }

    fn exact(self, value: BigRational) -> Rounded {
        let steps = match self.0 {
            Some(step) => (value / step.exact() + BigRational::new(1.into(), 2.into())).floor(),
            None if value.is_integer() => value,
            None => return Err(NOT_WHOLE),
        };
        steps.to_integer().to_i64().filter(within_bounds).ok_or(TOO_FAR)
    }
}

fn within_bounds(steps: &i64) -> bool {
    (-MAX_COORDINATE..=MAX_COORDINATE).contains(steps)
}
