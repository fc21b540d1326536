//! Chooses the neighbour that a vertex can merge into without breaking a guarantee.

use super::deviation::deviation;
use super::guide::Guide;
use super::piece::{NONE, Piece, next, previous};
use super::shape::{Shape, THINNEST, Worst, follows_surface, is_fold};
use super::star::{Spoke, Star};
use super::swell::owe_collapse;
use super::trail::are_near;
use super::umbrella::narrow;
use crate::lattice::vector::{cross, dot, length, sub};

/// How far one collapse may move free triangles, in voxels, unless it undoes a fold.
const STEP: f32 = 0.5;

/// Twice the area of the largest island of a flat region that may vanish.
const ISLAND: f32 = 4.0;

/// Whether a vertex may leave its planes to undo a fold.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Planes {
    Keep,
    Yield,
}

/// Removes `centre` if it can, and returns the neighbour that took its place.
pub(super) fn remove(
    guide: &Guide,
    piece: &mut Piece,
    star: &mut Star,
    centre: u32,
    planes: Planes,
) -> Option<u32> {
    if !star.gather(piece, centre) || star.outlines == 1 || star.is_rough {
        return None;
    }
    let spokes = star.spokes();
    let mut judge = Judge { guide, piece, star, planes, before: None };
    let mut tried = 0u64;
    for _ in 0..if star.is_free { 3 } else { spokes.len() } {
        let apex = shortest(star, tried)?;
        tried |= 1 << apex;
        if let Some(error) = judge.check(apex) {
            if star.is_free {
                owe_collapse(piece, star, apex);
            }
            star.collapse(piece, apex, error);
            return Some(spokes[apex].end);
        }
    }
    None
}

/// The shortest spoke without a bit in `tried`. A vertex on an outline moves only along it, and
/// an open one cannot be joined to more open ones.
#[inline]
fn shortest(star: &Star, tried: u64) -> Option<usize> {
    let mut best = u64::MAX;
    for (k, spoke) in star.spokes().iter().enumerate() {
        let is_barred = (tried >> k & 1 == 1)
            | ((star.outlines > 0) & !spoke.is_outline)
            | ((star.opens > 2) & spoke.is_open);
        let rank = u64::from(dot(spoke.offset, spoke.offset).to_bits()) << 8 | k as u64;
        best = best.min(rank | 0u64.wrapping_sub(is_barred.into()));
    }
    (best != u64::MAX).then_some(usize::from(best as u8))
}

struct Judge<'a> {
    guide: &'a Guide<'a>,
    piece: &'a Piece,
    star: &'a Star,
    planes: Planes,
    before: Option<Worst>,
}

impl Judge<'_> {
    /// The error of the free triangles after a collapse along spoke `apex`, if that is allowed.
    #[inline]
    fn check(&mut self, apex: usize) -> Option<f32> {
        let star = self.star;
        let (along, fan) = (&star.spokes()[apex], star.fan(apex));
        let is_plain = !star.is_free && self.planes == Planes::Keep;
        let is_good = is_plain && self.is_flat_fan_good(along, fan);
        if is_plain && !is_good && self.before().is_good()
            || star.outlines > 0 && !self.keeps_outlines(apex)
        {
            return None;
        }
        let error = if is_good { 0.0 } else { self.check_shapes(apex)? };
        star.stays_manifold(self.piece, apex).then_some(error)
    }

    /// The short cut for the most common case.
    #[inline]
    fn is_flat_fan_good(&self, along: &Spoke, fan: &[Spoke]) -> bool {
        let (mut flat, mut normal) = (NONE, [0.0; 3]);
        fan.windows(2).all(|pair| {
            if pair[0].flat != flat {
                flat = pair[0].flat;
                normal = self.guide.plane(flat).map_or([0.0; 3], |plane| narrow(plane.normal));
            }
            let (u, v) = (sub(pair[0].offset, along.offset), sub(pair[1].offset, along.offset));
            let area = dot(cross(u, v), normal);
            area * area.abs() > THINNEST * THINNEST * (dot(u, u) + dot(v, v) - dot(u, v))
        })
    }

    fn check_shapes(&mut self, apex: usize) -> Option<f32> {
        let (piece, star) = (self.piece, self.star);
        let (along, fan) = (&star.spokes()[apex], star.fan(apex));
        let follows = |spoke: &Spoke| {
            spoke.flat != NONE || follows_surface(piece.vertex(along.end), piece.vertex(spoke.end))
        };
        let is_smooth = star.outlines == 0 && !piece.vertex(star.centre).is_sharp();
        let is_bent = star.is_free && !fan[1..fan.len() - 1].iter().all(follows);
        if is_bent && is_smooth {
            return None;
        }
        let after = self.worst(along.end, fan);
        if !after.is_good() && !after.may_replace(self.before())
            || self.planes == Planes::Yield && after.unfit >= self.before().unfit
        {
            return None;
        }
        if !star.is_free {
            return Some(0.0);
        }
        let slide = length(along.offset);
        let step = deviation(star, apex).map_or(slide, |height| height.min(slide));
        let free = star.spokes().iter().filter(|spoke| spoke.flat == NONE);
        let error = step + free.map(|spoke| piece.facet(spoke.edge).error).fold(0.0, f32::max);
        if error > self.guide.reach {
            return None;
        }
        let is_gentle = step <= STEP && !is_bent;
        if is_smooth
            && after.is_good()
            && star.spokes().iter().all(|s| !piece.vertex(s.end).is_sharp())
        {
            return is_gentle.then_some(error);
        }
        let inner = inner_folds([0.0; 3], star.triangles()) + usize::from(self.wraps_folded());
        if !is_gentle && inner == 0 && self.before().unfit <= after.unfit {
            return None;
        }
        let (new, old) =
            (self.folds_after(apex), || inner + self.rim_folds([0.0; 3], star.triangles()));
        (new == 0 || new < old() + usize::from(is_gentle)).then_some(error)
    }

    /// The triangles between `spokes`, with `hub` as their first corner.
    #[inline]
    fn worst(&self, hub: u32, spokes: &[Spoke]) -> Worst {
        let vertex = |vertex| self.piece.vertex(vertex);
        let mut worst = Worst::OF_NONE;
        for pair in spokes.windows(2) {
            let corners = [vertex(hub), vertex(pair[0].end), vertex(pair[1].end)];
            let former = cross(pair[0].offset, pair[1].offset);
            worst = worst.and(Shape::of(self.guide, pair[0].flat, corners, former));
        }
        worst
    }

    fn before(&mut self) -> Worst {
        let before =
            self.before.unwrap_or_else(|| self.worst(self.star.centre, self.star.triangles()));
        *self.before.insert(before)
    }

    /// Whether the last triangle of the star is folded onto the first.
    fn wraps_folded(&self) -> bool {
        let spokes = self.star.spokes();
        inner_folds([0.0; 3], &[spokes[spokes.len() - 1], spokes[0], spokes[1]]) > 0
    }

    /// How many edges of the fan from spoke `apex` are folds.
    fn folds_after(&self, apex: usize) -> usize {
        let (along, fan) = (&self.star.spokes()[apex], self.star.fan(apex));
        let last = fan.len() - 1;
        let sides = [
            (along, area(along.offset, &fan[..2])),
            (&fan[last], area(along.offset, &fan[last - 1..])),
        ];
        let at_sides =
            sides.iter().filter(|(spoke, area)| self.piece.is_folded_onto(next(spoke.edge), *area));
        inner_folds(along.offset, fan) + self.rim_folds(along.offset, fan) + at_sides.count()
    }

    /// How many triangles from `hub` to `spokes` are folded onto the triangle beyond them.
    fn rim_folds(&self, hub: [f32; 3], spokes: &[Spoke]) -> usize {
        let is_folded =
            |pair: &&[Spoke]| self.piece.is_folded_onto(next(pair[0].edge), area(hub, pair));
        spokes.windows(2).filter(is_folded).count()
    }

    /// Whether flat triangles stay on their planes, and their outlines near the voxels'.
    fn keeps_outlines(&self, apex: usize) -> bool {
        let Self { guide, piece, star, .. } = *self;
        let (along, fan) = (&star.spokes()[apex], star.fan(apex));
        let hub = piece.vertex(along.end).at;
        let on_plane = |flat: u32| match self.planes {
            Planes::Keep => flat == NONE || guide.holds(flat, hub),
            Planes::Yield => flat == NONE || guide.nearly_holds(flat, hub),
        };
        let points = |spoke: &Spoke| piece.trails.points(piece.edge(spoke.edge).trail);
        let is_near = |spoke: &Spoke| {
            let ends = [hub, piece.vertex(spoke.end).at];
            let anchor = [piece.vertex(star.centre).anchor];
            [&anchor, points(along), points(spoke)]
                .iter()
                .all(|points| are_near(points, ends, guide.reach))
        };
        let is_island = |spoke: &Spoke| {
            let is_outline = |edge| piece.edge(edge).trail.is_outline();
            [previous(spoke.edge), spoke.edge, next(spoke.edge)].into_iter().all(is_outline)
                && spoke.flat != NONE
                && length(piece.area(spoke.edge)) > ISLAND
        };
        fan[..fan.len() - 1].chunk_by(|a, b| a.flat == b.flat).all(|same| on_plane(same[0].flat))
            && fan.iter().filter(|spoke| spoke.is_outline).all(is_near)
            && !is_island(along)
            && !is_island(&fan[fan.len() - 1])
    }
}

/// The area vector of the triangle from `hub` to the ends of two spokes.
#[inline]
fn area(hub: [f32; 3], pair: &[Spoke]) -> [f32; 3] {
    cross(sub(pair[0].offset, hub), sub(pair[1].offset, hub))
}

/// How many triangles from `hub` to `spokes` are folded onto the next.
fn inner_folds(hub: [f32; 3], spokes: &[Spoke]) -> usize {
    spokes.windows(3).filter(|three| is_fold(area(hub, three), area(hub, &three[1..]))).count()
}
