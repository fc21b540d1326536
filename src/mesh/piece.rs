//! A part of the mesh that is still being simplified, as half-edges.

use super::shape::is_fold;
use super::trail::{Trail, Trails};
use super::umbrella::Corner;
use crate::lattice::vector::{cross, dot, sub};
use std::collections::BTreeSet;

/// No edge, or no flat region.
pub(super) const NONE: u32 = u32::MAX;

/// Edge `3 · t + k` is side `k` of triangle `t`.
#[derive(Clone, Copy)]
pub(super) struct Edge {
    /// The vertex it starts at; [`NONE`] in a triangle that is gone.
    pub from: u32,
    /// The same edge in the triangle beside; [`NONE`] when that is not in the piece.
    pub twin: u32,
    pub trail: Trail,
}

#[derive(Clone, Copy)]
pub(super) struct Facet {
    /// The flat region on whose plane it lies, or [`NONE`] for a *free* triangle.
    pub flat: u32,
    /// The voxel face it was cut from.
    pub face: u32,
    /// For a free triangle, a bound on its distance to and from the voxel faces it stands for.
    pub error: f32,
}

/// Where a vertex has been written.
#[derive(Clone, Copy)]
pub(super) struct Address {
    pub part: u32,
    pub index: u32,
}

#[derive(Clone, Copy)]
pub(super) struct Vertex {
    pub at: [f32; 3],
    /// One edge that starts here.
    pub edge: u32,
    /// Zero on a sharp edge.
    pub normal: [f32; 3],
    /// The lattice point it came from.
    pub anchor: [u16; 3],
    /// How many of its voxel faces are in other pieces. It is *open* while there are any.
    pub missing: u8,
    /// Nothing is known here but the voxels, so it stays.
    pub rough: bool,
    /// It lies on a plane or the border, and so never swells.
    pub pinned: bool,
    /// Its share of the volume that collapses and flips have cut off, in voxels.
    pub debt: f32,
    /// The first corner of its umbrella, which names it in every piece.
    pub corner: Corner,
    /// The part is [`NONE`] until one of its triangles is written, which *freezes* it.
    pub address: Address,
}

impl Vertex {
    #[inline]
    pub(super) fn new(at: [f32; 3], normal: [f32; 3], anchor: [u16; 3], corner: Corner) -> Self {
        let address = Address { part: NONE, index: 0 };
        Self {
            at,
            edge: NONE,
            normal,
            anchor,
            missing: 0,
            rough: false,
            pinned: false,
            debt: 0.0,
            corner,
            address,
        }
    }

    /// Whether the edges round it are worth flipping now.
    #[inline]
    pub(super) fn is_pliant(&self) -> bool {
        !self.is_open() & !self.rough
    }

    #[inline]
    pub(super) fn is_removable(&self) -> bool {
        !self.is_locked() && !self.rough
    }

    #[inline]
    pub(super) fn is_open(&self) -> bool {
        self.missing > 0
    }

    #[inline]
    pub(super) fn is_frozen(&self) -> bool {
        self.address.part != NONE
    }

    /// Whether some of its triangles are not in the piece.
    #[inline]
    pub(super) fn is_locked(&self) -> bool {
        self.is_open() || self.is_frozen()
    }

    #[inline]
    pub(super) fn is_sharp(&self) -> bool {
        dot(self.normal, self.normal) == 0.0
    }
}

#[derive(Default)]
pub(super) struct Piece {
    pub vertices: Vec<Vertex>,
    pub edges: Vec<Edge>,
    pub facets: Vec<Facet>,
    pub trails: Trails,
    /// All edges between two locked vertices that are not both open, written ones included.
    pub bridges: BTreeSet<[u32; 2]>,
    /// For each vertex, whether it or its triangles changed since it was last tried.
    pub changed: Vec<bool>,
}

#[inline]
pub(super) fn next(edge: u32) -> u32 {
    if edge % 3 == 2 { edge - 2 } else { edge + 1 }
}

#[inline]
pub(super) fn previous(edge: u32) -> u32 {
    if edge.is_multiple_of(3) { edge + 2 } else { edge - 1 }
}

#[inline]
pub(super) fn pair(a: u32, b: u32) -> [u32; 2] {
    [a.min(b), a.max(b)]
}

impl Piece {
    #[inline]
    pub(super) fn vertex(&self, vertex: u32) -> &Vertex {
        &self.vertices[vertex as usize]
    }

    #[inline]
    pub(super) fn edge(&self, edge: u32) -> &Edge {
        &self.edges[edge as usize]
    }

    /// The triangle that `edge` is a side of.
    #[inline]
    pub(super) fn facet(&self, edge: u32) -> &Facet {
        &self.facets[edge as usize / 3]
    }

    /// Twice the area vector of the triangle of `edge`.
    #[inline]
    pub(super) fn area(&self, edge: u32) -> [f32; 3] {
        let at = |k: u32| self.vertex(self.edge(edge / 3 * 3 + k).from).at;
        cross(sub(at(1), at(0)), sub(at(2), at(0)))
    }

    /// Whether a triangle with this `area` vector would be folded onto the one across `edge`.
    #[inline]
    pub(super) fn is_folded_onto(&self, edge: u32, area: [f32; 3]) -> bool {
        let twin = self.edge(edge).twin;
        twin != NONE && is_fold(area, self.area(twin))
    }

    /// The number and the vertices of each triangle that is left.
    pub(super) fn triangles(&self) -> impl Iterator<Item = (usize, [u32; 3])> {
        let sides = self.edges.as_chunks::<3>().0.iter().enumerate();
        sides
            .filter(|(_, sides)| sides[0].from != NONE)
            .map(|(t, sides)| (t, sides.map(|e| e.from)))
    }

    /// Makes two edges twins. The second may be [`NONE`].
    #[inline]
    pub(super) fn link(&mut self, edge: u32, twin: u32, trail: Trail) {
        for (own, other) in [(edge, twin), (twin, edge)] {
            if let Some(own) = self.edges.get_mut(own as usize) {
                (own.twin, own.trail) = (other, trail);
            }
        }
    }

    /// The edges that start at a vertex that is not locked, anticlockwise, each with its end.
    #[inline]
    pub(super) fn spokes(&self, vertex: u32) -> impl Iterator<Item = (u32, u32)> {
        let first = self.vertex(vertex).edge;
        let mut edge = first;
        std::iter::from_fn(move || {
            (edge != NONE).then(|| {
                let back = self.edge(previous(edge));
                edge = if back.twin == first { NONE } else { back.twin };
                (back.twin, back.from)
            })
        })
    }

    /// Whether a new edge between two vertices could be their second, in any piece.
    #[inline]
    pub(super) fn may_be_joined(&self, a: u32, b: u32) -> bool {
        match (self.vertex(a), self.vertex(b)) {
            (first, _) if !first.is_locked() => self.spokes(a).any(|(_, end)| end == b),
            (_, second) if !second.is_locked() => self.spokes(b).any(|(_, end)| end == a),
            (first, second) if first.is_open() && second.is_open() => true,
            _ => self.bridges.contains(&pair(a, b)),
        }
    }

    /// Records an edge that [`may_be_joined`](Self::may_be_joined) could not find otherwise.
    #[inline]
    pub(super) fn note_edge(&mut self, a: u32, b: u32) {
        let (first, second) = (self.vertex(a), self.vertex(b));
        if first.is_locked() && second.is_locked() && (first.is_frozen() || second.is_frozen()) {
            self.bridges.insert(pair(a, b));
        }
    }
}
