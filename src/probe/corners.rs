//! Which vertices of a parallelepiped are in the plane, and what follows from that alone.

use super::edges::Step;

/// Vertex `i` is the bottom vertex plus the edges whose bits are set in `i`.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) struct Corners {
    /// Bit `i` is set when vertex `i` is in the plane.
    pub inside: u8,
    /// The paper's reverse state: steps keep the bottom vertex in place, not the top one.
    pub reversed: bool,
}

/// A triangle or parallelogram in a parallelepiped, anticlockwise seen from outside.
#[derive(Clone, Copy, Debug)]
pub(super) struct Outline {
    points: [[u8; 3]; 4],
    len: usize,
}

impl Outline {
    /// The points, in half edges from the bottom vertex.
    #[inline]
    pub fn points(&self) -> &[[u8; 3]] {
        &self.points[..self.len]
    }
}

impl Corners {
    pub fn new(inside: u8) -> Self {
        Self { inside, reversed: inside.count_ones() < 4 }
    }

    #[inline]
    pub fn has(self, vertex: usize) -> bool {
        self.inside >> vertex & 1 == 1
    }

    /// The vertices at the lower and at the upper end of the four edges along `k`.
    #[inline]
    fn faces(self, k: usize) -> (u8, u8) {
        let lower = [0x55, 0x33, 0x0f][k];
        (self.inside & lower, self.inside >> (1 << k) & lower)
    }

    /// Whether a plane that no edge crosses downwards has exactly the inside vertices below it,
    /// and some vertex on each side. In three dimensions it is enough that no edge leads inwards.
    #[inline]
    pub fn is_separable(self) -> bool {
        let leads_inwards = |(lower, upper): (u8, u8)| upper & !lower != 0;
        self.has(0) && !self.has(7) && !(0..3).any(|k| leads_inwards(self.faces(k)))
    }

    /// The two vertices that are new after `step`. The second is the first plus the third edge.
    #[inline]
    pub fn new_vertices(self, step: Step) -> [usize; 2] {
        let [a, b, c] = step.edges().map(|k| 1 << k);
        let first = if self.reversed { a } else { b };
        [first, first | c]
    }

    /// The corners after `step`, given which of its [`new_vertices`](Self::new_vertices) are inside.
    #[inline]
    pub fn after(self, step: Step, new: [bool; 2]) -> Self {
        let [a, b, c] = step.edges().map(|k| 1 << k);
        let mut inside = 0;
        for (layer, new) in [0, c].into_iter().zip(new) {
            let old = |vertex: usize| self.has(vertex | layer);
            let face = if self.reversed {
                [old(0), new, old(b), old(a)]
            } else {
                [old(b), old(a), new, old(a | b)]
            };
            for (vertex, is_inside) in [0, a, b, a | b].into_iter().zip(face) {
                inside |= u8::from(is_inside) << (vertex | layer);
            }
        }
        // The paper's line 7, on the vertices after the update. At four the state stays.
        let count = inside.count_ones();
        Self { inside, reversed: count < 4 || count == 4 && self.reversed }
    }

    /// The polygon that cuts a separable parallelepiped between its inside and outside vertices.
    /// It passes through vertices of one kind only.
    pub fn outline(self) -> Outline {
        let drop = |k: usize| {
            let (lower, upper) = self.faces(k);
            (lower & !upper).count_ones()
        };
        // Shapes are written with the edge that is unlike the other two as the last.
        let odd = (0..3).find(|&k| drop((k + 1) % 3) == drop((k + 2) % 3)).unwrap_or(2);
        let (shape, len) = match (self.inside.count_ones(), drop(odd)) {
            (4, 4) => ([[0, 0, 0], [2, 0, 0], [2, 2, 0], [0, 2, 0]], 4),
            (2 | 6, _) => ([[2, 0, 0], [0, 2, 0], [0, 2, 2], [2, 0, 2]], 4),
            // Here every plane through three vertices that separates would hold both kinds.
            (3 | 5, _) => ([[0, 0, 2], [2, 0, 1], [2, 2, 0], [0, 2, 1]], 4),
            (7, _) => ([[0, 2, 2], [2, 0, 2], [2, 2, 0], [0; 3]], 3),
            _ => ([[2, 0, 0], [0, 2, 0], [0, 0, 2], [0; 3]], 3),
        };
        let points = shape.map(|point: [u8; 3]| [0, 1, 2].map(|k| point[(k + 5 - odd) % 3]));
        Outline { points, len }
    }
}
