//! Picks the voxels on the medial axis of each phase, and a ball for each.
//!
//! The axis passes between two neighbours whose nearest surfels face different ways and lie well
//! apart (Hesselink and Roerdink's integer medial axis, pruned by angle).

use super::ball::{MedialBall, STEPS, SurfaceDiscs};
use crate::error::Result;
use crate::lattice::Direction;
use crate::lattice::vector::{add, dot, each, length, sub};
use crate::parallel;
use crate::pores::grid::VoxelGrid;
use crate::progress::Progress;
use crate::surface::SurfelId;
use crate::volume::BitVolume;

/// The two normals must differ by more than this (30°). Less, roughness gives small balls that touch
/// nothing else; more, blunt corners get no ball of their own.
const COS_DIFFERENT: f32 = 0.866;

/// The two surfels must be this many of their distances apart. Less, the sides of one strut pass for
/// two; more, as above.
const LEAST_APART: f32 = 0.5;

/// A centre excludes others within this many times √r − ½, which leaves dents of up to a quarter of a
/// voxel between the balls of a plate. Wider, the dents show and thin struts lose thickness; narrower
/// costs time as its square.
const SPACING: f32 = 0.85;

/// Voxels are picked in cubes of this side, each by itself.
pub(super) const BLOCK: usize = 16;

/// The voxels that have a thickness.
#[derive(Clone, Copy)]
pub(super) struct TwoPhases<'a> {
    pub solid: &'a BitVolume,
    pub pores_within: Option<&'a BitVolume>,
}

impl TwoPhases<'_> {
    /// Whether a voxel is solid, unless it is neither that nor pore.
    #[inline]
    pub(super) fn is_solid(&self, voxel: [usize; 3]) -> Option<bool> {
        let voxel = each(voxel, |c| c as i32);
        let is_solid = self.solid.get(voxel);
        (is_solid || self.pores_within.is_none_or(|within| within.get(voxel))).then_some(is_solid)
    }

    fn is_at_border(&self, voxel: [usize; 3]) -> bool {
        let is_past = |axis: usize, way: isize| {
            let mut next = voxel;
            next[axis] = next[axis].wrapping_add_signed(way);
            next[axis] >= self.solid.shape()[axis]
                || self.pores_within.is_some() && self.is_solid(next).is_none()
        };
        (0..3).any(|axis| is_past(axis, -1) || is_past(axis, 1))
    }
}

/// For each slab of [`BLOCK`] slices, the balls of its pores and of its solid.
pub(super) fn medial_balls(
    surface: &SurfaceDiscs,
    nearest: &VoxelGrid<SurfelId>,
    phases: TwoPhases,
    progress: &dyn Progress,
) -> Result<Vec<[Vec<MedialBall>; 2]>> {
    let shape @ [width, height, depth] = nearest.shape;
    if nearest.values[0] == SurfelId::NONE {
        return Ok(Vec::new());
    }
    let of_slab = |(): &mut (), slab: usize| {
        let (mut balls, z) = ([Vec::new(), Vec::new()], slab * BLOCK);
        for (x, y) in
            (0..height).step_by(BLOCK).flat_map(|y| (0..width).step_by(BLOCK).map(move |x| (x, y)))
        {
            for (voxel, is_solid, distance) in
                spaced(medial_voxels(surface, nearest, phases, [x, y, z]), surface)
            {
                let point = surface.metric.scaled(voxel.map(|c| c as f32));
                let corners = |reach: [usize; 3]| {
                    (0..8).map(move |corner: usize| {
                        let along = |k: usize| {
                            if corner >> k & 1 == 0 {
                                voxel[k].saturating_sub(reach[k])
                            } else {
                                (voxel[k] + reach[k]).min(shape[k] - 1)
                            }
                        };
                        nearest.values[nearest.index(std::array::from_fn(along))]
                    })
                };
                // A wall that leaves through the border may bound the ball, and be no voxel's nearest here.
                let tip = |side: Direction| add(point, side.vector().map(|c| c as f32 * distance));
                let sticks_out = distance > 1.0
                    && Direction::ALL.into_iter().any(|side| surface.is_unknown(tip(side)));
                let far =
                    corners(surface.metric.sides.map(|side| (0.7 * distance / side) as usize + 1))
                        .filter(|_| sticks_out);
                let surfels = [nearest.values[nearest.index(voxel)]]
                    .into_iter()
                    .chain(corners([1; 3]))
                    .chain(far);
                balls[usize::from(is_solid)].push(surface.fit_ball(point, is_solid, surfels));
            }
        }
        balls.iter_mut().for_each(Vec::shrink_to_fit);
        progress.step(BLOCK.min(depth - z) as u64).map(|()| balls)
    };
    parallel::map_in_turn(depth.div_ceil(BLOCK), || (), of_slab)
}

/// A voxel, whether it is solid, and its distance to the surface.
type Medial = ([usize; 3], bool, f32);

/// The normals of a block's nearest surfels, with a voxel more all round, by z, y, axis and x.
type BlockNormals = [[[[i16; BLOCK + 2]; 3]; BLOCK + 2]; BLOCK + 2];

fn block_normals(
    surface: &SurfaceDiscs,
    nearest: &VoxelGrid<SurfelId>,
    first: [usize; 3],
) -> BlockNormals {
    let mut normals = [[[[0; BLOCK + 2]; 3]; BLOCK + 2]; BLOCK + 2];
    let place = |k: usize, at: usize| (first[k] + at).saturating_sub(1).min(nearest.shape[k] - 1);
    for (z, layer) in normals.iter_mut().enumerate() {
        for (y, [xs, ys, zs]) in layer.iter_mut().enumerate() {
            let row = nearest.row(place(1, y), place(2, z));
            for x in 0..BLOCK + 2 {
                [xs[x], ys[x], zs[x]] = each(surface.stepped_normal(row[place(0, x)]), i16::from);
            }
        }
    }
    normals
}

/// For each voxel of a block's row, a bit for each of its six neighbours that faces another way.
fn differing_neighbours(normals: &BlockNormals, y: usize, z: usize) -> [u8; BLOCK] {
    const LEAST_PRODUCT: i16 = (COS_DIFFERENT * STEPS * STEPS) as i16;
    let (own, mut differing) = (&normals[z + 1][y + 1], [0; BLOCK]);
    let sides = [[0, 1, 1], [2, 1, 1], [1, 0, 1], [1, 2, 1], [1, 1, 0], [1, 1, 2]];
    for (side, [dx, dy, dz]) in sides.into_iter().enumerate() {
        let other = &normals[z + dz][y + dy];
        for (x, bits) in differing.iter_mut().enumerate() {
            // Both are about `STEPS` long, so this fits 16 bits.
            let term = |k: usize| own[k][x + 1] * other[k][x + dx];
            *bits |= u8::from(term(0) + term(1) + term(2) < LEAST_PRODUCT) << side;
        }
    }
    differing
}

/// Those of the block at `first`. A ball at the border is maximal too, as none may lie beyond.
fn medial_voxels(
    surface: &SurfaceDiscs,
    nearest: &VoxelGrid<SurfelId>,
    phases: TwoPhases,
    first: [usize; 3],
) -> Vec<Medial> {
    let (shape, mut found) = (nearest.shape, Vec::new());
    let normals = block_normals(surface, nearest, first);
    let range = |k: usize| first[k]..shape[k].min(first[k] + BLOCK);
    for (y, z) in range(2).flat_map(|z| range(1).map(move |y| (y, z))) {
        let beside = |at: usize, k: usize| [at.saturating_sub(1), (at + 1).min(shape[k] - 1)];
        let (row, ys, zs) = (
            nearest.row(y, z),
            beside(y, 1).map(|y| nearest.row(y, z)),
            beside(z, 2).map(|z| nearest.row(y, z)),
        );
        let is_inner_row = 0 < y && y + 1 < shape[1] && 0 < z && z + 1 < shape[2];
        for (x, differing) in
            range(0).zip(differing_neighbours(&normals, y - first[1], z - first[2]))
        {
            let is_inner =
                phases.pores_within.is_none() && is_inner_row && 0 < x && x + 1 < shape[0];
            // Most voxels have no neighbour that faces another way, and need nothing more.
            if differing == 0 && is_inner {
                continue;
            }
            let Some(is_solid) = phases.is_solid([x, y, z]) else { continue };
            let is_at_border = !is_inner && phases.is_at_border([x, y, z]);
            if differing == 0 && !is_at_border {
                continue;
            }
            let (id, [left, right]) = (row[x], beside(x, 0));
            let (normal, others) = (
                surface.normal(id),
                [row[left], row[right], ys[0][x], ys[1][x], zs[0][x], zs[1][x]],
            );
            let point = surface.point(id);
            let distance =
                length(sub(point, surface.metric.scaled([x as f32, y as f32, z as f32])));
            let is_opposed = |k: usize| {
                let (gap, turn) =
                    (sub(surface.point(others[k]), point), sub(surface.normal(others[k]), normal));
                // Normals spread apart round the solid, and meet in a pore.
                length(gap) > LEAST_APART * distance && (dot(gap, turn) > 0.0) == is_solid
            };
            if is_at_border || (0..6).any(|k| differing >> k & 1 == 1 && is_opposed(k)) {
                found.push(([x, y, z], is_solid, distance));
            }
        }
    }
    found
}

/// Keeps the deepest voxels, and drops those of their phase near them.
fn spaced(mut voxels: Vec<Medial>, surface: &SurfaceDiscs) -> impl Iterator<Item = Medial> {
    voxels.sort_by(|a, b| b.2.total_cmp(&a.2));
    let (mut taken, sides) = ([[[0u16; BLOCK]; BLOCK]; 2], surface.metric.sides);
    voxels.into_iter().filter_map(move |(voxel, is_solid, distance)| {
        let (at, taken) = (voxel.map(|c| c % BLOCK), &mut taken[usize::from(is_solid)]);
        if taken[at[2]][at[1]] >> at[0] & 1 == 1 {
            return None;
        }
        let [xs, ys, zs] = std::array::from_fn(|k| {
            let reach = (SPACING * (distance.sqrt() - 0.5) / sides[k]) as usize;
            at[k].saturating_sub(reach)..BLOCK.min(at[k] + reach + 1)
        });
        let run = ((1u32 << xs.end) - (1 << xs.start)) as u16;
        taken[zs]
            .iter_mut()
            .for_each(|rows| rows[ys.clone()].iter_mut().for_each(|row| *row |= run));
        Some((voxel, is_solid, distance))
    })
}
