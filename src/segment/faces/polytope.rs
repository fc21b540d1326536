//! A convex polytope in three dimensions, cut down from a box, in floats.

use crate::lattice::vector::{add, cross, dot, scale, sub};

type Corner = [f64; 3];

/// The points with `normal · point ≤ limit`.
#[derive(Clone, Copy)]
pub(super) struct HalfSpace {
    pub normal: [f64; 3],
    pub limit: f64,
}

#[derive(Clone, Copy)]
struct Edge {
    ends: [Corner; 2],
    /// On its left and its right, seen from outside.
    facets: [usize; 2],
}

#[derive(Default)]
pub(super) struct Polytope {
    facets: Vec<HalfSpace>,
    edges: Vec<Edge>,
}

impl Polytope {
    /// Between `-bounds` and `bounds`.
    pub(super) fn start_as_box(&mut self, bounds: [f64; 3]) {
        const SIGNS: [f64; 2] = [-1.0, 1.0];
        self.facets.clear();
        self.edges.clear();
        for axis in 0..3 {
            let (next, last) = ((axis + 1) % 3, (axis + 2) % 3);
            self.facets.extend(SIGNS.map(|sign| HalfSpace {
                normal: std::array::from_fn(|k| if k == axis { sign } else { 0.0 }),
                limit: bounds[axis],
            }));
            for (i, j) in [(0, 0), (0, 1), (1, 0), (1, 1)] {
                let ends = SIGNS.map(|sign| {
                    let mut end = bounds;
                    end[next] *= SIGNS[i];
                    end[last] *= SIGNS[j];
                    end[axis] *= sign * SIGNS[i] * SIGNS[j];
                    end
                });
                self.edges.push(Edge { ends, facets: [2 * next + i, 2 * last + j] });
            }
        }
    }

    /// Keeps what is within `side`, unless that is nothing.
    pub(super) fn cut(&mut self, side: HalfSpace) {
        let excess = |point: Corner| dot(side.normal, point) - side.limit;
        let corners = || self.edges.iter().flat_map(|edge| edge.ends).map(excess);
        if corners().all(|excess| excess <= 0.0) || corners().all(|excess| excess >= 0.0) {
            return;
        }
        // Where the outline of each facet leaves the half-space, and where it comes back.
        let mut gaps = vec![[None; 2]; self.facets.len()];
        self.edges.retain_mut(|Edge { ends, facets }| {
            let excess = ends.map(excess);
            let Some(kept) = excess.iter().position(|&excess| excess <= 0.0) else { return false };
            let lost = 1 - kept;
            if excess[lost] > 0.0 {
                let share = excess[kept] / (excess[kept] - excess[lost]);
                ends[lost] = add(ends[kept], scale(sub(ends[lost], ends[kept]), share));
                (gaps[facets[0]][kept], gaps[facets[1]][lost]) =
                    (Some(ends[lost]), Some(ends[lost]));
            }
            true
        });
        let new = self.facets.len();
        self.facets.push(side);
        let close = |(facet, [from, to]): (usize, [Option<Corner>; 2])| {
            Some(Edge { ends: [from?, to?], facets: [facet, new] })
        };
        self.edges.extend(gaps.into_iter().enumerate().filter_map(close));
    }

    /// There is none if rounding has left it without volume, or has torn it so that this lies outside.
    pub(super) fn centroid(&self) -> Option<Corner> {
        let apex = self.edges.first()?.ends[0];
        // Each side of an edge makes a tetrahedron with the apex and one corner of its facet.
        let mut corners = vec![None; self.facets.len()];
        let (mut volume, mut moment) = (0.0, [0.0; 3]);
        for Edge { ends, facets } in &self.edges {
            let [a, b] = ends.map(|end| sub(end, apex));
            for (&facet, sign) in facets.iter().zip([1.0, -1.0]) {
                let corner = *corners[facet].get_or_insert(a);
                let size = sign * dot(corner, cross(a, b));
                (volume, moment) =
                    (volume + size, add(moment, scale(add(add(a, b), corner), size)));
            }
        }
        let centroid = add(apex, scale(moment, 0.25 / volume));
        self.facets.iter().all(|side| dot(side.normal, centroid) <= side.limit).then_some(centroid)
    }
}
