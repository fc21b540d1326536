//! The triangles round a vertex, and the merging of that vertex into a neighbour.

use super::piece::{NONE, Piece, next, previous};
use super::trail::Trail;
use crate::lattice::vector::{add, cross, sub};

/// Vertices with this many edges are left alone, which bounds the work of each step.
pub(super) const MOST_SPOKES: usize = 64;

/// An edge that leaves the centre, with the triangle on its left.
#[derive(Clone, Copy, Default)]
pub(super) struct Spoke {
    pub edge: u32,
    pub end: u32,
    pub offset: [f32; 3],
    pub flat: u32,
    pub is_outline: bool,
    pub is_open: bool,
}

pub(super) struct Star {
    pub centre: u32,
    /// How many spokes are on an outline.
    pub outlines: usize,
    /// How many neighbours are open.
    pub opens: usize,
    /// Whether it has a free triangle.
    pub is_free: bool,
    /// Whether it has a rough neighbour.
    pub is_rough: bool,
    /// Anticlockwise and twice over, so that a full turn from any spoke is one slice.
    spokes: [Spoke; 2 * MOST_SPOKES],
    count: usize,
}

impl Star {
    pub(super) fn new() -> Self {
        let spokes = [Spoke::default(); 2 * MOST_SPOKES];
        Self {
            centre: NONE,
            outlines: 0,
            opens: 0,
            is_free: false,
            is_rough: false,
            spokes,
            count: 0,
        }
    }

    /// Becomes the star of a vertex that is not locked, unless that has too many edges.
    #[inline]
    pub(super) fn gather(&mut self, piece: &Piece, centre: u32) -> bool {
        let (at, first) = (piece.vertex(centre).at, piece.vertex(centre).edge);
        let mut edge = first;
        (self.outlines, self.opens, self.is_free, self.is_rough) = (0, 0, false, false);
        for count in 1..MOST_SPOKES {
            let back = piece.edge(previous(edge));
            edge = back.twin;
            let (end, flat) = (piece.vertex(back.from), piece.facet(edge).flat);
            let (is_outline, is_open) = (back.trail.is_outline(), end.is_open());
            self.spokes[count - 1] =
                Spoke { edge, end: back.from, offset: sub(end.at, at), flat, is_outline, is_open };
            self.outlines += usize::from(is_outline);
            self.opens += usize::from(is_open);
            self.is_free |= flat == NONE;
            self.is_rough |= end.rough;
            if edge == first {
                self.spokes.copy_within(..count, count);
                (self.centre, self.count) = (centre, count);
                return true;
            }
        }
        false
    }

    #[inline]
    pub(super) fn spokes(&self) -> &[Spoke] {
        &self.spokes[..self.count]
    }

    /// Each spoke with the next.
    #[inline]
    pub(super) fn triangles(&self) -> &[Spoke] {
        &self.spokes[..=self.count]
    }

    /// The other spokes, from the one after `apex`. Between them lie the triangles that outlive
    /// a collapse along it.
    #[inline]
    pub(super) fn fan(&self, apex: usize) -> &[Spoke] {
        &self.spokes[apex + 1..apex + self.count]
    }

    /// Twice the area vector of all its triangles.
    #[inline]
    pub(super) fn area(&self) -> [f32; 3] {
        self.triangles()
            .windows(2)
            .fold([0.0; 3], |sum, pair| add(sum, cross(pair[0].offset, pair[1].offset)))
    }

    /// Whether no edge or triangle would come to exist twice.
    #[inline]
    pub(super) fn stays_manifold(&self, piece: &Piece, apex: usize) -> bool {
        let (hub, fan) = (self.spokes[apex].end, self.fan(apex));
        let newly_joined = &fan[1..fan.len() - 1];
        if piece.vertex(hub).is_locked() {
            let is_free = |spoke: &Spoke| !piece.vertex(spoke.end).is_locked();
            return !newly_joined.iter().any(|spoke| piece.may_be_joined(spoke.end, hub))
                && (fan.len() > 2 || fan.iter().any(is_free));
        }
        // A bit for each new neighbour rules out most of the old ones without a search.
        let sieve = newly_joined.iter().fold(0u64, |sieve, spoke| sieve | 1 << (spoke.end % 64));
        let mut spokes = 0;
        for (_, end) in piece.spokes(hub) {
            spokes += 1;
            if spokes == MOST_SPOKES
                || sieve >> (end % 64) & 1 == 1 && newly_joined.iter().any(|spoke| spoke.end == end)
            {
                return false;
            }
        }
        spokes + self.count > 6
    }

    /// Merges the centre into the end of spoke `apex`. Free triangles get the new `error`.
    #[inline]
    pub(super) fn collapse(&self, piece: &mut Piece, apex: usize, error: f32) {
        let (along, fan) = (self.spokes[apex], self.fan(apex));
        let (hub, left, right) = (along.end, fan[0], fan[fan.len() - 1]);
        if self.outlines > 0 {
            let (passed, anchor) = (piece.edge(along.edge).trail, piece.vertex(self.centre).anchor);
            for spoke in fan.iter().filter(|spoke| spoke.is_outline) {
                let edge = *piece.edge(spoke.edge);
                let trail = piece.trails.join(&[passed, edge.trail], &[anchor]);
                piece.link(spoke.edge, edge.twin, trail);
            }
        }
        for spoke in fan {
            piece.edges[spoke.edge as usize].from = hub;
            piece.facets[spoke.edge as usize / 3].error = error;
            piece.changed[spoke.end as usize] = true;
        }
        piece.changed[hub as usize] = true;
        if piece.vertex(hub).is_locked() {
            fan[1..fan.len() - 1].iter().for_each(|spoke| piece.note_edge(hub, spoke.end));
        }
        let inwards = piece.edge(right.edge).twin;
        close_gap(piece, left.edge, next(along.edge));
        close_gap(piece, inwards, next(right.edge));
        for (vertex, edge) in [(hub, left.edge), (left.end, next(left.edge)), (right.end, inwards)]
        {
            piece.vertices[vertex as usize].edge = edge;
        }
    }
}

/// Drops the triangle of `rim`, and lets `kept` take that edge's place.
#[inline]
fn close_gap(piece: &mut Piece, kept: u32, rim: u32) {
    let (own, outer) = (piece.edge(kept).trail, *piece.edge(rim));
    let is_within_a_flat = || {
        let flat = piece.facet(kept).flat;
        flat != NONE && outer.twin != NONE && piece.facet(outer.twin).flat == flat
    };
    let trail = if !own.is_outline() {
        outer.trail
    } else if is_within_a_flat() {
        Trail::NONE
    } else if outer.trail.is_outline() {
        piece.trails.join(&[own, outer.trail], &[])
    } else {
        own
    };
    piece.link(kept, outer.twin, trail);
    piece.edges[rim as usize / 3 * 3].from = NONE;
}
