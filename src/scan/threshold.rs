//! Which values are inside, as asked and as decided.

use super::values::{GreyTally, Number, Sample, kernels};
use crate::error::Error;
use std::fmt;
use std::str::FromStr;

/// Which values are inside. It parses from `auto`, `otsu` or a number.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
#[non_exhaustive]
pub enum Threshold {
    /// The higher of two values. Of more, those above the middle between the grey levels of pore
    /// and material; heavy noise is removed and a drift flattened first.
    /// A volume of one value is empty if that is zero, and full otherwise.
    #[default]
    Auto,
    /// Those greater than this.
    Above(Number),
    /// Those equal to this.
    Label(Number),
    /// The higher of two values, or those above Otsu's threshold if there are more.
    Otsu,
}

impl FromStr for Threshold {
    type Err = Error;

    fn from_str(text: &str) -> Result<Self, Error> {
        if text.eq_ignore_ascii_case("auto") {
            return Ok(Self::Auto);
        }
        if text.eq_ignore_ascii_case("otsu") {
            return Ok(Self::Otsu);
        }
        let neither = |_| Error::Invalid(format!("{text:?} is not `auto`, `otsu` or a number"));
        text.parse().map(Self::Above).map_err(neither)
    }
}

/// How a [`Choice`] came about.
#[derive(Clone, Copy, Debug, PartialEq, Eq, serde::Serialize, serde::Deserialize)]
pub(crate) enum ThresholdMethod {
    Given,
    Label,
    Constant,
    TwoValues,
    Otsu,
    Midway,
}

/// The rule that was applied: inside is above `value`, or equal to it for a label.
/// It prints as a phrase such as `value > 97 (Otsu)`.
#[derive(Clone, Copy, Debug, PartialEq, serde::Serialize, serde::Deserialize)]
pub(crate) struct Choice {
    pub value: Number,
    pub method: ThresholdMethod,
    pub inverted: bool,
}

impl Choice {
    /// The rule, unless it depends on the data.
    pub(crate) fn given(threshold: Threshold, inverted: bool) -> Option<Self> {
        match threshold {
            Threshold::Auto | Threshold::Otsu => None,
            Threshold::Above(value) => {
                Some(Self { value, method: ThresholdMethod::Given, inverted })
            }
            Threshold::Label(value) => {
                Some(Self { value, method: ThresholdMethod::Label, inverted })
            }
        }
    }

    /// The rule that [`Threshold::Otsu`] stands for.
    pub(crate) fn of_tally(tally: &GreyTally, inverted: bool) -> Self {
        use ThresholdMethod::{Constant, Otsu, TwoValues};
        let (value, method) = match (tally.otsu(), tally.few().unwrap_or_default()) {
            (Some(value), _) => (value, Otsu),
            // Infinities cannot be given as an option, or written in JSON.
            (_, &[Number::Real(f64::NEG_INFINITY), _]) => (f64::MIN.into(), TwoValues),
            (_, &[low, _]) => (low, TwoValues),
            (_, &[Number::Integer(only)]) if only < 0 => (Number::Integer(only - 1), Constant),
            (_, &[Number::Real(only)]) if only < 0.0 => {
                ((only - 1.0).min(only.next_down()).max(f64::MIN).into(), Constant)
            }
            _ => (Number::Integer(0), Constant),
        };
        Self { value, method, inverted }
    }

    /// The option that repeats this choice.
    pub(crate) fn fixed(&self) -> Threshold {
        match self.method {
            ThresholdMethod::Label => Threshold::Label(self.value),
            _ => Threshold::Above(self.value),
        }
    }

    /// The rule for filtered values: a label is smoothed as 1 among zeros.
    pub(super) fn after_filters(self) -> Self {
        match self.method {
            ThresholdMethod::Label => {
                Self { value: 0.5.into(), method: ThresholdMethod::Given, ..self }
            }
            _ => self,
        }
    }

    /// The method's name in JSON.
    pub(crate) fn method_name(&self) -> &'static str {
        match self.method {
            ThresholdMethod::Given => "given",
            ThresholdMethod::Label => "label",
            ThresholdMethod::Constant => "constant",
            ThresholdMethod::TwoValues => "two_values",
            ThresholdMethod::Otsu => "otsu",
            ThresholdMethod::Midway => "midway",
        }
    }

    pub(super) fn holds(&self, value: Number) -> bool {
        let label = self.method == ThresholdMethod::Label;
        self.inverted != if label { value == self.value } else { value > self.value }
    }

    /// Sets `bits` to which of `values`, in rows of `width`, are inside.
    pub(super) fn apply<T: Sample>(&self, values: &[T], width: usize, bits: &mut [u64]) {
        let range = match self.method {
            ThresholdMethod::Label => T::exactly(self.value).map(|label| [label, label]),
            _ => T::least_above(self.value).map(|least| [least, T::HIGHEST]),
        };
        // Inverting flips every number, which leaves NaN outside.
        let numbers = self.inverted.then_some([T::LOWEST, T::HIGHEST]);
        bits.fill(0);
        for range in range.into_iter().chain(numbers) {
            kernels::flip_within(values, width, range, bits);
        }
    }
}

impl fmt::Display for Choice {
    fn fmt(&self, formatter: &mut fmt::Formatter) -> fmt::Result {
        let signs = if self.method == ThresholdMethod::Label { ['=', '≠'] } else { ['>', '≤'] };
        let why = match self.method {
            ThresholdMethod::Given | ThresholdMethod::Label => "",
            ThresholdMethod::Constant => " (the volume is constant)",
            ThresholdMethod::TwoValues => " (the volume has two values)",
            ThresholdMethod::Otsu => " (Otsu)",
            ThresholdMethod::Midway => " (midway between pore and material)",
        };
        write!(formatter, "value {} {}{why}", signs[usize::from(self.inverted)], self.value)
    }
}
