//! A slow change of brightness across a scan.

use crate::error::Error;
use std::fmt;
use std::str::FromStr;

/// A quadratic in x, y and z, each running from −1 to 1 across the cropped volume. It covers a
/// drift along any axis, and the cupping that beam hardening leaves.
///
/// It parses from, and prints as, the coefficients of `1, x, y, z, x², y², z², xy, yz, zx` in grey
/// values, with commas between them. Those left out at the end are 0.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct Drift(pub(crate) [f64; Drift::TERMS]);

impl Drift {
    pub(crate) const TERMS: usize = 10;

    /// What each coefficient multiplies at `voxel` of a volume of `shape`.
    pub(crate) fn terms(voxel: [f64; 3], shape: [usize; 3]) -> [f64; Self::TERMS] {
        let [x, y, z] = std::array::from_fn(|k| (2.0 * voxel[k] + 1.0) / shape[k] as f64 - 1.0);
        [1.0, x, y, z, x * x, y * y, z * z, x * y, y * z, z * x]
    }

    pub(crate) fn at(&self, voxel: [f64; 3], shape: [usize; 3]) -> f64 {
        self.0.iter().zip(Self::terms(voxel, shape)).map(|(weight, term)| weight * term).sum()
    }

    /// Takes it from a run of values along x that starts at the voxel `first`.
    pub(crate) fn subtract(&self, values: &mut [f32], first: [usize; 3], shape: [usize; 3]) {
        let [x, y, z] = first.map(|index| index as f64);
        let [before, level, after] = [-1.0, 0.0, 1.0].map(|step| self.at([x + step, y, z], shape));
        let (slope, bend) = ((after - before) / 2.0, (after + before) / 2.0 - level);
        for (value, step) in values.iter_mut().zip(0..) {
            *value -= (level + f64::from(step) * (slope + f64::from(step) * bend)) as f32;
        }
    }
}

impl FromStr for Drift {
    type Err = Error;

    fn from_str(text: &str) -> Result<Self, Error> {
        let finite = |part: &str| part.trim().parse().ok().filter(|real: &f64| real.is_finite());
        let numbers: Option<Vec<f64>> = text.split(',').map(finite).collect();
        let numbers = numbers.filter(|numbers| numbers.len() <= Self::TERMS).ok_or_else(|| {
            Error::Invalid(
                "give up to ten numbers: the coefficients of 1,x,y,z,x²,y²,z²,xy,yz,zx".into(),
            )
        })?;
        Ok(Self(std::array::from_fn(|term| numbers.get(term).copied().unwrap_or(0.0))))
    }
}

impl fmt::Display for Drift {
    fn fmt(&self, formatter: &mut fmt::Formatter) -> fmt::Result {
        formatter.write_str(&self.0.map(|weight| (weight + 0.0).to_string()).join(","))
    }
}
