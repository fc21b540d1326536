//! Annuli with a rational centre and rational radii, and exact counts of their points.

use crate::fit::cloud::Cloud;
use crate::fit::{Rational, Width};
use num_bigint::BigInt;
use num_traits::ToPrimitive;

/// The point `position / scale`, at most 2²⁴ from the origin along each axis.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(in crate::fit) struct Centre {
    pub position: [i64; 2],
    /// At most 2³⁶, so that squared distances are below 2¹²³.
    pub scale: i64,
}

impl Centre {
    /// The same point in units fine enough to place a radius, and that measure `width` exactly if they can.
    fn refined(self, width: Width) -> Self {
        let room = (1 << 36) / self.scale;
        let factor = if width.denominator() <= room { width.denominator() } else { 1 };
        let factor = factor << (room / factor).ilog2();
        Self { position: self.position.map(|value| value * factor), scale: self.scale * factor }
    }

    fn squared_distance(&self, point: &[i32]) -> i128 {
        let along =
            |axis: usize| i128::from(i64::from(point[axis]) * self.scale - self.position[axis]);
        along(0).pow(2) + along(1).pow(2)
    }
}

/// The points whose distance from `centre` is within `inner..=inner + width`.
#[derive(Clone, Debug)]
pub(in crate::fit) struct Ring {
    pub centre: Centre,
    pub inner: Rational,
    pub width: Rational,
}

impl Ring {
    /// The ring of `width` around `centre` that holds the most points.
    pub(super) fn fullest(cloud: &Cloud, centre: Centre, width: Width) -> (Self, usize) {
        let centre = centre.refined(width);
        let mut squares: Vec<i128> =
            cloud.points().map(|point| centre.squared_distance(point)).collect();
        squares.sort_unstable();
        let (mut best, mut end) = (0..1, 0);
        for (first, square) in squares.iter().enumerate() {
            let outer = (square.isqrt() + i128::from(width.times(centre.scale))).pow(2);
            while squares.get(end).is_some_and(|&next| next <= outer) {
                end += 1;
            }
            if end > first + best.len() {
                best = first..end;
            }
        }
        (Self::between(centre, squares[best.start], squares[best.end - 1], width), best.len())
    }

    /// A ring around `centre` that holds all of `cloud`: of `width` if that is enough.
    pub(in crate::fit) fn around(cloud: &Cloud, centre: Centre, width: Width) -> Self {
        let centre = centre.refined(width);
        let squares = cloud.points().map(|point| centre.squared_distance(point));
        let (least, most) = squares.fold((i128::MAX, 0), |(a, b), next| (a.min(next), b.max(next)));
        Self::between(centre, least, most, width)
    }

    /// The ring with the simplest radii that holds the squared distances `least` and `most`.
    fn between(centre: Centre, least: i128, most: i128, width: Width) -> Self {
        let (nearest, farthest) =
            (least.isqrt(), most.isqrt() + i128::from(most.isqrt().pow(2) < most));
        let scale = i128::from(centre.scale);
        let lowest = farthest - i128::from(width.times(centre.scale));
        let length = |units: i128| Rational::new(units.into(), scale.into());
        if lowest > nearest {
            // Too wide as it is: round outwards, by a sliver of the excess.
            let unit = 1 << ((lowest - nearest) / 256).max(1).ilog2();
            let (inner, outer) = (nearest / unit * unit, (farthest + unit - 1) / unit * unit);
            return Self {
                centre,
                inner: length(inner),
                width: length(outer - inner).max(width.exact()),
            };
        }
        let units = (0..=scale.trailing_zeros()).map(|halvings| scale >> halvings);
        let inner = units.map(|unit| nearest / unit * unit).find(|&inner| inner >= lowest);
        Self { centre, inner: length(inner.unwrap_or(nearest)), width: width.exact() }
    }

    pub(super) fn inliers(&self, cloud: &Cloud) -> Vec<u32> {
        let square = |radius: &Rational| (radius * BigInt::from(self.centre.scale)).pow(2);
        let ends = [square(&self.inner).ceil(), square(&(&self.inner + &self.width)).floor()];
        let [least, most] = ends.map(|end| end.to_integer().to_i128().unwrap_or(i128::MAX));
        cloud.find(|point| (least..=most).contains(&self.centre.squared_distance(point)))
    }
}
