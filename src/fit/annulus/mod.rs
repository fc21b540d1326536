//! The annulus of a given width that holds the most points (the problem of Phan et al.).
//!
//! As in the paper, centres are searched in a bounded range, and bounds hold for that range.

mod bound;
mod ring;
mod search;

pub(super) use ring::{Centre, Ring};

use super::{DEFAULT_WORK_LIMIT, Points, Rational, Width, approx};
use crate::error::Result;
use crate::named::Named;
use crate::progress::Progress;
use num_bigint::BigInt;

/// How an annulus is found.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, clap::ValueEnum)]
#[non_exhaustive]
pub enum AnnulusMethod {
    /// Branch and bound at the true width: a proof, or the best annulus and a bound
    #[default]
    Exact,
    /// At least the optimal count, in an annulus that is a little wider (Phan et al.)
    Approx,
}

impl Named for AnnulusMethod {
    const VALUES: &[Self] = &[Self::Exact, Self::Approx];

    fn name(self) -> &'static str {
        match self {
            Self::Exact => "exact",
            Self::Approx => "approx",
        }
    }
}

/// What [`annuli`] looks for. Lengths are in the coordinates of the input.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct AnnulusOptions {
    /// The outer radius less the inner one. The default is one grid step.
    pub width: Option<Width>,
    /// The default is [`AnnulusMethod::Exact`].
    pub method: AnnulusMethod,
    /// The error of [`AnnulusMethod::Approx`], whose annulus is at most `5 · epsilon · extent / radius` wider.
    /// The default is one grid step, or 1/256 of the points' extent if that is more.
    pub epsilon: Option<Width>,
    /// How far outside the points' bounding box a centre may lie. The default is the box's longer side.
    pub margin: Option<Width>,
    /// How many annuli to take in turn, each from the points that are left. The default is 1.
    pub count: usize,
    /// How many tests of a point may be spent on each annulus.
    pub work_limit: u64,
}

impl Default for AnnulusOptions {
    fn default() -> Self {
        Self {
            width: None,
            method: AnnulusMethod::Exact,
            epsilon: None,
            margin: None,
            count: 1,
            work_limit: DEFAULT_WORK_LIMIT,
        }
    }
}

/// The points whose distance from `center` is within `radius ± width / 2`, in the coordinates of the input.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Annulus {
    /// `(x, y)`.
    pub center: [Rational; 2],
    /// Halfway between the two circles, and at least `width / 2`.
    pub radius: Rational,
    /// The width used. Only [`AnnulusMethod::Approx`] can exceed the width asked.
    pub width: Rational,
    /// The least and greatest x, and the least and greatest y, of the centres that were searched.
    pub center_range: [[Rational; 2]; 2],
    /// How many points were searched: those that no earlier annulus took.
    pub points: usize,
    /// The indices of the searched points in the annulus, rising.
    pub inliers: Vec<usize>,
    /// No annulus of this `width` with a centre in `center_range` holds more of the searched points.
    pub upper_bound: usize,
}

impl Annulus {
    /// Whether it is proved that no annulus of this width with a centre in range holds more points.
    pub fn is_optimal(&self) -> bool {
        self.inliers.len() == self.upper_bound
    }
}

/// The annulus that holds the most of `points`, which have two coordinates, then the one that holds
/// the most of the rest, and so on: `options.count` annuli, or fewer when no point is left.
pub fn annuli(
    points: &Points,
    options: &AnnulusOptions,
    progress: &dyn Progress,
) -> Result<Vec<Annulus>> {
    points.require_dimension(2, "an annulus")?;
    let width = points.in_steps(options.width, "--width")?.unwrap_or_default();
    let epsilon =
        approx::epsilon(points, options.epsilon, options.method == AnnulusMethod::Approx)?;
    let margin = points.in_steps(options.margin, "--margin")?;
    let margin = margin.map_or(points.cloud.extent(), |margin| margin.to_f64().ceil() as i64);
    let range = [0, 1].map(|axis| [-margin, points.cloud.side(axis) + margin]);
    let middle = Centre { position: range.map(|[first, last]| first + last), scale: 2 };
    let found = points.cloud.extract(options.count, |cloud| {
        let whole = Ring::around(cloud, middle, width);
        let (ring, bound) = match options.method {
            _ if whole.width == width.exact() => (whole, None),
            AnnulusMethod::Exact => {
                search::search(cloud, width, range, options.work_limit, progress)
                    .map(|(ring, bound)| (ring, Some(bound)))?
            }
            AnnulusMethod::Approx => {
                (approx::annulus(cloud, width, epsilon, range, options.work_limit, progress)?, None)
            }
        };
        let inliers = ring.inliers(cloud);
        // An annulus that is never below the optimum is optimal if it needs no more than the width asked.
        let proved = if ring.width == width.exact() { inliers.len() } else { cloud.len() };
        let Centre { position, scale } = ring.centre;
        let annulus = Annulus {
            center: [0, 1].map(|axis| {
                points.position(axis, Rational::new(position[axis].into(), scale.into()))
            }),
            radius: points.length(ring.inner + &ring.width / BigInt::from(2)),
            width: points.length(ring.width),
            center_range: [0, 1]
                .map(|axis| range[axis].map(|end| points.position(axis, BigInt::from(end).into()))),
            points: cloud.len(),
            inliers: Vec::new(),
            upper_bound: bound.unwrap_or(proved).max(inliers.len()),
        };
        Ok((annulus, inliers))
    })?;
    Ok(found.into_iter().map(|(annulus, inliers)| Annulus { inliers, ..annulus }).collect())
}
