//! The least Euclidean width, by a convex hull.
//!
//! Provot et al. visit every vertex-face and edge-edge pair of the points' hull. Those pairs are the
//! faces of the hull of the points' differences, and the width is the distance from the origin to
//! the nearest one. That hull is grown here only where it is nearest:
//!
//! 1. Start from a tetrahedron. The hull is symmetric, so only its upper half is needed, and what is
//!    built of that is inside the true hull: its nearest face is never farther than the width.
//! 2. Measure the points along that face's normal. If no difference is above the face, it is a face
//!    of the true hull, and its distance is the width.
//! 3. Else insert the highest difference, and repeat.

use crate::lattice::hull::{Face, Hull};
use crate::lattice::slab::{GridPoint, Slab, dominant_axis, round_direction, widen};
use crate::lattice::vector::{add, cross, dot, length, scale, sub};
use num_bigint::BigInt;

/// How lengths are measured.
#[derive(Clone, Copy)]
pub(super) enum Metric {
    /// In lattice units, with near ties settled exactly.
    Lattice,
    /// With these duals of the physical steps.
    Physical([[f64; 3]; 3]),
}

impl Metric {
    /// The distance between the planes `normal · point = 0` and `normal · point = offset`.
    #[inline]
    pub(super) fn distance(&self, normal: [i64; 3], offset: i64) -> f64 {
        let [a, b, c] = normal.map(|component| component as f64);
        let physical = match *self {
            Self::Lattice => [a, b, c],
            Self::Physical([x, y, z]) => add(add(scale(x, a), scale(y, b)), scale(z, c)),
        };
        offset as f64 / length(physical)
    }
}

/// Finds least Euclidean widths, and keeps its memory from one set of points to the next.
#[derive(Clone, Debug, Default)]
pub(crate) struct EuclideanWidth {
    hull: Hull,
    /// From the origin to each face, negative while the origin is outside.
    distances: Vec<f64>,
}

impl EuclideanWidth {
    /// The least width of `points`, where one step along each axis is the vector in `steps`.
    /// `hint` is a normal in index space, and affects only the speed.
    pub(crate) fn measure(
        &mut self,
        points: &[GridPoint],
        steps: &[[f64; 3]; 3],
        hint: [f64; 3],
    ) -> f64 {
        if points.len() < 4 {
            return 0.0;
        }
        let faces: [_; 3] = std::array::from_fn(|k| cross(steps[(k + 1) % 3], steps[(k + 2) % 3]));
        let volume = dot(steps[0], faces[0]);
        let metric = Metric::Physical(faces.map(|face| scale(face, volume.recip())));
        let mut found = self.start(points, hint, &metric);
        loop {
            match found {
                Some(slab) => return metric.distance(slab.normal, slab.range()),
                None => found = self.grow(points, &metric),
            }
        }
    }

    /// Makes the first tetrahedron, or returns a slab of no width when the points offer none.
    pub(super) fn start(
        &mut self,
        points: &[GridPoint],
        hint: [f64; 3],
        metric: &Metric,
    ) -> Option<Slab> {
        let across = |normal: [i64; 3]| {
            let (slab, [lowest, highest]) = Slab::around(points, normal);
            if slab.range() == 0 { Err(slab) } else { Ok(widen(sub(highest, lowest))) }
        };
        let up = round_direction(hint, 16);
        let mut side = [0; 3];
        side[(dominant_axis(up) + 1) % 3] = 1;
        let corners = across(cross(up, side)).and_then(|first| {
            let second = across(cross(first, up))?;
            // The differences are symmetric, so half the normals suffice. A point far below
            // leaves the upper faces as they are, and saves building the lower ones.
            let normal = cross(first, second);
            let mut far = [0; 3];
            far[dominant_axis(normal)] =
                -first[dominant_axis(first)].abs().max(second[dominant_axis(second)].abs());
            Ok([first, scale(first, -1), second, far])
        });
        match corners {
            Ok(corners) => self.hull.reset(corners),
            Err(flat) => return Some(flat),
        }
        self.measure_newest(metric);
        None
    }

    /// Adds the difference that is highest above the nearest face, or returns the thinnest slab
    /// when there is none. `points` may have grown since the last call.
    pub(super) fn grow(&mut self, points: &[GridPoint], metric: &Metric) -> Option<Slab> {
        let nearest = self.nearest_face(metric);
        let Face { normal, offset, .. } = self.hull.faces()[nearest];
        let (slab, [lowest, highest]) = Slab::around(points, normal);
        if slab.range() <= offset {
            return Some(slab);
        }
        self.hull.insert(widen(sub(highest, lowest)), nearest);
        self.measure_newest(metric);
        None
    }

    fn measure_newest(&mut self, metric: &Metric) {
        let faces = self.hull.faces();
        self.distances.resize(faces.len(), 0.0);
        for &index in self.hull.newest() {
            let face = &faces[index as usize];
            self.distances[index as usize] = metric.distance(face.normal, face.offset);
        }
    }

    fn nearest_face(&self, metric: &Metric) -> usize {
        let faces = self.hull.faces();
        let (mut nearest, mut least) = (0, f64::INFINITY);
        for (index, (face, &distance)) in faces.iter().zip(&self.distances).enumerate() {
            let nearer = !face.removed & (distance < least);
            (nearest, least) =
                std::hint::select_unpredictable(nearer, (index, distance), (nearest, least));
        }
        // Floats cannot order faces that are all but equally near, so integers do.
        if matches!(metric, Metric::Lattice) && least > 0.0 {
            for (index, (face, &distance)) in faces.iter().zip(&self.distances).enumerate() {
                let tied = !face.removed && index != nearest && distance <= least * (1.0 + 1e-12);
                if tied && is_nearer(face, &faces[nearest]) {
                    nearest = index;
                }
            }
        }
        nearest
    }
}

fn is_nearer(a: &Face, b: &Face) -> bool {
    let product = |offset: i64, normal: [i64; 3]| {
        let normal = normal.map(i128::from);
        BigInt::from(i128::from(offset).pow(2)) * dot(normal, normal)
    };
    product(a.offset, b.normal) < product(b.offset, a.normal)
}
