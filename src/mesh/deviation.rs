//! How far the surface moves when a vertex is collapsed into a neighbour.

use crate::lattice::vector::{add, cross, dot, sub, unit};

/// The neighbours of a vertex as heights over a plane through it.
#[derive(Default)]
pub(super) struct Relief {
    /// Anticlockwise. Empty when the triangles overlap on the plane.
    points: Vec<[f32; 3]>,
}

#[inline]
fn turn(a: [f32; 3], b: [f32; 3]) -> f32 {
    a[0] * b[1] - a[1] * b[0]
}

impl Relief {
    /// `offsets` lead from the vertex to its neighbours, anticlockwise.
    pub(super) fn survey(&mut self, offsets: &[[f32; 3]]) {
        self.points.clear();
        let Some(up) = unit(cyclic(offsets).map(|(a, b)| cross(a, b)).fold([0.0; 3], add)) else {
            return;
        };
        let Some(north) = unit(cross(up, offsets[0])) else { return };
        let east = cross(north, up);
        self.points.extend(offsets.iter().map(|&offset| [east, north, up].map(|a| dot(a, offset))));
        let rounds = cyclic(&self.points).filter(|(a, b)| a[0] >= 0.0 && b[0] < 0.0).count();
        if rounds != 1 || cyclic(&self.points).any(|(a, b)| turn(a, b) <= 1e-4) {
            self.points.clear();
        }
    }

    /// The greatest height between the triangles round the vertex and the fan from neighbour
    /// `apex`, or `None` when either overlaps itself. Both are piecewise linear over one polygon,
    /// so it is at the vertex or where a new edge crosses an old one.
    pub(super) fn deviation(&self, apex: usize) -> Option<f32> {
        let count = self.points.len();
        let point =
            |k: usize| self.points[if apex + k < count { apex + k } else { apex + k - count }];
        let hub = *self.points.get(apex)?;
        let mut greatest = 0f32;
        for k in 1..count - 1 {
            let (end, after) = (point(k), point(k + 1));
            let area = turn(sub(end, hub), sub(after, hub));
            if area <= 1e-4 {
                return None;
            }
            let (side, next_side) = (turn(hub, end), turn(hub, after));
            if side >= 0.0 && next_side <= 0.0 {
                greatest = greatest.max((dot(cross(hub, end), after) / area).abs());
            }
            for spoke in (if side >= 0.0 { 1..k } else { k + 1..count }).map(point) {
                let gap = dot(cross(hub, end), spoke) / turn(sub(end, hub), spoke);
                greatest = greatest.max(gap.abs());
            }
        }
        Some(greatest)
    }
}

/// Each item with the next, and the last with the first.
#[inline]
pub(super) fn cyclic<T: Copy>(items: &[T]) -> impl Iterator<Item = (T, T)> {
    (0..items.len()).map(|k| (items[k], items[if k + 1 < items.len() { k + 1 } else { 0 }]))
}
