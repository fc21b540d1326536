//! Planes and hyperplanes with the most inliers: options in, results out.

use super::blurred::Hyperslab;
use super::cloud::Cloud;
use super::consensus::Consensus;
use super::{DEFAULT_WORK_LIMIT, Points, Rational, Width, approx, consensus};
use crate::error::Result;
use crate::named::Named;
use crate::progress::Progress;

/// How a plane or hyperplane is found.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, clap::ValueEnum)]
#[non_exhaustive]
pub enum Method {
    /// Branch and bound: a proof, or past the work limit the best plane and a bound
    #[default]
    Exact,
    /// The sweep of Zrour et al., in 2D and 3D: optimal, but cubic in the number of points
    Sweep,
    /// Every choice of support points (Ngo): optimal, but only for small sets
    Exhaustive,
    /// Facets of thin Delaunay cells (Ngo): a heuristic
    Delaunay,
    /// At least the optimal count, in a slab at most 5 epsilon wider
    Approx,
}

impl Named for Method {
    const VALUES: &[Self] =
        &[Self::Exact, Self::Sweep, Self::Exhaustive, Self::Delaunay, Self::Approx];

    fn name(self) -> &'static str {
        match self {
            Self::Exact => "exact",
            Self::Sweep => "sweep",
            Self::Exhaustive => "exhaustive",
            Self::Delaunay => "delaunay",
            Self::Approx => "approx",
        }
    }
}

/// What [`planes`] looks for. Lengths are in the coordinates of the input.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct PlaneOptions {
    /// The width along the dominant axis. The default is one grid step.
    pub width: Option<Width>,
    /// The default is [`Method::Exact`].
    pub method: Method,
    /// The error of [`Method::Approx`]. The default is one grid step, or 1/256 of the points' extent if that is more.
    pub epsilon: Option<Width>,
    /// How many planes to take in turn, each from the points that are left. The default is 1.
    pub count: usize,
    /// How many tests of a point the exact and approximate methods may spend on each plane.
    pub work_limit: u64,
}

impl Default for PlaneOptions {
    fn default() -> Self {
        Self {
            width: None,
            method: Method::Exact,
            epsilon: None,
            count: 1,
            work_limit: DEFAULT_WORK_LIMIT,
        }
    }
}

/// The thinnest slab `lower ≤ normal · point ≤ upper` around a consensus set, in the coordinates of the input.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Plane {
    /// Coprime integers, with a positive one among the largest.
    pub normal: Vec<Rational>,
    /// The least value of `normal · point` over the inliers.
    pub lower: Rational,
    /// The greatest value of `normal · point` over the inliers.
    pub upper: Rational,
    /// The width used: `upper − lower ≤ width · max |normal|`. Only [`Method::Approx`] can exceed the width asked.
    pub width: Rational,
    /// How many points were searched: those that no earlier plane took.
    pub points: usize,
    /// The indices of the searched points in the slab, rising.
    pub inliers: Vec<usize>,
    /// No slab of this `width` holds more of the searched points.
    pub upper_bound: usize,
}

impl Plane {
    /// Whether it is proved that no slab of this width holds more points.
    pub fn is_optimal(&self) -> bool {
        self.inliers.len() == self.upper_bound
    }
}

/// The plane that holds the most of `points`, then the plane that holds the most of the rest, and
/// so on: `options.count` planes, or fewer when no point is left. In 2D a plane is a line.
pub fn planes(
    points: &Points,
    options: &PlaneOptions,
    progress: &dyn Progress,
) -> Result<Vec<Plane>> {
    let width = points.in_steps(options.width, "--width")?.unwrap_or_default();
    let epsilon = approx::epsilon(points, options.epsilon, options.method == Method::Approx)?;
    let found = points.cloud.extract(options.count, |cloud| {
        let found = match options.method {
            Method::Exact => consensus::exact(cloud, width, options.work_limit, progress)?,
            Method::Sweep => {
                Consensus::proved(consensus::sweep(cloud, width, false, progress)?.concat())
            }
            Method::Exhaustive => Consensus::proved(consensus::exhaustive(cloud, width, progress)?),
            Method::Delaunay => Consensus {
                members: consensus::delaunay(cloud, width, progress)?,
                upper_bound: cloud.len(),
            },
            Method::Approx => Consensus::proved(approx::plane(
                cloud,
                width,
                epsilon,
                options.work_limit,
                progress,
            )?),
        };
        Ok(describe(points, cloud, &found, width))
    })?;
    Ok(found.into_iter().map(|(plane, inliers)| Plane { inliers, ..plane }).collect())
}

/// One plane for each largest consensus set of `points`, by the sweep, in 2D or 3D.
/// The default `width` is one grid step.
pub fn optimal_planes(
    points: &Points,
    width: Option<Width>,
    progress: &dyn Progress,
) -> Result<Vec<Plane>> {
    let width = points.in_steps(width, "--width")?.unwrap_or_default();
    let plane = |members: Vec<u32>| {
        progress.step(0)?;
        let (plane, inliers) = describe(points, &points.cloud, &Consensus::proved(members), width);
        Ok(Plane { inliers: inliers.into_iter().map(|index| index as usize).collect(), ..plane })
    };
    consensus::sweep(&points.cloud, width, true, progress)?.into_iter().map(plane).collect()
}

/// The plane around what was `found` in `cloud`, and its inliers there. The bound found holds for the width `asked`.
fn describe(points: &Points, cloud: &Cloud, found: &Consensus, asked: Width) -> (Plane, Vec<u32>) {
    let slab = Hyperslab::thinnest(&cloud.select(&found.members));
    let inliers = slab.inliers(cloud);
    let width = slab.width().max(asked.exact());
    let upper_bound = if width == asked.exact() { found.upper_bound } else { cloud.len() };
    let normal: Vec<Rational> = slab.normal.into_iter().map(Rational::from).collect();
    let [lower, upper] =
        [slab.lower, slab.upper].map(|height| points.height(&normal, height.into()));
    let width = points.length(width);
    (
        Plane {
            normal,
            lower,
            upper,
            width,
            points: cloud.len(),
            inliers: Vec::new(),
            upper_bound,
        },
        inliers,
    )
}
