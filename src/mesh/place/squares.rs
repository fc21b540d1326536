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
use super::quadric_error::project_onto_smooth_surface;
use super::quads::QuadMesh;
use crate::lattice::vector::{add, dot, scale, sub, unit};
use crate::mesh::context::{FaceTangent, MeshingContext, SupportId};
use crate::mesh::float::narrow;
use crate::mesh::half_edge::{MeshVertex, VertexId};
use crate::mesh::umbrella::{SurfelCorner, VoxelCorner};
use crate::surface::SurfelId;
use rustc_hash::FxHashMap;

/// A region with fewer faces in the run has too little inside. Lower clears a height field for next
/// to no squares; higher leaves more to the slower collapses.
const FEWEST_FACES: usize = 20;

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

/// In columns, on a curved surface. A larger square could hide a bump between the normals that are
/// compared; a smaller one leaves gentle bends to the collapses.
const LARGEST_CURVED_SIDE: usize = 8;

/// The least cosine (73°) of a curved square's normals with the axis. Steeper, its triangles are long
/// slivers; less steep leaves the flanks of struts to the collapses.
const LEAST_FACING: f32 = 0.3;

/// The most that a curved square's side in voxels times the turn of its normals in radians may be,
/// which keeps chords within about an eighth of a voxel. More shows facets; less is slower.
const MOST_TURN: f32 = 0.35;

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
            let Some((vertex, error)) = square_vertex(context, quads, &field, support, square)
            else {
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

impl ColumnSquare {
    /// The face over one of the `side + 1` pixels each way that the square's columns touch.
    #[inline]
    fn top(self, field: &HeightField, across: usize, along: usize) -> SurfelId {
        field.tops[(self.y - 1 + along) * SIDE + self.x - 1 + across]
    }
}

/// A square's point of the surface.
struct SquareMiddle {
    position: [f32; 3],
    normal: [f32; 3],
    /// How far it stands from the voxel faces.
    error: f32,
}

/// The vertex in the middle of a square, and its error.
fn square_vertex(
    context: &MeshingContext,
    quads: &mut QuadMesh,
    field: &HeightField,
    support: SupportId,
    square: ColumnSquare,
) -> Option<(MeshVertex, f32)> {
    let MeshingContext { surface, supports, confines, .. } = context;
    let surfel = square.top(field, square.side / 2, square.side / 2);
    let (face, plane) = (surface.faces()[surfel], supports.plane(support));
    let SquareMiddle { position, normal, error } = if let Some(plane) = plane {
        let mut position = face.centre();
        if square.side == 1 {
            field.axes.into_iter().for_each(|axis| position[axis] += 0.5);
        }
        // Moving along the axis alone keeps the vertices in the order of their columns.
        position[field.up.axis()] -= plane.height(position) / plane.normal[field.up.axis()];
        let (position, normal) = (narrow(position), narrow(plane.normal));
        SquareMiddle { position, normal, error: MOST_ERROR.min(context.reach) }
    } else {
        curved_middle(context, quads, field, square)?
    };
    let (anchor, corner) = (VoxelCorner::nearest(position), SurfelCorner { surfel, k: 0 });
    let vertex =
        MeshVertex { pinned: plane.is_some(), ..MeshVertex::new(position, normal, anchor, corner) };
    (confines.is_barred(face.outer()) || confines.admits(position)).then_some((vertex, error))
}

/// `None` unless the surface is believed there, and is nearly a plane.
fn curved_middle(
    context: &MeshingContext,
    quads: &mut QuadMesh,
    field: &HeightField,
    square: ColumnSquare,
) -> Option<SquareMiddle> {
    let side = Some(square.side).filter(|&side| side <= LARGEST_CURVED_SIDE)?;
    let mut tangent =
        |across, along| quads.tangent(&context.supports, square.top(field, across, along));
    let corners = [tangent(0, 0), tangent(side, 0), tangent(0, side), tangent(side, side)];
    let (position, normal) = if side == 1 {
        // No pixel is in the middle of a single column.
        let sum = |of: fn(&FaceTangent) -> [f32; 3]| corners.iter().map(of).fold([0.0; 3], add);
        let (middle, normal) =
            (scale(sum(|face| face.centre), 0.25), unit(sum(|face| face.normal))?);
        (add(middle, project_onto_smooth_surface(&corners, middle, [0.0; 3], normal)), normal)
    } else {
        let middle = tangent(side / 2, side / 2);
        (add(middle.centre, middle.lift), middle.normal)
    };
    let is_even = |face: &FaceTangent| {
        let turn = sub(face.normal, normal);
        dot(turn, turn) * (side * side) as f32 <= MOST_TURN * MOST_TURN
            && face.facing > LEAST_FACING
            && face.backing != Some(0)
    };
    if !corners.iter().all(is_even) {
        return None;
    }
    let height = |across, along| {
        let centre = context.surface.faces()[square.top(field, across, along)].centre();
        dot(normal, sub(narrow(centre), position)).abs()
    };
    let heights = (0..=side).flat_map(|along| (0..=side).map(move |across| height(across, along)));
    // A face's corners are half a diagonal from its centre.
    let error = heights.fold(0.0, f32::max) + 0.5f32.sqrt();
    let is_near = error <= MOST_ERROR.min(TOLERANCE_SHARE * context.tolerance);
    is_near.then_some(SquareMiddle { position, normal, error })
}
