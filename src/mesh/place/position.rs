//! Where the vertex of an umbrella goes.
//!
//! 1. Make a first guess, by the first of these cases that holds. The *middle* is the mean of the
//!    faces' centres.
//!
//!    | case | guess |
//!    |---|---|
//!    | all faces have planes | the middle |
//!    | *smooth*: the normals agree, none contradicts its face, and they are believed | on the sub-voxel surface |
//!    | *rough*: all regions are specks or noise | the voxel corner, all but exactly |
//!    | *doubtful*: sheets touch here, or a normal contradicts its face | halfway to the middle |
//!    | a sharp edge | the minimum of the quadric error |
//!
//! 2. Limit it to the reach and to the confines. A sharp edge of small regions also stays in the
//!    cell of the eight voxel centres round the corner.
//! 3. Project it onto each plane in turn, caps first, without leaving the earlier ones. A plane that
//!    would break the reach or the confines is skipped, and its triangles there stay free. A cap's
//!    never is, since it passes through the voxel corner.

use super::quadric_error::{minimise_quadric_error, project_onto_smooth_surface};
use crate::lattice::vector::{add, dot, length, scale, sub, unit};
use crate::mesh::context::{FaceTangent, MeshingContext, SupportId};
use crate::mesh::float::{narrow, widen};
use crate::mesh::umbrella::{Umbrella, VoxelCorner};

/// Normals that keep this cosine (23°) with their mean belong to one smooth surface. Lower rounds
/// blunt edges; higher takes noise and thin struts for sharp edges.
const SMOOTH_COSINE: f32 = 0.92;

/// A normal with a lower cosine (120°) to its own face contradicts it. Nearer to 0 the flanks of
/// ordinary roughness are doubted; nearer to −1 the far side of a thin wall steers the vertex.
const CONTRADICTING_COSINE: f32 = -0.5;

/// The share of the way to the middle that a rough vertex goes, which parts the sheets that touch in
/// one voxel corner. Less is lost in rounding; more shrinks specks.
const ROUGH_SHARE: f32 = 1.0 / 128.0;

/// The same for a doubtful vertex. Less leaves touching sheets so close that they cross when
/// simplified; more thins out what is only a voxel thick.
const DOUBTFUL_SHARE: f32 = 0.5;

/// How far a vertex in its cell is from the corner on each axis, in voxels. From 0.5 up it can meet
/// the vertex of the next cell; less leaves steps in the surface.
const HALF_CELL: f32 = 0.47;

/// The longest first guess, in voxels. More lets noisy normals draw spikes; less blunts the corners
/// of curved regions, which can lie a voxel away.
const LONGEST_GUESS: f64 = 1.0;

/// The farthest a vertex goes, in voxels, to reach the edge or corner where planes meet. More draws
/// it past its neighbours where planes meet at a low angle; less leaves acute edges chamfered.
const FARTHEST_EDGE: f64 = 2.2;

/// A plane with a lower squared sine (0.6°) to the earlier ones is parallel to them. With less,
/// rounding decides where they meet; with more, very blunt edges are lost.
const PARALLEL_SINE_SQUARED: f64 = 1e-4;

/// Regions with fewer surfels are specks, and say nothing about a corner that is not smooth. Lower
/// shrinks single voxels; higher leaves the tight bends of a finely cut surface as voxels.
const SPECK_SURFELS: u32 = 12;

/// Regions with this many surfels may draw a sharp edge out of its cell. Lower makes thin features
/// cross each other; higher leaves the creases of small faces jagged.
const LARGE_SURFELS: u32 = 150;

pub(super) struct PlacedVertex {
    pub position: [f32; 3],
    /// Zero on a sharp edge.
    pub normal: [f32; 3],
    pub rough: bool,
    pub doubtful: bool,
}

/// An umbrella round `anchor`, with the tangent of each face. Offsets are from the anchor.
pub(super) struct CornerSite<'a> {
    pub context: &'a MeshingContext<'a>,
    pub anchor: VoxelCorner,
    pub faces: &'a [FaceTangent],
}

impl CornerSite<'_> {
    #[inline]
    pub(super) fn place(&self) -> PlacedVertex {
        let (faces, origin) = (self.faces, self.anchor.position());
        let (mut middle, mut normals, mut least_cosine) = ([0.0; 3], [0.0; 3], 1.0);
        let (mut planar_count, mut largest, mut is_uniform) = (0, 0, true);
        for face in faces {
            (middle, normals) = (add(middle, sub(face.centre, origin)), add(normals, face.normal));
            least_cosine = if face.facing < least_cosine { face.facing } else { least_cosine };
            planar_count += usize::from(face.has_plane);
            largest = largest.max(face.backing.unwrap_or(0));
            is_uniform &= face.support == faces[0].support;
        }
        let middle = scale(middle, 1.0 / faces.len() as f32);
        // The short cut for a corner inside one plane.
        if is_uniform && let Some(plane) = self.context.supports.plane(faces[0].support) {
            let (origin, middle) = (widen(origin), widen(middle));
            let offset = sub(middle, scale(plane.normal, plane.height(add(origin, middle))));
            if self.is_allowed(offset, self.context.reach.into()) {
                let (position, normal) = (narrow(add(origin, offset)), narrow(plane.normal));
                return PlacedVertex { position, normal, rough: false, doubtful: false };
            }
        }

        let is_planar = planar_count == faces.len();
        let contradicts = !is_planar && least_cosine < CONTRADICTING_COSINE;
        let agree = |&mean: &_| {
            faces.iter().fold(true, |all, face| all & (dot(face.normal, mean) > SMOOTH_COSINE))
        };
        let normal =
            unit(normals).filter(|mean| !contradicts && (is_planar || largest > 0) && agree(mean));
        let doubtful = !is_planar && normal.is_none() && (contradicts || self.sheets_touch());
        let is_rough = normal.is_none() && largest < SPECK_SURFELS;
        let in_cell = |[x, y, z]: [f32; 3]| {
            let limit = |c: f32| c.clamp(-HALF_CELL, HALF_CELL);
            [limit(x), limit(y), limit(z)]
        };
        let is_small =
            || faces.iter().any(|face| face.backing.is_some_and(|size| size < LARGE_SURFELS));
        let guess = match normal {
            _ if is_planar => middle,
            Some(normal) => project_onto_smooth_surface(faces, origin, middle, normal),
            None if is_rough => scale(middle, ROUGH_SHARE),
            None if doubtful => scale(middle, DOUBTFUL_SHARE),
            None if is_small() => in_cell(minimise_quadric_error(faces, origin, middle)),
            None => minimise_quadric_error(faces, origin, middle),
        };
        let mut offset = self.limit(widen(guess));
        if planar_count > 0 {
            offset = self.project_onto_planes(offset);
        }
        PlacedVertex {
            position: narrow(add(widen(origin), offset)),
            normal: normal.unwrap_or_default(),
            rough: is_rough && planar_count == 0,
            doubtful,
        }
    }

    /// Whether more faces meet at the anchor than this umbrella has.
    fn sheets_touch(&self) -> bool {
        let is_inside = |octant| self.context.inside.get(self.anchor.voxel(octant));
        let bits = (0..8).fold(0, |bits, octant| bits | u8::from(is_inside(octant)) << octant);
        let faces = |step: u8, mask: u8| ((bits ^ bits >> step) & mask).count_ones() as usize;
        faces(1, 0x55) + faces(2, 0x33) + faces(4, 0x0f) > self.faces.len()
    }

    #[inline]
    fn limit(&self, mut offset: [f64; 3]) -> [f64; 3] {
        let longest = f64::from(self.context.reach).min(LONGEST_GUESS);
        if dot(offset, offset) > longest * longest {
            offset = scale(offset, longest / length(offset));
        }
        self.context.confines.clamp_move(self.anchor, offset)
    }

    fn project_onto_planes(&self, mut offset: [f64; 3]) -> [f64; 3] {
        let mut planar = [SupportId::NONE; Umbrella::CAPACITY];
        planar.iter_mut().zip(self.faces).for_each(|(support, face)| *support = face.support);
        let planar = &mut planar[..self.faces.len()];
        let (supports, origin) = (&self.context.supports, widen(self.anchor.position()));
        // Caps come first, then the regions from the largest down.
        planar.sort_unstable_by_key(|&support| (!supports.is_cap(support), support));
        // Gram–Schmidt: an orthonormal basis of the normals of the planes reached so far.
        let (mut basis, mut rank) = ([[0.0; 3]; 3], 0);
        for plane in planar.chunk_by(|a, b| a == b).filter_map(|same| supports.plane(same[0])) {
            let reject = |way, &fixed: &[f64; 3]| sub(way, scale(fixed, dot(way, fixed)));
            let way = basis[..rank].iter().fold(plane.normal, reject);
            let sine_squared = dot(way, way);
            if rank == 3 || sine_squared < PARALLEL_SINE_SQUARED {
                continue;
            }
            let moved = sub(offset, scale(way, plane.height(add(origin, offset)) / sine_squared));
            let farthest = if rank == 0 { f64::INFINITY } else { FARTHEST_EDGE };
            if self.is_allowed(moved, farthest.min(self.context.reach.into())) {
                (offset, basis[rank]) = (moved, scale(way, sine_squared.sqrt().recip()));
                rank += 1;
            }
        }
        offset
    }

    #[inline]
    fn is_allowed(&self, offset: [f64; 3], reach: f64) -> bool {
        /// Lets an offset pass that was scaled to exactly the reach.
        const ROUNDING: f64 = 1e-9;
        dot(offset, offset) <= reach * reach * (1.0 + ROUNDING)
            && self.context.confines.clamp_move(self.anchor, offset) == offset
    }
}
