//! Merges the voxel corners inside a region by whole squares, which costs far less than collapsing
//! them one by one.

use super::NO_REGION;
use super::chart::{Chart, Rows, SIDE, eroded};
use super::fine::Sketch;
use super::guide::Guide;
use super::piece::{NONE, Vertex};
use super::umbrella::{Corner, narrow};
use crate::lattice::vector::{add, dot, scale, sub};

/// A region with fewer faces in the piece has too little inside.
const FEWEST: usize = 40;

/// The sides of the squares, each with how far it keeps from the region's edge.
const SQUARES: [(usize, usize); 5] = [(16, 3), (8, 2), (4, 1), (2, 0), (1, 0)];

/// On a curved surface, the most that a square's side times the turn of its normals may be.
const TURN: f32 = 0.26;

/// How far, in voxels, a curved square's faces may be from its tangent plane.
const ROUGHNESS: f32 = 1.5;

/// Adds a vertex for each square, and gives it to the corners in that square.
pub(super) fn merge(guide: &Guide, sketch: &mut Sketch) {
    let (faces, neighbours) = (guide.surface.raw_faces(), guide.surface.raw_neighbours());
    let mut chart = Chart::new();
    let mut owners = vec![NONE; SIDE * SIDE];
    for (region, members) in by_region(sketch) {
        chart.reset(guide.main_normal(region));
        for &number in &members {
            let ends_at = |k: usize| {
                let next = neighbours[number as usize][k].wrapping_sub(sketch.first);
                u8::from(sketch.regions.get(next as usize) != Some(&region)) << k
            };
            chart.add(
                number,
                faces[number as usize],
                ends_at(0) | ends_at(1) | ends_at(2) | ends_at(3),
            );
        }
        let first = sketch.vertices.len() as u32;
        cover(chart.plain(), |x, y, side| {
            let Some((vertex, shift)) = vertex_of(guide, &chart, region, [x, y], side) else {
                return false;
            };
            let number = sketch.add_vertex(vertex, shift);
            (y..y + side).for_each(|y| owners[y * SIDE + x..][..side].fill(number));
            true
        });
        for &number in &members {
            let quad = &mut sketch.quads[(number - sketch.first) as usize];
            for (vertex, column) in quad.iter_mut().zip(chart.columns(faces[number as usize])) {
                // Lower numbers are left from earlier regions.
                *vertex = if owners[column] >= first { owners[column] } else { NONE };
            }
        }
    }
}

/// The regions that are large in the piece, with their faces.
fn by_region(sketch: &Sketch) -> Vec<(u32, Vec<u32>)> {
    let mut groups: Vec<(u32, Vec<u32>)> = Vec::new();
    let mut places = std::collections::HashMap::new();
    let mut recent = [(NO_REGION, 0); 1024];
    for (number, &region) in (sketch.first..).zip(&sketch.regions).filter(|(_, r)| **r != NO_REGION)
    {
        let known = &mut recent[region as usize % 1024];
        if known.0 != region {
            let place = *places.entry(region).or_insert(groups.len());
            groups.extend((place == groups.len()).then(|| (region, Vec::new())));
            *known = (region, place);
        }
        groups[known.1].1.push(number);
    }
    groups.retain(|(_, members)| members.len() >= FEWEST);
    groups
}

/// Offers `take` squares of `plain` that do not overlap those it took, the largest first.
fn cover(plain: Rows, mut take: impl FnMut(usize, usize, usize) -> bool) {
    let mut inner = [plain; 4];
    (1..4).for_each(|margin| inner[margin] = eroded(&inner[margin - 1]));
    let mut free = plain;
    for (side, margin) in SQUARES {
        for y in (1..SIDE - side).filter(|&y| inner[margin][y] != 0) {
            let mut fits = (y..y + side).fold(!0, |all, y| all & free[y] & inner[margin][y]);
            (0..side.ilog2()).for_each(|doubling| fits &= fits >> (1 << doubling));
            while fits != 0 {
                let x = fits.trailing_zeros() as usize;
                let square = ((1 << side) - 1) << x;
                if take(x, y, side) {
                    free[y..y + side].iter_mut().for_each(|row| *row &= !square);
                }
                fits &= !square;
            }
        }
    }
}

/// The vertex in the middle of a square, and how far it stands from the voxel faces.
fn vertex_of(
    guide: &Guide,
    chart: &Chart,
    region: u32,
    [x, y]: [usize; 2],
    side: usize,
) -> Option<(Vertex, f32)> {
    let top = |across: usize, along: usize| chart.tops[(y - 1 + along) * SIDE + x - 1 + across];
    let centre = |face: u32| guide.surface.raw_faces()[face as usize].centre();
    let face = top(side / 2, side / 2);
    let normal = guide.normal(face, region);
    let (at, shift) = if let Some(plane) = guide.plane(region) {
        let mut at = centre(face);
        if side == 1 {
            chart.axes.into_iter().for_each(|axis| at[axis] += 0.5);
        }
        at[chart.up.axis()] -= plane.height(at) / plane.normal[chart.up.axis()];
        (narrow(at), ROUGHNESS.min(guide.reach))
    } else {
        let turns = |(across, along)| {
            let turn = sub(guide.normal(top(across, along), region), normal);
            dot(turn, turn) * (side * side) as f32 > TURN * TURN
        };
        if !(2..=8).contains(&side)
            || [(0, 0), (side, side), (0, side), (side, 0)].into_iter().any(turns)
        {
            return None;
        }
        let at = add(narrow(centre(face)), scale(normal, guide.lifts.get(face)));
        let tops = (0..=side).flat_map(|along| (0..=side).map(move |across| top(across, along)));
        let heights = tops.map(|face| dot(normal, sub(narrow(centre(face)), at)).abs());
        let shift = heights.fold(0.0, f32::max) + 0.5f32.sqrt();
        (shift <= ROUGHNESS.min(0.7 * guide.tolerance)).then_some((at, shift))?
    };
    let anchor = [(at[0] + 1.0) as u16, (at[1] + 1.0) as u16, (at[2] + 1.0) as u16];
    let pinned = guide.plane(region).is_some();
    let vertex = Vertex { pinned, ..Vertex::new(at, normal, anchor, Corner { face, k: 0 }) };
    let is_on_border = !guide.volume.contains(guide.surface.raw_faces()[face as usize].outer());
    (is_on_border || guide.encloses(at)).then_some((vertex, shift))
}
