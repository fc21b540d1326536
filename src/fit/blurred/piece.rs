//! The thinnest plane around a set of points that grows.

use super::euclidean::{EuclideanWidth, Metric};
use super::simplex::{Goal, Simplex};
use crate::error::Result;
use crate::fit::points::check_extent;
use crate::fit::{Points, Rational, Width};
use crate::lattice::slab::{GridPoint, Slab, dominant_axis};
use crate::lattice::vector::dot;
use crate::named::Named;
use crate::progress::Progress;
use num_bigint::BigInt;

/// How the width of a blurred piece is measured.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, clap::ValueEnum)]
#[non_exhaustive]
pub enum Norm {
    /// Along the normal
    #[default]
    L2,
    /// Along the dominant axis
    Linf,
}

impl Named for Norm {
    const VALUES: &[Self] = &[Self::L2, Self::Linf];

    fn name(self) -> &'static str {
        match self {
            Self::L2 => "l2",
            Self::Linf => "linf",
        }
    }
}

/// The optimal bounding plane: every point has `lower ≤ normal · point ≤ upper`.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Blurred {
    /// `(a, b, c)`: coprime, with its largest component positive.
    pub normal: [i64; 3],
    /// In the coordinates of the input.
    pub lower: Rational,
    /// In the coordinates of the input.
    pub upper: Rational,
    /// `μ ≤ normal · point < μ + ω` for points counted in grid steps.
    pub mu: i128,
    /// The arithmetic thickness `ω`.
    pub omega: i64,
    /// The least width, in the coordinates of the input.
    pub width: f64,
    /// The square of the width, which is rational under both norms.
    squared: Rational,
}

impl Blurred {
    /// Whether the least width is at most `width`, decided exactly.
    pub fn fits(&self, width: Width) -> bool {
        self.squared <= width.exact().pow(2)
    }
}

/// The plane of least width around `points`, which have three coordinates.
pub fn blurred(points: &Points, norm: Norm, progress: &dyn Progress) -> Result<Blurred> {
    points.require_dimension(3, "a blurred piece")?;
    let mut piece = BlurredPiece::new(norm);
    piece.points = points.cloud.triples().to_vec();
    for (axis, coordinate) in points.point(0).enumerate() {
        piece.origin[axis] = coordinate - i64::from(piece.points[0][axis]);
    }
    let slab = piece.solve(progress)?;
    Ok(piece.describe(slab, points.step()))
}

/// A blurred piece that takes one point at a time, and resumes its search from where it was.
///
/// ```
/// use voxplane::fit::{BlurredPiece, Norm};
///
/// let mut piece = BlurredPiece::new(Norm::Linf);
/// for corner in [[0, 0, 0], [10, 0, 0], [0, 10, 0]] {
///     assert_eq!(piece.add(corner)?.width, 0.0);
/// }
/// assert_eq!(piece.add([10, 10, 1])?.width, 0.5);
/// # Ok::<(), voxplane::Error>(())
/// ```
#[derive(Clone, Debug)]
pub struct BlurredPiece {
    origin: [i64; 3],
    /// The least and the greatest coordinate along each axis.
    spans: [[i64; 2]; 3],
    points: Vec<GridPoint>,
    slab: Option<Slab>,
    solver: Solver,
}

#[derive(Clone, Debug)]
enum Solver {
    /// `started` is false while the points offer no tetrahedron.
    Hull {
        search: EuclideanWidth,
        started: bool,
    },
    Programs {
        by_axis: Vec<Simplex>,
        support: Vec<GridPoint>,
    },
}

impl BlurredPiece {
    /// A piece without points.
    pub fn new(norm: Norm) -> Self {
        let solver = match norm {
            Norm::L2 => Solver::Hull { search: EuclideanWidth::default(), started: false },
            Norm::Linf => Solver::Programs {
                by_axis: (0..3).rev().map(Simplex::new).collect(),
                support: Vec::new(),
            },
        };
        Self {
            origin: [0; 3],
            spans: [[i64::MAX, i64::MIN]; 3],
            points: Vec::new(),
            slab: None,
            solver,
        }
    }

    /// Adds `point`, and returns the optimal bounding plane of all points so far.
    /// Fails, and adds nothing, when they would span more than 2¹⁹ along an axis.
    pub fn add(&mut self, point: [i64; 3]) -> Result<Blurred> {
        let mut spans = self.spans;
        for (axis, [least, most]) in spans.iter_mut().enumerate() {
            (*least, *most) = (point[axis].min(*least), point[axis].max(*most));
            check_extent(axis, *least, *most)?;
        }
        self.spans = spans;
        if self.points.is_empty() {
            self.origin = point;
        }
        let local = std::array::from_fn(|axis| (point[axis] - self.origin[axis]) as i32);
        self.points.push(local);
        let slab = match self.slab {
            Some(slab) if slab.contains(local) => slab,
            _ => self.solve(&())?,
        };
        self.slab = Some(slab);
        Ok(self.describe(slab, Width::ONE))
    }

    fn solve(&mut self, progress: &dyn Progress) -> Result<Slab> {
        let points = &self.points;
        match &mut self.solver {
            Solver::Hull { search, started } => {
                if !*started
                    && let Some(flat) = search.start(points, [1.0, 0.0, 0.0], &Metric::Lattice)
                {
                    return Ok(flat);
                }
                *started = true;
                loop {
                    if let Some(slab) = search.grow(points, &Metric::Lattice) {
                        return Ok(slab);
                    }
                    progress.step(0)?;
                }
            }
            Solver::Programs { by_axis, support } => {
                if support.is_empty() {
                    support.push(points[0]);
                }
                let slabs = by_axis
                    .iter_mut()
                    .filter_map(|program| program.solve(support, points, Goal::Least));
                let cross = |a: &Slab, b: &Slab| i128::from(a.range()) * i128::from(b.scale());
                Ok(slabs
                    .min_by(|a, b| cross(a, b).cmp(&cross(b, a)))
                    .expect("without a limit every axis has a slab"))
            }
        }
    }

    fn describe(&self, slab: Slab, step: Width) -> Blurred {
        let upright =
            if slab.normal[dominant_axis(slab.normal)] < 0 { slab.flipped() } else { slab };
        let slab = upright.reduced();
        let normal = slab.normal.map(i128::from);
        let mu = i128::from(slab.lower) + dot(normal, self.origin.map(i128::from));
        let norm_squared = match self.solver {
            Solver::Hull { .. } => dot(normal, normal),
            Solver::Programs { .. } => i128::from(slab.scale()).pow(2),
        };
        let range = step.exact() * BigInt::from(slab.range());
        let lower = step.exact() * BigInt::from(mu);
        Blurred {
            normal: slab.normal,
            upper: &lower + &range,
            lower,
            mu,
            omega: slab.range() + 1,
            width: slab.range() as f64 / (norm_squared as f64).sqrt() * step.to_f64(),
            squared: range.pow(2) / BigInt::from(norm_squared),
        }
    }
}
