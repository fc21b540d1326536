//! Whether a collapse is allowed. It must pass all of these, in this order:
//!
//! 1. **Outlines.** Planar faces stay on their planes, each outline stays near its voxel corners,
//!    and no planar face that stands alone and is of any size vanishes.
//! 2. **Bending.** On a smooth surface, no new edge cuts through a bend.
//! 3. **Quality.** The new faces are good, or no worse than the old.
//! 4. **Folds.** A *gentle* collapse, which moves the surface little and cuts through no bend, may
//!    not add folds. Any other must be a repair.
//! 5. **Error.** Free faces stay within the reach of their voxel faces.
//! 6. **Topology.** The link condition holds.
//!
//! The bound of 5 alone would let the surface drift by the whole tolerance, so 2 and 4 are what keep
//! it accurate. "No worse" in 3 and 4 matters because the first mesh has slivers and folds of its
//! own, and a rule that asked for good faces would never be rid of them.

use super::deviation::{deviation, view_direction};
use super::folds::{folds_after_collapse, folds_on_rim, folds_on_spokes};
use super::link_condition::link_condition_holds;
use super::quality::{TriangleLanes, WorstQuality, cuts_bend, is_thick_enough};
use crate::lattice::vector::{cross, dot, length, sub};
use crate::mesh::context::{MeshingContext, SupportId};
use crate::mesh::float::narrow;
use crate::mesh::half_edge::{HalfEdgeMesh, Spoke, Star, VertexLanes, are_near_segment};
use crate::simd::*;
use std::ops::Range;

/// How far a gentle collapse moves free faces at most, in voxels. More shaves off ridges and thin
/// struts; less keeps the ripples of the voxels as triangles.
const GENTLE_STEP: f32 = 0.2;

/// Twice the area, in square voxels, of the largest lone planar face that may vanish. More lets a
/// small flat region disappear; less keeps the scraps where three planes meet.
const LARGEST_SCRAP: f32 = 4.0;

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum CollapseGoal {
    /// Fewer faces, with every vertex on its planes.
    Decimate,
    /// Fewer faces that are turned over, for which a vertex may leave a plane by the slack.
    Unfold,
}

/// Judges the collapses of one vertex, each named by the spoke that it runs `along`.
pub(super) struct CollapseValidator<'a> {
    context: &'a MeshingContext<'a>,
    mesh: &'a HalfEdgeMesh,
    pub star: &'a mut Star,
    goal: CollapseGoal,
    /// Of the star as it is, each once a check has needed it.
    quality_before: Option<WorstQuality>,
    view: Option<Option<[f32; 3]>>,
}

impl<'a> CollapseValidator<'a> {
    #[inline]
    pub(super) fn new(
        context: &'a MeshingContext<'a>,
        mesh: &'a HalfEdgeMesh,
        star: &'a mut Star,
        goal: CollapseGoal,
    ) -> Self {
        Self { context, mesh, star, goal, quality_before: None, view: None }
    }

    /// The error of the free faces after a collapse, if that is allowed.
    #[inline]
    pub(super) fn error_after(&mut self, along: usize) -> Option<f32> {
        // Most stars are all planar. Then checks 2 to 5 come down to the new faces' thickness,
        // unless the old faces were bad too.
        let is_planar = !self.star.has_free_face && self.goal == CollapseGoal::Decimate;
        let is_good = is_planar && self.is_planar_fan_good(along);
        let vectors = self.context.vectors;
        if !is_good {
            self.star.gather_planes(&self.context.supports);
        }
        if is_planar
            && !is_good
            && vectorised!(vectors, simd => self.quality_before(simd)).is_good()
        {
            return None;
        }
        if self.star.outline_spokes > 0 && !self.keeps_outlines(along) {
            return None;
        }
        let error = match is_good {
            true => 0.0,
            false => vectorised!(vectors, simd => self.check_shapes(simd, along))?,
        };
        link_condition_holds(self.mesh, self.star, along).then_some(error)
    }

    #[inline]
    fn is_planar_fan_good(&self, along: usize) -> bool {
        let target = self.star.spokes()[along].offset;
        let (mut support, mut normal) = (SupportId::NONE, [0.0; 3]);
        self.star.fan_without(along).windows(2).all(|pair| {
            if pair[0].plane != support {
                support = pair[0].plane;
                normal =
                    self.context.supports.plane(support).map_or([0.0; 3], |p| narrow(p.normal));
            }
            is_thick_enough(sub(pair[0].offset, target), sub(pair[1].offset, target), normal)
        })
    }

    /// Check 1.
    fn keeps_outlines(&self, along: usize) -> bool {
        let (context, mesh, star) = (self.context, self.mesh, &*self.star);
        let (collapsed, fan) = (&star.spokes()[along], star.fan_without(along));
        let target = mesh.vertices[collapsed.end].position;
        let stays_on_plane = |spoke: &Spoke| match self.goal {
            _ if spoke.has_free_face() => true,
            CollapseGoal::Decimate => context.supports.holds(spoke.plane, target),
            CollapseGoal::Unfold => {
                context.supports.holds_within(spoke.plane, target, context.slack)
            }
        };
        // The new edge stands for the centre, and for all that the two old edges stood for.
        let chain = |spoke: &Spoke| mesh.chains.corners(mesh.chain(spoke.edge));
        let stays_near = |spoke: &Spoke| {
            let ends = [target, mesh.vertices[spoke.end].position];
            [&[mesh.vertices[star.centre].anchor], chain(collapsed), chain(spoke)]
                .iter()
                .all(|corners| are_near_segment(corners, ends, context.reach))
        };
        // A face with outlines all round is the last of its patch.
        let must_stay = |spoke: &Spoke| {
            let face = spoke.edge.face();
            face.half_edges().into_iter().all(|edge| mesh.chain(edge).is_outline())
                && !spoke.has_free_face()
                && length(mesh.area_vector(face)) > LARGEST_SCRAP
        };
        let (kept, last) = (&fan[..fan.len() - 1], &fan[fan.len() - 1]);
        kept.chunk_by(|a, b| a.plane == b.plane).all(|same| stays_on_plane(&same[0]))
            && fan.iter().filter(|spoke| spoke.is_outline).all(stays_near)
            && !must_stay(collapsed)
            && !must_stay(last)
    }

    /// Checks 2 to 5. Returns the new error.
    #[inline(always)]
    fn check_shapes<S: Simd>(&mut self, simd: S, along: usize) -> Option<f32> {
        let (mesh, valence) = (self.mesh, self.star.spokes().len());
        let is_smooth =
            self.star.outline_spokes == 0 && !mesh.vertices[self.star.centre].is_sharp();
        let cuts_bend = self.star.has_free_face && self.any_edge_cuts_bend(simd, along);
        // On a crease or an outline that may be the price of a repair. Elsewhere it is only a loss.
        if cuts_bend && is_smooth {
            return None;
        }

        let target = self.star.end(simd, along);
        let after = self.worst_quality(simd, target, along + 1..along + valence - 1);
        // Leaving a plane must buy something.
        let must_repair = self.goal == CollapseGoal::Unfold;
        if !after.is_good() || must_repair {
            let before = self.quality_before(simd);
            if !after.is_good() && !after.may_replace(before)
                || must_repair && after.unfit >= before.unfit
            {
                return None;
            }
        }
        // Planar faces have no error to add up, and their quality has ruled out new turned ones.
        if !self.star.has_free_face {
            return Some(0.0);
        }

        if self.view.is_none() {
            self.view = Some(view_direction(simd, self.star));
        }
        // No point moves farther than the centre does, which serves where heights mean nothing.
        let mut step = length(self.star.spokes()[along].offset);
        if let Some(Some(up)) = self.view
            && let Some(height) = deviation(simd, self.star, along, up)
        {
            step = step.min(height);
        }
        let is_gentle = step <= GENTLE_STEP && !cuts_bend;
        // Good faces look the way that their vertices' normals do. Where all of those are known, the
        // surface has no fold to mend and gets none, so counting them can be spared.
        let is_sound = is_smooth && after.is_good() && !self.star.has_sharp_neighbour;
        if !(if is_sound { is_gentle } else { self.check_folds(simd, along, is_gentle, after) }) {
            return None;
        }
        let free = self.star.spokes().iter().filter(|spoke| spoke.has_free_face());
        let error = step + free.map(|spoke| mesh.face_of(spoke.edge).error).fold(0.0, f32::max);
        (error <= self.context.reach).then_some(error)
    }

    /// Check 2.
    #[inline(always)]
    fn any_edge_cuts_bend<S: Simd>(&self, simd: S, along: usize) -> bool {
        let (target, end) = (self.star.end(simd, along), along + self.star.spokes().len() - 1);
        for first in (along + 2..end).step_by(LANES) {
            let mut cuts = cuts_bend(&target, &self.star.ends(simd, first));
            if let Some(plane) = self.star.planes(simd, first) {
                cuts &= dot(plane, plane).simd_eq(0.0);
            }
            if (cuts & first_lanes(simd, end - first)).any_true() {
                return true;
            }
        }
        false
    }

    /// Check 4.
    #[inline(always)]
    fn check_folds<S: Simd>(
        &mut self,
        simd: S,
        along: usize,
        is_gentle: bool,
        after: WorstQuality,
    ) -> bool {
        let on_spokes = folds_on_spokes(simd, self.star);
        // A repair takes out a fold at the centre, or an unfit face.
        if !is_gentle && on_spokes == 0 && self.quality_before(simd).unfit <= after.unfit {
            return false;
        }
        self.star.gather_rim(self.mesh);
        let new = folds_after_collapse(simd, self.star, along);
        new == 0
            || new + u32::from(!is_gentle) <= on_spokes + folds_on_rim(simd, self.star, [0.0; 3])
    }

    /// Of the star's `faces`, with `apex` for the centre.
    #[inline(always)]
    fn worst_quality<S: Simd>(
        &self,
        simd: S,
        apex: VertexLanes<S>,
        faces: Range<usize>,
    ) -> WorstQuality {
        let (mut worst, star) = (WorstQuality::OF_NONE, &*self.star);
        for first in faces.clone().step_by(LANES) {
            let (near, far) = (star.ends(simd, first), star.ends(simd, first + 1));
            let triangles = TriangleLanes {
                present: first_lanes(simd, faces.end - first),
                origin: self.mesh.vertices[star.centre].position,
                corners: [apex, near, far],
                planes: star.planes(simd, first),
                former: cross(near.offset, far.offset),
            };
            worst = worst.and(&triangles.quality(simd, self.context), triangles.present);
        }
        worst
    }

    #[inline(always)]
    fn quality_before<S: Simd>(&mut self, simd: S) -> WorstQuality {
        if let Some(quality) = self.quality_before {
            return quality;
        }
        let normal = splat3(simd, self.mesh.vertices[self.star.centre].normal);
        let centre = VertexLanes { offset: splat3(simd, [0.0; 3]), normal };
        *self.quality_before.insert(self.worst_quality(simd, centre, 0..self.star.spokes().len()))
    }
}
