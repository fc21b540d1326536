//! A grey value of any type, without rounding.

use crate::error::Error;
use serde::{Deserialize, Serialize};
use std::cmp::Ordering;
use std::fmt;
use std::str::FromStr;

/// A grey value. Integers and floats compare exactly, also past 2⁵³.
#[derive(Clone, Copy, Debug, Serialize, Deserialize)]
// As text, because JSON readers round long numbers.
#[serde(into = "String", try_from = "String")]
#[non_exhaustive]
pub enum Number {
    /// A whole number.
    Integer(i128),
    /// A floating-point number.
    Real(f64),
}

impl Number {
    /// The nearest `f64`.
    pub fn to_f64(self) -> f64 {
        match self {
            Self::Integer(value) => value as f64,
            Self::Real(value) => value,
        }
    }

    /// The greatest integer that is not above it, saturating.
    #[inline]
    pub(crate) fn floor(self) -> i128 {
        match self {
            Self::Integer(value) => value,
            Self::Real(value) => value.floor() as i128,
        }
    }

    /// A JSON number, exact for every value that a voxel can have; `null` if it is infinite.
    pub(crate) fn to_json(self) -> serde_json::Value {
        match self {
            Self::Integer(value) => serde_json::Number::from_i128(value)
                .map_or_else(|| self.to_f64().into(), serde_json::Value::Number),
            Self::Real(value) => value.into(),
        }
    }
}

impl PartialOrd for Number {
    fn partial_cmp(&self, other: &Self) -> Option<Ordering> {
        // Rounding keeps the order, and numbers that round alike are equal or both whole.
        let rounded = self.to_f64().partial_cmp(&other.to_f64())?;
        Some(rounded.then_with(|| self.floor().cmp(&other.floor())))
    }
}

impl PartialEq for Number {
    fn eq(&self, other: &Self) -> bool {
        self.partial_cmp(other) == Some(Ordering::Equal)
    }
}

macro_rules! number_from {
    ($variant:ident: $($type:ty),*) => {$(
        impl From<$type> for Number {
            #[inline]
            fn from(value: $type) -> Self {
                Self::$variant(value.into())
            }
        }
    )*};
}
number_from!(Integer: u8, i8, u16, i16, u32, i32, u64, i64);
number_from!(Real: f32, f64);

impl fmt::Display for Number {
    fn fmt(&self, formatter: &mut fmt::Formatter) -> fmt::Result {
        match self {
            Self::Integer(value) => write!(formatter, "{value}"),
            Self::Real(value) => write!(formatter, "{value:?}"),
        }
    }
}

impl FromStr for Number {
    type Err = Error;

    fn from_str(text: &str) -> Result<Self, Error> {
        let real = || text.trim().parse().ok().filter(|real: &f64| !real.is_nan()).map(Self::Real);
        let number = text.trim().parse().ok().map(Self::Integer).or_else(real);
        number.ok_or_else(|| Error::Invalid(format!("{text:?} is not a number")))
    }
}

impl From<Number> for String {
    fn from(number: Number) -> Self {
        number.to_string()
    }
}

impl TryFrom<String> for Number {
    type Error = Error;

    fn try_from(text: String) -> Result<Self, Error> {
        text.parse()
    }
}
