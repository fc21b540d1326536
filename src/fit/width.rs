//! An exact, positive length.

use crate::error::{Error, Result};
use num_bigint::BigInt;
use num_rational::BigRational;
use num_traits::{Signed, ToPrimitive, Zero};
use std::cmp::Ordering;
use std::fmt;
use std::str::FromStr;

const MAX_VALUE: i64 = 1_000_000;
const MAX_DENOMINATOR: i64 = 1_000_000_000_000;

/// A positive rational of at most 10⁶, whose denominator in lowest terms is at most 10¹².
///
/// ```
/// use voxplane::fit::Width;
///
/// let width: Width = "2.5".parse()?;
/// assert_eq!(width, Width::new(5, 2)?);
/// assert_eq!(width.to_string(), "5/2");
/// # Ok::<(), voxplane::Error>(())
/// ```
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Width {
    numerator: i64,
    denominator: i64,
}

impl Width {
    /// The width of a naive digital plane.
    pub const ONE: Self = Self { numerator: 1, denominator: 1 };

    /// The fraction `numerator / denominator`.
    pub fn new(numerator: u64, denominator: u64) -> Result<Self> {
        format!("{numerator}/{denominator}").parse()
    }

    /// The numerator in lowest terms.
    pub fn numerator(self) -> i64 {
        self.numerator
    }

    /// The denominator in lowest terms.
    pub fn denominator(self) -> i64 {
        self.denominator
    }

    /// The nearest float.
    pub fn to_f64(self) -> f64 {
        self.numerator as f64 / self.denominator as f64
    }

    /// `⌊width · scale⌋` for `scale ≥ 0`, or `i64::MAX` when that is less.
    #[inline]
    pub(crate) fn times(self, scale: i64) -> i64 {
        match self.numerator.checked_mul(scale) {
            Some(product) => product / self.denominator,
            None => {
                let product = i128::from(self.numerator) * i128::from(scale);
                i64::try_from(product / i128::from(self.denominator)).unwrap_or(i64::MAX)
            }
        }
    }

    /// Whether `range ≤ width · scale`.
    #[inline]
    pub(crate) fn covers(self, range: i64, scale: i64) -> bool {
        i128::from(range) * i128::from(self.denominator)
            <= i128::from(scale) * i128::from(self.numerator)
    }

    /// The width with this value, or what is wrong with the value.
    pub(super) fn from_exact(value: &BigRational) -> std::result::Result<Self, &'static str> {
        if !value.is_positive() {
            return Err("must be greater than 0");
        }
        let denominator = value.denom().to_i64().filter(|&d| d <= MAX_DENOMINATOR);
        let denominator =
            denominator.ok_or("is too fine: use at most 12 decimals, or a fraction")?;
        let numerator = value.numer().to_i64().filter(|&n| n <= MAX_VALUE * denominator);
        Ok(Self { numerator: numerator.ok_or("must be at most 1000000")?, denominator })
    }

    pub(super) fn exact(self) -> BigRational {
        BigRational::new_raw(self.numerator.into(), self.denominator.into())
    }
}

impl Default for Width {
    fn default() -> Self {
        Self::ONE
    }
}

impl Ord for Width {
    fn cmp(&self, other: &Self) -> Ordering {
        let cross = |a: &Self, b: &Self| i128::from(a.numerator) * i128::from(b.denominator);
        cross(self, other).cmp(&cross(other, self))
    }
}

impl PartialOrd for Width {
    fn partial_cmp(&self, other: &Self) -> Option<Ordering> {
        Some(self.cmp(other))
    }
}

impl FromStr for Width {
    type Err = Error;

    fn from_str(text: &str) -> Result<Self> {
        parse_rational(text)
            .ok_or("is not a number such as 2, 1.5 or 7/3")
            .and_then(|value| Self::from_exact(&value))
            .map_err(|cause| Error::Invalid(format!("'{text}' {cause}")))
    }
}

impl fmt::Display for Width {
    fn fmt(&self, out: &mut fmt::Formatter) -> fmt::Result {
        self.exact().fmt(out)
    }
}

/// The exact value of an integer, a decimal with an optional exponent, or a fraction of two.
pub(super) fn parse_rational(text: &str) -> Option<BigRational> {
    match text.split_once('/') {
        Some((above, below)) => {
            let below = parse_decimal(below.trim()).filter(|value| !value.is_zero())?;
            Some(parse_decimal(above.trim())? / below)
        }
        None => parse_decimal(text.trim()),
    }
}

fn parse_decimal(text: &str) -> Option<BigRational> {
    let (mantissa, exponent) = text.split_once(['e', 'E']).unwrap_or((text, "0"));
    let exponent = exponent.parse::<i32>().ok().filter(|e| (-400..=400).contains(e))?;
    let unsigned = mantissa.strip_prefix(['-', '+']).unwrap_or(mantissa);
    let (whole, fraction) = unsigned.split_once('.').unwrap_or((unsigned, ""));
    let digits = [whole, fraction].concat();
    if digits.len() > 400 || !digits.bytes().all(|byte| byte.is_ascii_digit()) {
        return None;
    }
    let size: BigInt = digits.parse().ok()?;
    let value = BigRational::from_integer(if mantissa.starts_with('-') { -size } else { size });
    Some(value * BigRational::from_integer(10.into()).pow(exponent - fraction.len() as i32))
}
