//! Removes a vertex by merging it into a neighbour, where that keeps every guarantee.

use super::deviation::Relief;
use super::guide::Guide;
use super::piece::{NONE, Piece, next, previous};
use super::shape::{Shape, Worst, follows_surface};
use super::trail::{Trail, are_near};
use crate::lattice::vector::{dot, length, sub};

/// Vertices with more edges are left alone, which bounds the work of each step.
const MOST_SPOKES: usize = 64;

/// How far one collapse may move free triangles, in voxels, unless it undoes a fold.
const STEP: f32 = 0.35;

/// Twice the area of the largest island of a flat region that may vanish.
const ISLAND: f32 = 4.0;

/// The vertex to remove with its edges. Triangle `k` lies between spokes `k` and `k + 1`.
#[derive(Default)]
pub(super) struct Star {
    centre: u32,
    spokes: Vec<u32>,
    ends: Vec<u32>,
    offsets: Vec<[f32; 3]>,
    /// How many spokes are on an outline.
    outlines: usize,
    /// The greatest error of its free triangles, if it has any.
    error: Option<f32>,
    relief: Relief,
    surveyed: bool,
    worst: Option<Worst>,
    costs: Vec<f32>,
}

impl Star {
    /// Removes `centre` if it can, and returns the neighbour that took its place.
    pub(super) fn remove(&mut self, guide: &Guide, piece: &mut Piece, centre: u32) -> Option<u32> {
        self.gather(piece, centre)?;
        let is_smooth = self.error.is_some() && !piece.vertex(centre).is_sharp();
        for _ in 0..if is_smooth { 3 } else { self.costs.len() } {
            let least =
                |best: (usize, f32), (k, &cost)| if cost < best.1 { (k, cost) } else { best };
            let (apex, _) = self.costs.iter().enumerate().fold((usize::MAX, f32::INFINITY), least);
            *self.costs.get_mut(apex)? = f32::INFINITY;
            if let Some(error) = self.check(guide, piece, apex) {
                self.collapse(piece, apex, error);
                return Some(self.ends[apex]);
            }
        }
        None
    }

    fn gather(&mut self, piece: &Piece, centre: u32) -> Option<()> {
        self.spokes.clear();
        self.ends.clear();
        self.offsets.clear();
        self.costs.clear();
        (self.centre, self.outlines, self.error) = (centre, 0, None);
        (self.surveyed, self.worst) = (false, None);
        let at = piece.vertex(centre).at;
        for (spoke, end) in piece.spokes(centre).take(MOST_SPOKES) {
            let offset = sub(piece.vertex(end).at, at);
            self.spokes.push(spoke);
            self.ends.push(end);
            self.offsets.push(offset);
            self.costs.push(dot(offset, offset));
            self.outlines += usize::from(piece.edge(spoke).trail.is_outline());
            let facet = piece.facet(spoke);
            if facet.flat == NONE {
                self.error = Some(self.error.unwrap_or(0.0).max(facet.error));
            }
        }
        if self.outlines > 0 {
            for (cost, &spoke) in self.costs.iter_mut().zip(&self.spokes) {
                if !piece.edge(spoke).trail.is_outline() {
                    *cost = f32::INFINITY;
                }
            }
        }
        (self.spokes.len() < MOST_SPOKES && self.outlines != 1).then_some(())
    }

    /// The spoke `steps` after spoke `k`.
    #[inline]
    fn after(&self, k: usize, steps: usize) -> usize {
        let count = self.spokes.len();
        if k + steps < count { k + steps } else { k + steps - count }
    }

    /// The triangles that outlive a collapse along spoke `apex`.
    #[inline]
    fn survivors(&self, apex: usize) -> impl Iterator<Item = usize> {
        (1..self.spokes.len() - 1).map(move |steps| self.after(apex, steps))
    }

    /// Triangle `k` with `hub` in place of the centre.
    #[inline]
    fn shape(&self, guide: &Guide, piece: &Piece, k: usize, hub: u32) -> Shape {
        let corners = [hub, self.ends[k], self.ends[self.after(k, 1)]];
        Shape::of(guide, piece.facet(self.spokes[k]), corners.map(|vertex| piece.vertex(vertex)))
    }

    fn worst(&mut self, guide: &Guide, piece: &Piece) -> Worst {
        let shapes = (0..self.spokes.len()).map(|k| self.shape(guide, piece, k, self.centre));
        let worst = self.worst.unwrap_or_else(|| Worst::of(shapes));
        *self.worst.insert(worst)
    }

    /// The error of the free triangles after a collapse along spoke `apex`, if that is allowed.
    fn check(&mut self, guide: &Guide, piece: &Piece, apex: usize) -> Option<f32> {
        let hub = self.ends[apex];
        if self.outlines > 0 && !self.keeps_outlines(guide, piece, apex) {
            return None;
        }
        if self.error.is_some() {
            let follows = |k: usize| {
                piece.facet(self.spokes[k]).flat != NONE
                    || follows_surface(piece.vertex(hub), piece.vertex(self.ends[k]))
            };
            if !self.survivors(apex).skip(1).all(follows) && !self.worst(guide, piece).is_unfit() {
                return None;
            }
        }
        let new = Worst::of(self.survivors(apex).map(|k| self.shape(guide, piece, k, hub)));
        if !new.is_good() && !new.may_replace(self.worst(guide, piece)) {
            return None;
        }
        let mut error = 0.0;
        if let Some(before) = self.error {
            if !std::mem::replace(&mut self.surveyed, true) {
                self.relief.survey(&self.offsets);
            }
            let slide = length(self.offsets[apex]);
            let step = self.relief.deviation(apex).map_or(slide, |height| height.min(slide));
            error = before + step;
            if error > guide.reach || step > STEP && !self.worst(guide, piece).is_unfit() {
                return None;
            }
        }
        self.stays_manifold(piece, apex).then_some(error)
    }

    /// Whether flat triangles stay on their planes, and their outlines near the voxels'.
    fn keeps_outlines(&self, guide: &Guide, piece: &Piece, apex: usize) -> bool {
        let hub = piece.vertex(self.ends[apex]).at;
        let trail = |k: usize| piece.edge(self.spokes[k]).trail;
        let on_plane = |k: usize| {
            let flat = piece.facet(self.spokes[k]).flat;
            flat == NONE || guide.holds(flat, hub)
        };
        let is_near = |k: usize| {
            let ends = [hub, piece.vertex(self.ends[k]).at];
            let anchor = [piece.vertex(self.centre).anchor];
            [&anchor, piece.trails.points(trail(apex)), piece.trails.points(trail(k))]
                .iter()
                .all(|points| are_near(points, ends, guide.reach))
        };
        let is_island = |k: usize| {
            let spoke = self.spokes[k];
            piece.facet(spoke).flat != NONE
                && [spoke, next(spoke), previous(spoke)]
                    .iter()
                    .all(|&e| piece.edge(e).trail.is_outline())
                && self.shape(guide, piece, k, self.centre).area > ISLAND
        };
        self.survivors(apex).all(on_plane)
            && (0..self.spokes.len()).filter(|&k| k != apex && trail(k).is_outline()).all(is_near)
            && !is_island(apex)
            && !is_island(self.after(apex, self.spokes.len() - 1))
    }

    /// Whether no edge or triangle would come to exist twice.
    fn stays_manifold(&self, piece: &Piece, apex: usize) -> bool {
        let hub = self.ends[apex];
        if piece.vertex(hub).is_locked() {
            let is_joined = |k: usize| piece.may_be_joined(self.ends[k], hub);
            let is_free = |&end: &u32| !piece.vertex(end).is_locked();
            return !self.survivors(apex).skip(1).any(is_joined)
                && (self.ends.len() > 3 || self.ends.iter().any(is_free));
        }
        let (mut spokes, mut shared) = (0, 0);
        for (_, end) in piece.spokes(hub).take(MOST_SPOKES) {
            spokes += 1;
            shared += usize::from(self.ends.contains(&end));
        }
        shared == 2 && spokes < MOST_SPOKES && spokes + self.ends.len() > 6
    }

    fn collapse(&self, piece: &mut Piece, apex: usize, error: f32) {
        let hub = self.ends[apex];
        if self.outlines > 0 {
            let (passed, anchor) =
                (piece.edge(self.spokes[apex]).trail, piece.vertex(self.centre).anchor);
            for &spoke in self.spokes.iter().filter(|&&spoke| spoke != self.spokes[apex]) {
                let edge = *piece.edge(spoke);
                if edge.trail.is_outline() {
                    let trail = piece.trails.join(&[passed, edge.trail], &[anchor]);
                    piece.link(spoke, edge.twin, trail);
                }
            }
        }
        for k in self.survivors(apex) {
            piece.edges[self.spokes[k] as usize].from = hub;
            piece.facets[self.spokes[k] as usize / 3].error = error;
        }
        if piece.vertex(hub).is_locked() {
            self.survivors(apex).skip(1).for_each(|k| piece.note_edge(hub, self.ends[k]));
        }
        let (left, right) = (self.after(apex, 1), self.after(apex, self.spokes.len() - 1));
        let (outwards, inwards) = (self.spokes[left], piece.edge(self.spokes[right]).twin);
        for (kept, gone) in [(outwards, self.spokes[apex]), (inwards, self.spokes[right])] {
            let rim = *piece.edge(next(gone));
            let own = piece.edge(kept).trail;
            let flat = piece.facet(kept).flat;
            let trail = if !own.is_outline() {
                rim.trail
            } else if flat != NONE && rim.twin != NONE && piece.facet(rim.twin).flat == flat {
                Trail::NONE
            } else if rim.trail.is_outline() {
                piece.trails.join(&[own, rim.trail], &[])
            } else {
                own
            };
            piece.link(kept, rim.twin, trail);
            piece.edges[gone as usize / 3 * 3].from = NONE;
        }
        for (vertex, edge) in
            [(hub, outwards), (self.ends[left], next(outwards)), (self.ends[right], inwards)]
        {
            piece.vertices[vertex as usize].edge = edge;
        }
        self.ends.iter().for_each(|&end| piece.changed[end as usize] = true);
    }
}
