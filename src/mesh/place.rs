//! Where the vertex of a voxel corner goes.

use super::guide::{CLEARANCE, Guide};
use super::umbrella::{Corner, narrow, position, widen};
use crate::lattice::vector::{add, cross, dot, length, scale, sub, unit};
use crate::segment::OrientedPlane;

/// Normals round a vertex that keep this cosine with their mean belong to one smooth surface.
const SMOOTH: f64 = 0.92;

/// The farthest a vertex goes, in voxels, to reach the edge or corner where planes meet.
const FARTHEST: f64 = 2.2;

/// Vertices of a rough surface go this share of the way to the middle of their faces, which parts
/// the sheets that touch in one voxel corner.
const NUDGE: f64 = 1.0 / 128.0;

/// A vertex that stays this near its corner on each axis is between the eight voxels round it,
/// where no other part of the surface comes.
const CELL: f64 = 0.47;

/// Regions with fewer surfels say nothing about a corner that is not smooth.
const SMALL: usize = 24;

/// Regions with this many surfels may draw a sharp edge out of its cell.
const LARGE: usize = 150;

pub(super) struct Spot {
    pub at: [f32; 3],
    /// Zero on a sharp edge.
    pub normal: [f32; 3],
    /// Nothing is known here but the voxels.
    pub rough: bool,
    /// Sheets touch here, or a normal contradicts its face.
    pub doubtful: bool,
}

/// The tangent plane of one face, with the voxel corner as origin.
#[derive(Clone, Copy, Default)]
struct Tangent {
    normal: [f64; 3],
    point: [f64; 3],
}

/// `corners` are an umbrella round the lattice point `anchor`, and `regions` are their faces'.
#[inline]
pub(super) fn place(guide: &Guide, anchor: [u16; 3], corners: &[Corner], regions: &[u32]) -> Spot {
    let origin = widen(position(anchor));
    let centre = |corner: &Corner| guide.surface.raw_faces()[corner.face as usize].doubled_centre();
    let sum = corners.iter().map(centre).fold([0; 3], add);
    let middle = sub(scale(widen(sum), 0.5 / corners.len() as f64), origin);
    if let Some(plane) = guide.plane(regions[0])
        && regions.iter().all(|&region| region == regions[0])
    {
        let offset = sub(middle, scale(plane.normal, plane.height(add(origin, middle))));
        if is_allowed(guide, anchor, offset, f64::from(guide.reach)) {
            return Spot {
                at: narrow(add(origin, offset)),
                normal: narrow(plane.normal),
                rough: false,
                doubtful: false,
            };
        }
    }
    place_among_several(guide, anchor, corners, regions, middle)
}

fn place_among_several(
    guide: &Guide,
    anchor: [u16; 3],
    corners: &[Corner],
    regions: &[u32],
    middle: [f64; 3],
) -> Spot {
    let origin = widen(position(anchor));
    let mut tangents = [Tangent::default(); 8];
    let (mut flats, mut flat_count, mut facing) = ([0; 8], 0, 1f64);
    for ((tangent, corner), &region) in tangents.iter_mut().zip(corners).zip(regions) {
        let face = guide.surface.raw_faces()[corner.face as usize];
        let centre = face.centre();
        let normal = widen(guide.normal(corner.face, region));
        facing = facing.min(dot(normal, widen(face.direction().step())));
        let lift = match guide.plane(region) {
            Some(plane) => {
                flats[flat_count] = region;
                flat_count += 1;
                -plane.height(centre)
            }
            None => guide.lifts.get(corner.face).into(),
        };
        *tangent = Tangent { normal, point: add(sub(centre, origin), scale(normal, lift)) };
    }
    let tangents = &tangents[..corners.len()];
    let is_free = flat_count < corners.len();
    let is_doubtful = is_free && (facing < -0.5 || is_shared(guide, anchor, corners.len()));
    let sizes = || {
        regions.iter().filter(|&&region| !guide.is_cap(region)).map(|&region| guide.size(region))
    };
    let is_speck = sizes().all(|size| size < SMALL / 2);
    let normal =
        unit(tangents.iter().map(|tangent| tangent.normal).fold([0.0; 3], add)).filter(|&mean| {
            !is_doubtful
                && !is_speck
                && tangents.iter().all(|tangent| dot(tangent.normal, mean) > SMOOTH)
        });
    let is_rough = normal.is_none() && sizes().all(|size| size < SMALL);
    let mut offset = match normal {
        _ if !is_free => middle,
        Some(normal) => on_smooth_surface(tangents, middle, normal),
        None if is_rough => scale(middle, NUDGE),
        None if is_doubtful => scale(middle, 0.5),
        None => on_sharp_edge(tangents, middle),
    };
    if normal.is_some() || sizes().any(|size| size < LARGE) {
        offset.iter_mut().for_each(|c| *c = c.clamp(-CELL, CELL));
    }
    let limit = f64::from(guide.reach).min(1.0);
    if dot(offset, offset) > limit * limit {
        offset = scale(offset, limit / length(offset));
    }
    for (axis, c) in offset.iter_mut().enumerate() {
        let (below, above) = room(guide, anchor, axis);
        *c = c.clamp(below, above);
    }
    // Caps come first, then the regions from the largest down.
    let flats = &mut flats[..flat_count];
    flats.sort_unstable_by_key(|&region| (!guide.is_cap(region), region));
    let planes = flats.chunk_by(|a, b| a == b).filter_map(|same| guide.plane(same[0]));
    let offset = onto_planes(guide, anchor, offset, planes);
    Spot {
        at: narrow(add(origin, offset)),
        normal: narrow(normal.unwrap_or_default()),
        rough: is_rough && flat_count == 0,
        doubtful: is_doubtful,
    }
}

/// Whether more than the `faces` of one umbrella meet at `anchor`, so that sheets touch there.
fn is_shared(guide: &Guide, anchor: [u16; 3], faces: usize) -> bool {
    let [x, y, z] = anchor.map(|c| i32::from(c) - 1);
    let bit =
        |k: i32| u8::from(guide.volume.get([x + (k & 1), y + (k >> 1 & 1), z + (k >> 2)])) << k;
    let bits = (0..8).fold(0, |bits, k| bits | bit(k));
    let changes = |step: u8, mask: u8| ((bits ^ bits >> step) & mask).count_ones() as usize;
    changes(1, 0x55) + changes(2, 0x33) + changes(4, 0x0f) > faces
}

fn on_smooth_surface(tangents: &[Tangent], middle: [f64; 3], normal: [f64; 3]) -> [f64; 3] {
    let height = |tangent: &Tangent| dot(add(tangent.normal, normal), sub(tangent.point, middle));
    let sum: f64 = tangents.iter().map(height).sum();
    add(middle, scale(normal, sum / (2 * tangents.len()) as f64))
}

/// The point nearest to all tangent planes, held weakly to `middle` where they leave it free.
fn on_sharp_edge(tangents: &[Tangent], middle: [f64; 3]) -> [f64; 3] {
    const HOLD: f64 = 0.1;
    let mut rows = [[HOLD, 0.0, 0.0], [0.0, HOLD, 0.0], [0.0, 0.0, HOLD]];
    let mut pull = [0.0; 3];
    for &Tangent { normal, point } in tangents {
        rows = std::array::from_fn(|k| add(rows[k], scale(normal, normal[k])));
        pull = add(pull, scale(normal, dot(normal, sub(point, middle))));
    }
    let minors: [_; 3] = std::array::from_fn(|k| cross(rows[(k + 1) % 3], rows[(k + 2) % 3]));
    add(middle, scale(minors.map(|minor| dot(minor, pull)), dot(rows[0], minors[0]).recip()))
}

/// Moves onto each plane in turn without leaving the earlier ones, and skips those out of reach.
fn onto_planes<'a>(
    guide: &Guide,
    anchor: [u16; 3],
    mut offset: [f64; 3],
    planes: impl Iterator<Item = &'a OrientedPlane>,
) -> [f64; 3] {
    let origin = widen(position(anchor));
    let (mut barred, mut count) = ([[0.0; 3]; 3], 0);
    for plane in planes {
        let slide = |way, &bar: &[f64; 3]| sub(way, scale(bar, dot(way, bar)));
        let way = barred[..count].iter().fold(plane.normal, slide);
        let rise = dot(way, way);
        if count == 3 || rise < 1e-4 {
            continue;
        }
        let moved = sub(offset, scale(way, plane.height(add(origin, offset)) / rise));
        let farthest = if count == 0 { f64::INFINITY } else { FARTHEST };
        if is_allowed(guide, anchor, moved, farthest.min(guide.reach.into())) {
            (offset, barred[count]) = (moved, scale(way, rise.sqrt().recip()));
            count += 1;
        }
    }
    offset
}

#[inline]
fn is_allowed(guide: &Guide, anchor: [u16; 3], offset: [f64; 3], reach: f64) -> bool {
    let has_room = |axis| {
        let (below, above) = room(guide, anchor, axis);
        below <= offset[axis] && offset[axis] <= above
    };
    dot(offset, offset) <= reach * reach * (1.0 + 1e-9) && (0..3).all(has_room)
}

/// The offsets along `axis` that keep a vertex from passing through a cap. One that starts on the
/// border is held by its cap, or else the border is closed and its faces are real.
#[inline]
fn room(guide: &Guide, anchor: [u16; 3], axis: usize) -> (f64, f64) {
    let room = |voxels: usize| {
        if voxels == 0 { f64::INFINITY } else { voxels as f64 - f64::from(CLEARANCE) }
    };
    let below = usize::from(anchor[axis]);
    (-room(below), room(guide.volume.shape()[axis] - below))
}
