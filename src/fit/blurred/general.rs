//! The least axis width in any dimension, by the dual simplex of [`Simplex`] on larger integers.

use super::{Goal, Simplex};
use crate::fit::cloud::Cloud;
use crate::fit::{Rational, Width};
use crate::lattice::linear::{ExactInteger, fits_i128, product};
use crate::lattice::slab::Slab;
use num_bigint::BigInt;
use num_integer::Integer;
use num_traits::{Signed, ToPrimitive, Zero};

/// The points with `lower ≤ normal · point ≤ upper`, in any dimension.
#[derive(Clone, Debug)]
pub(in crate::fit) struct Hyperslab {
    pub normal: Vec<BigInt>,
    pub lower: BigInt,
    pub upper: BigInt,
}

impl Hyperslab {
    /// The slab of least axis width around `cloud`, which must not be empty.
    pub(in crate::fit) fn thinnest(cloud: &Cloud) -> Self {
        let axes = 0..cloud.dimension;
        // Of the many slabs around points on a line, one that faces an axis reads best.
        let first = cloud.point(0);
        if let Some(axis) =
            axes.clone().rfind(|&k| cloud.points().all(|point| point[k] == first[k]))
        {
            let normal = axes.map(|k| BigInt::from(u8::from(k == axis))).collect();
            return Self { normal, lower: first[axis].into(), upper: first[axis].into() };
        }
        let slabs = axes.rev().filter_map(|axis| Self::along(cloud, axis, None));
        slabs.min_by_key(Self::width).expect("without a limit every axis has a slab").reduced()
    }

    /// The thinnest slab whose dominant axis is `axis`, unless it is wider than `limit`.
    pub(in crate::fit) fn along(cloud: &Cloud, axis: usize, limit: Option<Width>) -> Option<Self> {
        if cloud.dimension == 3 {
            let (points, goal) = (cloud.triples(), limit.map_or(Goal::Least, Goal::LeastWithin));
            Simplex::new(axis).solve(&mut vec![points[0]], points, goal).map(Self::from)
        } else if fits_i128(cloud.dimension, cloud.extent(), 1) {
            solve::<i128>(cloud, axis, limit)
        } else {
            solve::<BigInt>(cloud, axis, limit)
        }
    }

    pub(in crate::fit) fn width(&self) -> Rational {
        Rational::new(
            &self.upper - &self.lower,
            self.normal.iter().map(Signed::abs).max().unwrap_or_default(),
        )
    }

    pub(in crate::fit) fn inliers(&self, cloud: &Cloud) -> Vec<u32> {
        let narrow = |value: &BigInt| value.to_i64().map(i128::from);
        let normal: Option<Vec<i128>> = self.normal.iter().map(narrow).collect();
        match (normal, self.lower.to_i128(), self.upper.to_i128()) {
            (Some(normal), Some(lower), Some(upper)) => {
                cloud.find(|point| (lower..=upper).contains(&product(&normal, point)))
            }
            _ => cloud
                .find(|point| (&self.lower..=&self.upper).contains(&&product(&self.normal, point))),
        }
    }

    /// With coprime components in the normal. Both faces must touch lattice points.
    fn reduced(self) -> Self {
        let divisor = self.normal.iter().fold(BigInt::zero(), |divisor, next| divisor.gcd(next));
        let normal = self.normal.iter().map(|component| component / &divisor).collect();
        Self { normal, lower: self.lower / &divisor, upper: self.upper / &divisor }
    }
}

impl From<Slab> for Hyperslab {
    fn from(Slab { normal, lower, upper }: Slab) -> Self {
        Self { normal: normal.map(BigInt::from).into(), lower: lower.into(), upper: upper.into() }
    }
}

fn solve<T: ExactInteger>(cloud: &Cloud, axis: usize, limit: Option<Width>) -> Option<Hyperslab> {
    // The unknowns are the width and then the slopes of the axes after `axis`, in a ring.
    let size = cloud.dimension;
    let unit = |k: usize, value: i64| (0..size).map(move |j| if j == k { value } else { 0 });
    let mut edges: Vec<Vec<T>> = (0..size).map(|k| unit(k, 1).map(T::from).collect()).collect();
    let mut bounds: Vec<i64> = (0..size).map(|k| -i64::from(k > 0)).collect();
    let mut determinant = T::one();
    loop {
        let unknown = |j: usize| {
            edges
                .iter()
                .zip(&bounds)
                .fold(T::zero(), |sum, (edge, &bound)| sum + T::from(bound) * &edge[j])
        };
        let mut normal: Vec<T> = (0..size).map(unknown).collect();
        let width = std::mem::replace(&mut normal[0], determinant.clone());
        let exceeds = |limit: Width| {
            width.clone().into() * limit.denominator()
                > determinant.clone().into() * limit.numerator()
        };
        if limit.is_some_and(exceeds) {
            return None;
        }
        let (row, bound): (Vec<i64>, i64) = match (1..size).find(|&j| normal[j].abs() > determinant)
        {
            Some(j) => (unit(j, if normal[j].is_positive() { -1 } else { 1 }).collect(), -1),
            None => {
                normal.rotate_right(axis);
                let heights: Vec<T> = cloud.points().map(|point| product(&normal, point)).collect();
                let (lower, lowest) = heights.iter().zip(cloud.points()).min()?;
                let (upper, highest) = heights.iter().zip(cloud.points()).max()?;
                if upper.clone() - lower <= width {
                    let normal = normal.into_iter().map(T::into).collect();
                    return Some(Hyperslab {
                        normal,
                        lower: lower.clone().into(),
                        upper: upper.clone().into(),
                    });
                }
                let along =
                    |j: usize| i64::from(highest[(axis + j) % size] - lowest[(axis + j) % size]);
                ((0..size).map(|j| if j == 0 { 1 } else { -along(j) }).collect(), along(0))
            }
        };
        let rates: Vec<T> = edges.iter().map(|edge| product(edge, &row)).collect();
        let step = |k: usize, other: usize| {
            let rate = &rates[other];
            edges[k].iter().map(move |component| component.clone() * rate)
        };
        let rising = (0..size).filter(|&k| rates[k].is_positive());
        let leaving = rising.min_by(|&a, &b| step(a, b).cmp(step(b, a)))?;
        // As in Bareiss's elimination, the old determinant divides these exactly.
        let turned =
            |k: usize| step(k, leaving).zip(step(leaving, k)).map(|(a, b)| (a - b) / &determinant);
        edges = (0..size)
            .map(|k| if k == leaving { edges[k].clone() } else { turned(k).collect() })
            .collect();
        bounds[leaving] = bound;
        determinant = rates[leaving].clone();
    }
}
