//! Which regions are flat faces.
//!
//! A flat face has most of its voxels in its consensus, and the rest show no bend. But that is true of
//! a small enough patch of anything, so it must also have had room to show one. Its *span* is its
//! half-width times the turn at its rim: had it turned smoothly into its neighbours, it would sag by
//! a quarter of that. A region is flat when the span that its own bend does not account for, and the
//! mean of that of the flat faces round its rim, add up to enough.

use super::bend::Bend;
use super::rim::{DEEPEST, Rims};
use crate::index::{TiSlice, TiVec};
use crate::lattice::vector::{dot, length, sub};
use crate::segment::graph::{Membership, SharedBoundary};
use crate::segment::region::{LabelSlice, labels_round};
use crate::segment::shape::Patch;
use crate::segment::{RegionAdjacency, RegionId};
use crate::surface::Surface;

/// In voxels: a span at which a smooth patch would sag by more than a digital plane can hide. Lower,
/// the top of a torus is flat; higher, the faces of a fine foam are not.
const ENOUGH_SPAN: f64 = 5.0;

/// In radians: a sharper turn counts as this, since blur or a few stray voxels can hide any shape in
/// a narrow region. Higher, the sides of struts are flat; lower, the end of a thick rod is not.
const SHARPEST_TURN: f64 = 0.6;

/// The same for a region whose plane misses no surfel at all: a right angle.
const SHARPEST_EXACT_TURN: f64 = std::f64::consts::SQRT_2;

/// In voxels: the stairs of a plane can pass for this much bend. Less, and a crystal's facets lose
/// their span; more, and the strips of a rod along an axis, each a digital plane, are a prism.
const STAIR_BEND: f64 = 0.05;

/// The span of a smooth patch for each voxel of its bend.
const SPAN_A_BEND: f64 = 20.0;

/// The span that no bend takes from a narrow region, since blur alone bends it. With more, a few flat
/// neighbours outvote a real bend; with less, the small faces of a scanned foam are curved.
const BENT_SPAN: f64 = 1.0;

/// A neighbour that turns further (57°) lies across a sharp edge. Wider, the end of a blurred
/// rod loses its rim; narrower, a fillet that is one patch is missed.
const COS_SHARP: f64 = 0.55;

/// In voxels: a face runs into a curve where its rim has surely left its plane by this much. Less,
/// and blur on a blunt edge passes for a skirt; more, and gentle curves are missed.
const SKIRT_DROP: f64 = 0.1;

/// Whether a region has begun to turn into its neighbour before it meets it.
pub(super) fn runs_smoothly(shared: &SharedBoundary, patches: &TiSlice<RegionId, Patch>) -> bool {
    /// In voxels: the standard deviation of the height of a surfel's centre over its plane.
    const STAIRS: f64 = 0.3;
    dot(patches[shared.from].plane.normal, patches[shared.to].plane.normal) > COS_SHARP
        && shared.rim_height().abs() > SKIRT_DROP + STAIRS / f64::from(shared.edges).sqrt()
}

/// What a region's surroundings say of it.
#[derive(Clone, Copy, Debug, Default)]
pub(super) struct Surroundings {
    span: f64,
    exact_span: f64,
    /// The length of its rim, in surfel edges.
    edges: u32,
}

impl Surroundings {
    pub(super) fn of(
        region: RegionId,
        surface: &Surface,
        labels: &LabelSlice,
        patches: &TiSlice<RegionId, Patch>,
        Membership { members, adjacency }: &Membership,
        rims: &Rims,
    ) -> Self {
        let (mut deepest, mut edges) = (0, 0);
        members.of(region).for_each(|id| {
            deepest = rims.depths[id].max(deepest);
            if rims.depths[id] == 0 {
                let round = labels_round(labels, surface.neighbours()[id], region);
                edges += round.iter().filter(|&&other| rims.ends_at(region, other)).count() as u32;
            }
        });
        let span = |sharpest: f64| {
            let rim = adjacency.of(region).iter().filter(|shared| rims.ends_at(region, shared.to));
            let normal = |id: RegionId| patches[id].plane.normal;
            let turn = |other| length(sub(normal(other), normal(region))).min(sharpest);
            let turns: f64 = rim.map(|shared| f64::from(shared.edges) * turn(shared.to)).sum();
            match deepest {
                DEEPEST => f64::INFINITY,
                _ => f64::from(deepest + 1) * turns / f64::from(edges.max(1)),
            }
        };
        Self { span: span(SHARPEST_TURN), exact_span: span(SHARPEST_EXACT_TURN), edges }
    }

    /// Whether it shows its shape without its rim.
    pub(super) fn is_wide(&self) -> bool {
        self.span >= ENOUGH_SPAN
    }

    /// What speaks for a flat face, unless `bend` rules one out.
    pub(super) fn room(&self, bend: Bend) -> Option<Room> {
        let span = if bend.is_exact { self.exact_span } else { self.span };
        let span = span - SPAN_A_BEND * (bend.size - STAIR_BEND).max(0.0);
        let most = if bend.is_clear { BENT_SPAN } else { ENOUGH_SPAN };
        (!(bend.is_clear && self.is_wide()))
            .then_some(Room { span: span.clamp(BENT_SPAN, most), edges: self.edges })
    }
}

#[derive(Clone, Copy)]
pub(super) struct Room {
    /// What the region's bend leaves of its span.
    span: f64,
    edges: u32,
}

/// The largest set of regions in which each has enough span. It does not depend on any order.
pub(super) fn flat_faces(
    mut faces: TiVec<RegionId, Option<Room>>,
    patches: &TiSlice<RegionId, Patch>,
    adjacency: &RegionAdjacency,
    rims: &Rims,
) -> TiVec<RegionId, bool> {
    let mut open: Vec<RegionId> = faces.keys().collect();
    while let Some(id) = open.pop() {
        let Some(own) = faces[id].filter(|own| own.span < ENOUGH_SPAN) else { continue };
        let support = |shared: &SharedBoundary| {
            let other = faces[shared.to].filter(|_| rims.ends_at(id, shared.to))?;
            // A face that has begun to turn where it meets this one says that this is its fillet.
            let back = adjacency.between(shared.to, id)?;
            (!runs_smoothly(back, patches)).then_some(f64::from(shared.edges) * other.span)
        };
        let support: f64 = adjacency.of(id).iter().filter_map(support).sum();
        if own.span + support / f64::from(own.edges.max(1)) < ENOUGH_SPAN {
            faces[id] = None;
            open.extend(adjacency.of(id).iter().map(|shared| shared.to));
        }
    }
    faces.iter().map(Option::is_some).collect()
}
