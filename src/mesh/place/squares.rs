//! Merges the voxel corners inside a region by whole squares, which costs far less than collapsing
//! them one by one.
//!
//! This is vertex clustering (Rossignac and Borrel, "Multi-resolution 3D Approximations for
//! Rendering Complex Scenes", 1993), but only where it cannot change the topology:
//!
//! 1. Project each large region along its main axis, and find the columns of corners round which it
//!    is a plain [`HeightField`].
//! 2. Cover those with squares, the largest first and the small ones near the edge.
//! 3. Give a square one vertex, if it is on a plane or its surface is nearly one.

use super::height_field::{BitRows, HeightField, SIDE, eroded};
use super::quads::QuadMesh;
use crate::lattice::vector::{add, dot, sub};
use crate::mesh::context::{MeshingContext, SupportId};
use crate::mesh::float::narrow;
use crate::mesh::half_edge::{MeshVertex, VertexId};
use crate::mesh::umbrella::{SurfelCorner, VoxelCorner};
use crate::surface::SurfelId;
use rustc_hash::FxHashMap;
use std::ops::RangeInclusive;

/// A region with fewer faces in the run has too little inside. Lower clears a height field for next
/// to no squares; higher leaves more to the slower collapses.
const FEWEST_FACES: usize = 40;

/// In columns. The side is a power of two.
struct SquareSize {
    side: usize,
    /// How far it keeps from the region's edge.
    margin: usize,
}

/// Narrower margins put long triangles beside the fine ones of the outline, which makes slivers and
/// folds; wider margins, or no large squares, leave more to the collapses.
const SQUARE_SIZES: [SquareSize; 5] = [
    SquareSize { side: 16, margin: 3 },
    SquareSize { side: 8, margin: 2 },
    SquareSize { side: 4, margin: 1 },
    SquareSize { side: 2, margin: 0 },
    SquareSize { side: 1, margin: 0 },
];

/// The sides of squares on a curved surface, in columns. A single column is better placed by its
/// umbrella; a larger square could hide a bump between the five normals that are compared.
const CURVED_SIDES: RangeInclusive<usize> = 2..=8;

/// The most that a curved square's side in voxels times the turn of its normals in radians may be,
/// which keeps chords within about a tenth of a voxel. More shows facets; less is slower.
const MOST_TURN: f32 = 0.26;

/// How far, in voxels, a square's faces may be from its tangent plane. The steps of a clean slope
/// take up to about 1.2, so less refuses those; more irons out real bumps.
const MOST_ERROR: f32 = 1.5;

/// The share of the tolerance that a curved square may use. More leaves nothing for the collapses
/// that follow; less refuses all squares at a tolerance of 2.
const TOLERANCE_SHARE: f32 = 0.7;

/// The columns `x..x + side` by `y..y + side`.
#[derive(Clone, Copy)]
struct ColumnSquare {
    x: usize,
    y: usize,
    side: usize,
}

/// The faces of one support in the run.
struct SupportFaces {
    support: SupportId,
    surfels: Vec<SurfelId>,
}

/// Adds a vertex for each square, and gives it to the corners in that square.
pub(super) fn cluster_squares(context: &MeshingContext, quads: &mut QuadMesh) {
    let (faces, neighbours) = (context.surface.faces(), context.surface.neighbours());
    let mut field = HeightField::new();
    let mut owners = vec![VertexId::NONE; SIDE * SIDE];
    for SupportFaces { support, surfels } in large_supports(quads) {
        let Some(normal) = context.supports.main_normal(support) else { continue };
        field.reset(normal);
        for &id in &surfels {
            let ends_at =
                |k: usize| u8::from(quads.support(neighbours[id][k]) != Some(support)) << k;
            field.add(id, faces[id], ends_at(0) | ends_at(1) | ends_at(2) | ends_at(3));
        }
        let first = quads.vertices.next_key();
        cover(field.plain(), |square @ ColumnSquare { x, y, side }| {
            let Some((vertex, error)) = square_vertex(context, &field, support, square) else {
                return false;
            };
            let id = quads.add_vertex(vertex, error);
            (y..y + side).for_each(|y| owners[y * SIDE + x..][..side].fill(id));
            true
        });
        for &id in &surfels {
            let quad = &mut quads.corners[quads.surfels.offset_of(id)];
            for (vertex, column) in quad.iter_mut().zip(field.columns(faces[id])) {
                // Lower numbers are left from earlier regions.
                *vertex = if owners[column] >= first { owners[column] } else { VertexId::NONE };
            }
        }
    }
}

/// In the order of their first faces.
fn large_supports(quads: &QuadMesh) -> Vec<SupportFaces> {
    let mut groups: Vec<SupportFaces> = Vec::new();
    let mut places = FxHashMap::default();
    for (surfel, &support) in quads.surfels.iter().zip(&quads.supports) {
        if support != SupportId::NONE {
            let place = *places.entry(support).or_insert_with(|| {
                groups.push(SupportFaces { support, surfels: Vec::new() });
                groups.len() - 1
            });
            groups[place].surfels.push(surfel);
        }
    }
    groups.retain(|group| group.surfels.len() >= FEWEST_FACES);
    groups
}

/// Offers `take` squares of `plain` that do not overlap those it took, the largest first.
fn cover(plain: BitRows, mut take: impl FnMut(ColumnSquare) -> bool) {
    let mut inner = [plain; SQUARE_SIZES[0].margin + 1];
    (1..inner.len()).for_each(|margin| inner[margin] = eroded(&inner[margin - 1]));
    let mut free = plain;
    for SquareSize { side, margin } in SQUARE_SIZES {
        for y in (1..SIDE - side).filter(|&y| inner[margin][y] != 0) {
            // Bit `x` comes to say that the whole square from there is free.
            let mut fits = (y..y + side).fold(!0, |all, y| all & free[y] & inner[margin][y]);
            (0..side.ilog2()).for_each(|doubling| fits &= fits >> (1 << doubling));
            while fits != 0 {
                let x = fits.trailing_zeros() as usize;
                let bits = ((1 << side) - 1) << x;
                if take(ColumnSquare { x, y, side }) {
                    free[y..y + side].iter_mut().for_each(|row| *row &= !bits);
                }
                fits &= !bits;
            }
        }
    }
}

/// The vertex in the middle of a square, and how far it stands from the voxel faces.
fn square_vertex(
    context: &MeshingContext,
    field: &HeightField,
    support: SupportId,
    ColumnSquare { x, y, side }: ColumnSquare,
) -> Option<(MeshVertex, f32)> {
    let MeshingContext { surface, supports, confines, .. } = context;
    // The square's columns touch `side + 1` pixels each way.
    let top = |across: usize, along: usize| field.tops[(y - 1 + along) * SIDE + x - 1 + across];
    let centre = |id: SurfelId| surface.faces()[id].centre();
    let surfel = top(side / 2, side / 2);
    let (middle, plane) = (supports.tangent(surfel, support), supports.plane(support));
    let normal = middle.normal;
    let (position, error) = if let Some(plane) = plane {
        let mut position = centre(surfel);
        if side == 1 {
            field.axes.into_iter().for_each(|axis| position[axis] += 0.5);
        }
        // Moving along the axis alone keeps the vertices in the order of their columns.
        position[field.up.axis()] -= plane.height(position) / plane.normal[field.up.axis()];
        (narrow(position), MOST_ERROR.min(context.reach))
    } else {
        let turns = |(across, along)| {
            let turn = sub(supports.tangent(top(across, along), support).normal, normal);
            dot(turn, turn) * (side * side) as f32 > MOST_TURN * MOST_TURN
        };
        if !CURVED_SIDES.contains(&side)
            || [(0, 0), (side, side), (0, side), (side, 0)].into_iter().any(turns)
        {
            return None;
        }
        let position = add(middle.centre, middle.lift);
        let tops = (0..=side).flat_map(|along| (0..=side).map(move |across| top(across, along)));
        let heights = tops.map(|id| dot(normal, sub(narrow(centre(id)), position)).abs());
        // A face's corners are half a diagonal from its centre.
        let error = heights.fold(0.0, f32::max) + 0.5f32.sqrt();
        (error <= MOST_ERROR.min(TOLERANCE_SHARE * context.tolerance))
            .then_some((position, error))?
    };
    let (anchor, corner) = (VoxelCorner::nearest(position), SurfelCorner { surfel, k: 0 });
    let vertex =
        MeshVertex { pinned: plane.is_some(), ..MeshVertex::new(position, normal, anchor, corner) };
    let is_in_border = confines.is_barred(surface.faces()[surfel].outer());
    (is_in_border || confines.admits(position)).then_some((vertex, error))
}
