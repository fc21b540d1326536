//! The slab that a normal cuts around lattice points.

use super::vector::dot;
use num_integer::Integer;

/// A lattice point with coordinates in `0..=MAX_EXTENT`.
pub(crate) type GridPoint = [i32; 3];

/// Normals made from differences of such points are below 2⁴¹, and their heights below 2⁶².
pub(crate) const MAX_EXTENT: i64 = 1 << 19;

#[inline]
pub(crate) fn widen(point: GridPoint) -> [i64; 3] {
    point.map(i64::from)
}

/// The axis of the largest component; the first of equals.
#[inline]
pub(crate) fn dominant_axis<T: num_traits::Signed + PartialOrd + Copy>(vector: [T; 3]) -> usize {
    let [x, y, z] = vector.map(|component| component.abs());
    if x >= y && x >= z { 0 } else { 1 + usize::from(z > y) }
}

/// The integer direction nearest to `direction` whose largest component is ±`size`.
/// Without a direction it is the z axis.
#[inline]
pub(crate) fn round_direction(direction: [f64; 3], size: i64) -> [i64; 3] {
    let factor = size as f64 / direction[dominant_axis(direction)].abs();
    if !factor.is_normal() || direction.iter().any(|component| component.is_nan()) {
        return [0, 0, size];
    }
    direction.map(|component| (component * factor + 0.5f64.copysign(component)) as i64)
}

/// The points with `lower ≤ normal · point ≤ upper`.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(crate) struct Slab {
    pub normal: [i64; 3],
    pub lower: i64,
    pub upper: i64,
}

impl Slab {
    /// The thinnest slab around `points`, which must not be empty, with its lowest and highest point.
    #[inline]
    pub(crate) fn around(points: &[GridPoint], normal: [i64; 3]) -> (Self, [GridPoint; 2]) {
        let (mut lower, mut upper) = (i64::MAX, i64::MIN);
        let (mut lowest, mut highest) = (0, 0);
        for (index, &point) in points.iter().enumerate() {
            let height = dot(normal, widen(point));
            lowest = std::hint::select_unpredictable(height < lower, index, lowest);
            highest = std::hint::select_unpredictable(height > upper, index, highest);
            (lower, upper) = (lower.min(height), upper.max(height));
        }
        (Self { normal, lower, upper }, [points[lowest], points[highest]])
    }

    #[inline]
    pub(crate) fn height(&self, point: GridPoint) -> i64 {
        dot(self.normal, widen(point))
    }

    #[inline]
    pub(crate) fn contains(&self, point: GridPoint) -> bool {
        (self.lower..=self.upper).contains(&self.height(point))
    }

    #[inline]
    pub(crate) fn range(&self) -> i64 {
        self.upper - self.lower
    }

    /// The largest component of the normal: the axis width is `range / scale`.
    #[inline]
    pub(crate) fn scale(&self) -> i64 {
        self.normal[0].abs().max(self.normal[1].abs()).max(self.normal[2].abs())
    }

    /// The same lattice points, with coprime components in the normal.
    pub(crate) fn reduced(self) -> Self {
        let divisor = self.normal[0].gcd(&self.normal[1]).gcd(&self.normal[2]);
        Self {
            normal: self.normal.map(|component| component / divisor),
            lower: Integer::div_ceil(&self.lower, &divisor),
            upper: Integer::div_floor(&self.upper, &divisor),
        }
    }

    /// The same points, with the opposite normal.
    pub(crate) fn flipped(self) -> Self {
        Self { normal: self.normal.map(|c| -c), lower: -self.upper, upper: -self.lower }
    }
}
