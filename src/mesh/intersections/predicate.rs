//! Whether two triangles pass through each other, decided by exact signs.
//!
//! Coordinates are multiples of 2⁻²⁴ that differ by less than 2¹⁷. So a difference is exact in 64-bit
//! floats and has 41 bits as an integer, and a determinant of three has at most 126.

use crate::lattice::vector::{cross, dot, sub};
use crate::mesh::float::widen;

/// Steps of a coordinate in one voxel. A 32-bit float from a half up is on this grid already.
const GRID: f32 = (1 << 24) as f32;

/// Rounding changes a determinant by less than this times the cube of its largest entry. Its six
/// terms each pass through five roundings of 2⁻⁵³, which comes to a third of this.
const ROUNDING: f64 = 1e-14;

#[derive(Clone, Copy)]
pub(super) struct GridTriangle {
    vertices: [u32; 3],
    points: [[f32; 3]; 3],
    /// No side is longer on any axis.
    extent: f32,
}

impl GridTriangle {
    #[inline]
    pub(super) fn new(vertices: [u32; 3], mut points: [[f32; 3]; 3], extent: f32) -> Self {
        for c in points.as_flattened_mut().iter_mut().filter(|c| c.abs() < 0.5) {
            *c = (*c * GRID) as i32 as f32 / GRID;
        }
        Self { vertices, points, extent }
    }

    /// Whether an edge of one passes through the inside of the other. Their boxes must be less than
    /// a voxel apart.
    #[inline]
    pub(super) fn intersects(&self, other: &Self) -> bool {
        let [a, b, c] = other.vertices;
        let matches = |vertex| {
            u32::from(vertex == a) | u32::from(vertex == b) << 1 | u32::from(vertex == c) << 2
        };
        let [first, second, third] = self.vertices;
        let shared = matches(first) | matches(second) << 3 | matches(third) << 6;
        // Two triangles on one edge meet nowhere else.
        if shared & shared.wrapping_sub(1) != 0 {
            return false;
        }
        let longest = f64::from(self.extent + other.extent + 1.0);
        let signs = SignTest { doubt: ROUNDING * longest * longest * longest };
        if shared == 0 {
            return signs.pierces(self, other) || signs.pierces(other, self);
        }
        let at = shared.trailing_zeros() as usize;
        signs.wedges_overlap(self.sides_from(at / 3), other.sides_from(at % 3))
    }

    #[inline]
    fn sides_from(&self, corner: usize) -> [[f64; 3]; 2] {
        let side = |end: usize| sub(widen(self.points[end % 3]), widen(self.points[corner]));
        [side(corner + 1), side(corner + 2)]
    }
}

/// Signs of determinants, from floats where those are beyond `doubt` and else from integers.
#[derive(Clone, Copy)]
struct SignTest {
    doubt: f64,
}

impl SignTest {
    /// 1 if `point` is on the side from which `u` and `v` run anticlockwise, −1 on the other, else 0.
    #[inline]
    fn side(self, [u, v]: [[f64; 3]; 2], point: [f64; 3]) -> i32 {
        let volume = dot(cross(u, v), point);
        if volume.abs() > self.doubt {
            return 2 * i32::from(volume > 0.0) - 1;
        }
        let whole = |vector: [f64; 3]| vector.map(|c| i128::from((c * f64::from(GRID)) as i64));
        dot(cross(whole(u), whole(v)), whole(point)).signum() as i32
    }

    /// For two triangles at one vertex. If each straddles the other's plane, each holds one half of
    /// the line in which the planes meet, and the first signs say which.
    #[inline]
    fn wedges_overlap(self, a: [[f64; 3]; 2], b: [[f64; 3]; 2]) -> bool {
        let sign = self.side(a, b[0]);
        (sign != 0)
            & (self.side(a, b[1]) == -sign)
            & (self.side(b, a[0]) == -sign)
            & (self.side(b, a[1]) == sign)
    }

    #[inline]
    fn pierces(self, edges: &GridTriangle, face: &GridTriangle) -> bool {
        let (plane, origin) = (face.sides_from(0), widen(face.points[0]));
        let height = |k: usize| self.side(plane, sub(widen(edges.points[k]), origin));
        let heights = [height(0), height(1), height(2)];
        (0..3).filter(|&k| heights[k] * heights[(k + 1) % 3] < 0).any(|k| {
            let from_start = |point| sub(widen(point), widen(edges.points[k]));
            let along = from_start(edges.points[(k + 1) % 3]);
            let [a, b, c] = face.points;
            let [a, b, c] = [from_start(a), from_start(b), from_start(c)];
            let turn = self.side([a, b], along);
            turn != 0 && self.side([b, c], along) == turn && self.side([c, a], along) == turn
        })
    }
}
