//! Whether a collapse is allowed. It must pass all of these, in this order:
//!
//! 1. **Outlines.** Planar faces stay on their planes, each outline stays near its voxel corners,
//!    and no planar face that stands alone and is of any size vanishes.
//! 2. **Bending.** On a smooth surface, no new edge cuts through a bend.
//! 3. **Quality.** The new faces are good, or no worse than the old.
//! 4. **Error.** Free faces stay within the reach of their voxel faces.
//! 5. **Folds.** A *gentle* collapse, which moves the surface little and cuts through no bend, may
//!    not add folds. Any other must be a repair.
//! 6. **Topology.** The link condition holds.
//!
//! The bound of 4 alone would let the surface drift by the whole tolerance, so 2 and 5 are what keep
//! it accurate. "No worse" in 3 and 5 matters because the first mesh has slivers and folds of its
//! own, and a rule that asked for good faces would never be rid of them.

use super::deviation::deviation;
use super::folds::{folds_after_collapse, folds_on_rim, folds_on_spokes};
use super::link_condition::link_condition_holds;
use super::quality::{TriangleQuality, WorstQuality, follows_surface, is_thick_enough};
use crate::lattice::vector::{cross, length, sub};
use crate::mesh::context::{MeshingContext, SupportId};
use crate::mesh::float::narrow;
use crate::mesh::half_edge::{HalfEdgeMesh, Spoke, Star, VertexId, are_near_segment};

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
    star: &'a Star,
    goal: CollapseGoal,
    /// Of the star as it is, once a check has needed it.
    quality_before: Option<WorstQuality>,
}

impl<'a> CollapseValidator<'a> {
    #[inline]
    pub(super) fn new(
        context: &'a MeshingContext<'a>,
        mesh: &'a HalfEdgeMesh,
        star: &'a Star,
        goal: CollapseGoal,
    ) -> Self {
        Self { context, mesh, star, goal, quality_before: None }
    }

    /// The error of the free faces after a collapse, if that is allowed.
    #[inline]
    pub(super) fn error_after(&mut self, along: usize) -> Option<f32> {
        let star = self.star;
        // Most stars are all planar. Then checks 2 to 5 come down to the new faces' thickness,
        // unless the old faces were bad too.
        let is_planar = !star.has_free_face && self.goal == CollapseGoal::Decimate;
        let is_good = is_planar && self.is_planar_fan_good(along);
        if is_planar && !is_good && self.quality_before().is_good() {
            return None;
        }
        if star.outline_spokes > 0 && !self.keeps_outlines(along) {
            return None;
        }
        let error = if is_good { 0.0 } else { self.check_shapes(along)? };
        link_condition_holds(self.mesh, star, along).then_some(error)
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
        let Self { context, mesh, star, .. } = *self;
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
    fn check_shapes(&mut self, along: usize) -> Option<f32> {
        let Self { mesh, star, .. } = *self;
        let (target, fan) = (star.spokes()[along].end, star.fan_without(along));
        let follows = |spoke: &Spoke| {
            !spoke.has_free_face()
                || follows_surface(&mesh.vertices[target], &mesh.vertices[spoke.end])
        };
        let is_smooth = star.outline_spokes == 0 && !mesh.vertices[star.centre].is_sharp();
        let cuts_bend = star.has_free_face && !fan[1..fan.len() - 1].iter().all(follows);
        // On a crease or an outline that may be the price of a repair. Elsewhere it is only a loss.
        if cuts_bend && is_smooth {
            return None;
        }

        let after = self.worst_quality(target, fan);
        if !after.is_good() && !after.may_replace(self.quality_before()) {
            return None;
        }
        // Leaving a plane must buy something.
        if self.goal == CollapseGoal::Unfold && after.unfit >= self.quality_before().unfit {
            return None;
        }
        // Planar faces have no error to add up, and their quality has ruled out new turned ones.
        if !star.has_free_face {
            return Some(0.0);
        }

        // No point moves farther than the centre does, which serves where heights mean nothing.
        let slide = length(star.spokes()[along].offset);
        let step = deviation(star, along).map_or(slide, |height| height.min(slide));
        let free = star.spokes().iter().filter(|spoke| spoke.has_free_face());
        let error = step + free.map(|spoke| mesh.face_of(spoke.edge).error).fold(0.0, f32::max);
        if error > self.context.reach {
            return None;
        }

        let is_gentle = step <= GENTLE_STEP && !cuts_bend;
        // Good faces look the way that their vertices' normals do. Where all of those are known, the
        // surface has no fold to mend and gets none, so counting them can be spared.
        let is_sound = is_smooth
            && after.is_good()
            && star.spokes().iter().all(|spoke| !mesh.vertices[spoke.end].is_sharp());
        let is_allowed =
            if is_sound { is_gentle } else { self.check_folds(along, is_gentle, after) };
        is_allowed.then_some(error)
    }

    /// Check 5.
    fn check_folds(&mut self, along: usize, is_gentle: bool, after: WorstQuality) -> bool {
        let Self { mesh, star, .. } = *self;
        let on_spokes = folds_on_spokes(star);
        // A repair takes out a fold at the centre, or an unfit face.
        if !is_gentle && on_spokes == 0 && self.quality_before().unfit <= after.unfit {
            return false;
        }
        let (new, old) = (folds_after_collapse(mesh, star, along), || {
            on_spokes + folds_on_rim(mesh, star, [0.0; 3])
        });
        new == 0 || if is_gentle { new <= old() } else { new < old() }
    }

    /// Of the faces from `apex` to the ends of `spokes`.
    #[inline]
    fn worst_quality(&self, apex: VertexId, spokes: &[Spoke]) -> WorstQuality {
        let vertices = &self.mesh.vertices;
        let mut worst = WorstQuality::OF_NONE;
        for pair in spokes.windows(2) {
            let corners = [&vertices[apex], &vertices[pair[0].end], &vertices[pair[1].end]];
            let former = cross(pair[0].offset, pair[1].offset);
            worst = worst.and(TriangleQuality::of(self.context, pair[0].plane, corners, former));
        }
        worst
    }

    fn quality_before(&mut self) -> WorstQuality {
        let measure = || self.worst_quality(self.star.centre, self.star.closed_fan());
        let quality = self.quality_before.unwrap_or_else(measure);
        *self.quality_before.insert(quality)
    }
}
