//! The incremental (beneath-beyond) convex hull of lattice points in three dimensions.
//!
//! 1. From one face that a new point is strictly above, flood to all such faces and remove them.
//!    They form a disc, whose rim is the horizon.
//! 2. Join each edge of the horizon to the point, and each new face to the two beside it. The
//!    faces are again a closed, convex surface. None is degenerate, since the point is strictly
//!    above a face that held its horizon edge.
//!
//! Every test is the sign of an exact integer.

use super::vector::{cross, dot, sub};

/// A triangle of the hull. The hull lies where `normal · point ≤ offset`.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Face {
    pub normal: [i64; 3],
    pub offset: i64,
    pub removed: bool,
    /// Anticlockwise from outside.
    corners: [u32; 3],
    /// The face across the edge that starts at each corner.
    neighbours: [u32; 3],
}

/// Coordinates are within ±[`MAX_EXTENT`](super::slab::MAX_EXTENT). Coplanar faces are not merged.
#[derive(Clone, Debug, Default)]
pub(crate) struct Hull {
    vertices: Vec<[i64; 3]>,
    faces: Vec<Face>,
    /// Removed faces, whose places new faces take.
    vacant: Vec<u32>,
    /// Edges between the faces that see a new point and the rest: start, end and the face that stays.
    horizon: Vec<[u32; 3]>,
    /// By vertex, the new face whose horizon edge starts there.
    starting_at: Vec<u32>,
    newest: Vec<u32>,
}

impl Hull {
    /// Starts again from four points that are not coplanar.
    pub(crate) fn reset(&mut self, mut corners: [[i64; 3]; 4]) {
        let [a, b, c, d] = corners;
        if dot(cross(sub(b, a), sub(c, a)), sub(d, a)) > 0 {
            corners.swap(0, 1);
        }
        self.vertices.clear();
        self.vertices.extend(corners);
        self.faces.clear();
        self.vacant.clear();
        self.newest.clear();
        self.add_face([0, 1, 2], [1, 2, 3]);
        self.add_face([1, 0, 3], [0, 3, 2]);
        self.add_face([2, 1, 3], [0, 1, 3]);
        self.add_face([0, 2, 3], [0, 2, 1]);
    }

    /// Every face, the removed ones among them.
    pub(crate) fn faces(&self) -> &[Face] {
        &self.faces
    }

    /// The faces that the last change made.
    pub(crate) fn newest(&self) -> &[u32] {
        &self.newest
    }

    /// Adds `point`, which lies strictly above the face `seen`.
    pub(crate) fn insert(&mut self, point: [i64; 3], seen: usize) {
        self.remove_visible(point, seen);
        let apex = self.vertices.len() as u32;
        self.vertices.push(point);
        self.starting_at.resize(self.vertices.len(), 0);
        self.newest.clear();
        for edge in 0..self.horizon.len() {
            let [start, end, kept] = self.horizon[edge];
            let face = self.add_face([start, end, apex], [kept, 0, 0]);
            self.starting_at[start as usize] = face;
            let kept = &mut self.faces[kept as usize];
            let side =
                usize::from(kept.corners[1] == end) + 2 * usize::from(kept.corners[2] == end);
            kept.neighbours[side] = face;
        }
        for &face in &self.newest {
            let next = self.starting_at[self.faces[face as usize].corners[1] as usize];
            self.faces[face as usize].neighbours[1] = next;
            self.faces[next as usize].neighbours[2] = face;
        }
    }

    fn remove_visible(&mut self, point: [i64; 3], seen: usize) {
        self.horizon.clear();
        // The tail of `vacant` is also the queue of the flood.
        let mut next = self.vacant.len();
        self.vacant.push(seen as u32);
        self.faces[seen].removed = true;
        while let Some(&visible) = self.vacant.get(next) {
            next += 1;
            let Face { corners, neighbours, .. } = self.faces[visible as usize];
            for side in 0..3 {
                let neighbour = &mut self.faces[neighbours[side] as usize];
                if neighbour.removed {
                    continue;
                }
                if dot(neighbour.normal, point) > neighbour.offset {
                    neighbour.removed = true;
                    self.vacant.push(neighbours[side]);
                } else {
                    self.horizon.push([corners[side], corners[(side + 1) % 3], neighbours[side]]);
                }
            }
        }
    }

    #[inline]
    fn add_face(&mut self, corners: [u32; 3], neighbours: [u32; 3]) -> u32 {
        let [a, b, c] = corners.map(|corner| self.vertices[corner as usize]);
        let normal = cross(sub(b, a), sub(c, a));
        let face = Face { normal, offset: dot(normal, a), removed: false, corners, neighbours };
        let place = self.vacant.pop().unwrap_or(self.faces.len() as u32);
        match self.faces.get_mut(place as usize) {
            Some(vacant) => *vacant = face,
            None => self.faces.push(face),
        }
        self.newest.push(place);
        place
    }
}
