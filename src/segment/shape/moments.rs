//! Sums over a set of surfels, from which its least-squares plane follows.

use crate::lattice::vector::{add, cross, dot, scale, sub, unit};
use crate::segment::OrientedPlane;

/// A prior normal weighs as much as so many points one voxel from the centre. More holds small
/// faces to a wrong normal; less lets a row of surfels turn the plane freely about itself.
const PRIOR_WEIGHT: f64 = 16.0;

/// A region in the making.
#[derive(Clone, Copy, Debug, Default, serde::Serialize, serde::Deserialize)]
pub(crate) struct Patch {
    pub moments: PointMoments,
    pub plane: OrientedPlane,
}

/// Running sums of points. They are taken about a nearby origin, so that nothing cancels.
pub(crate) struct PointSums {
    origin: [f64; 3],
    count: usize,
    first: [f64; 3],
    squares: [f64; 3],
    /// xy, yz and zx.
    products: [f64; 3],
}

impl PointSums {
    pub(crate) fn about(origin: [f64; 3]) -> Self {
        Self { origin, count: 0, first: [0.0; 3], squares: [0.0; 3], products: [0.0; 3] }
    }

    #[inline]
    pub(crate) fn add(&mut self, point: [f64; 3]) {
        let [x, y, z] = sub(point, self.origin);
        self.count += 1;
        self.first = add(self.first, [x, y, z]);
        self.squares = add(self.squares, [x * x, y * y, z * z]);
        self.products = add(self.products, [x * y, y * z, z * x]);
    }

    pub(crate) fn moments(&self) -> PointMoments {
        let count = self.count as f64;
        let mean = scale(self.first, 1.0 / count.max(1.0));
        let centred = |sums: [f64; 3], turn: usize| {
            std::array::from_fn(|k| sums[k] - self.first[k] * mean[(k + turn) % 3])
        };
        PointMoments {
            count: self.count,
            centre: add(self.origin, mean),
            squares: centred(self.squares, 0),
            products: centred(self.products, 1),
        }
    }
}

/// The centre of a set of points and their scatter about it.
#[derive(Clone, Copy, Debug, Default, serde::Serialize, serde::Deserialize)]
pub(crate) struct PointMoments {
    pub count: usize,
    pub centre: [f64; 3],
    squares: [f64; 3],
    products: [f64; 3],
}

impl PointMoments {
    pub(crate) fn union(&self, other: &Self) -> Self {
        let count = self.count + other.count;
        let share = other.count as f64 / count as f64;
        let gap = sub(other.centre, self.centre);
        let joined = |a: [f64; 3], b: [f64; 3], turn: usize| {
            let apart = |k: usize| self.count as f64 * share * gap[k] * gap[(k + turn) % 3];
            std::array::from_fn(|k| a[k] + b[k] + apart(k))
        };
        Self {
            count,
            centre: add(self.centre, scale(gap, share)),
            squares: joined(self.squares, other.squares, 0),
            products: joined(self.products, other.products, 1),
        }
    }

    fn scatter(&self, ridge: f64) -> [[f64; 3]; 3] {
        let ([xx, yy, zz], [xy, yz, zx]) = (self.squares.map(|s| s + ridge), self.products);
        [[xx, xy, zx], [xy, yy, yz], [zx, yz, zz]]
    }

    /// The variance of the points along a unit vector.
    pub(crate) fn variance(&self, along: [f64; 3]) -> f64 {
        let scatter = dot(along, self.scatter(0.0).map(|row| dot(row, along)));
        scatter.max(0.0) / self.count as f64
    }

    /// The mean squared distance of the points from `plane`.
    pub(crate) fn misfit(&self, plane: &OrientedPlane) -> f64 {
        self.variance(plane.normal) + plane.height(self.centre).powi(2)
    }

    /// The least-squares plane, which keeps to `prior` in the directions where the points are too
    /// few or too narrow to say. This is one step of inverse iteration from `prior`.
    pub(crate) fn plane(&self, prior: [f64; 3]) -> OrientedPlane {
        let [a, b, c] = self.scatter(PRIOR_WEIGHT);
        let solved = [cross(b, c), cross(c, a), cross(a, b)].map(|row| dot(row, prior));
        OrientedPlane::through(self.centre, unit(solved).unwrap_or([0.0, 0.0, 1.0]))
    }
}
