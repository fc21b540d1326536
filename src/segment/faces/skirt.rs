//! Trims a flat face back to where its plane holds.
//!
//! A face that runs smoothly into a curve has grown over the start of that curve: its *skirt*. Few
//! voxels of a skirt's inner rows are outliers, so a whole row is judged at a time.

use super::fitter::FacePlane;
use super::flatness::runs_smoothly;
use super::judged::JudgedPatches;
use crate::segment::RegionId;
use crate::segment::graph::{Membership, SharedBoundary};
use crate::segment::region::labels_round;
use crate::surface::SurfelId;
use rustc_hash::FxHashSet;

/// In voxels: a skirt ends at the first row that is this near the plane. Less, and it takes rows of
/// the face for their noise; more leaves the start of the curve on the face.
const SKIRT_LIFT: f64 = 0.03;

pub(super) struct Skirt {
    pub surfels: Vec<SurfelId>,
    /// The patch that it runs into.
    pub curve: RegionId,
}

impl JudgedPatches<'_> {
    pub(super) fn skirts(
        &self,
        region: RegionId,
        Membership { members, adjacency }: &Membership,
    ) -> Vec<Skirt> {
        let Some(face) = &self.faces[region] else { return Vec::new() };
        let is_smooth = |shared: &&SharedBoundary| {
            self.faces[shared.to].is_none()
                && self.rims.ends_at(region, shared.to)
                && runs_smoothly(shared, &self.patches)
        };
        let smooth: Vec<_> = adjacency.of(region).iter().filter(is_smooth).collect();
        if smooth.is_empty() {
            return Vec::new();
        }
        let mut rims = vec![Vec::new(); smooth.len()];
        for id in members.of(region).filter(|&id| self.rims.depths[id] == 0) {
            for other in labels_round(&self.labels, self.surface.neighbours()[id], region) {
                if let Ok(at) = smooth.binary_search_by_key(&other, |shared| shared.to)
                    && rims[at].last() != Some(&id)
                {
                    rims[at].push(id);
                }
            }
        }
        let skirt = |(shared, rim): (&SharedBoundary, _)| Skirt {
            surfels: self.peel(face, rim, shared.rim_height().signum()),
            curve: shared.to,
        };
        smooth.into_iter().zip(rims).map(skirt).filter(|skirt| !skirt.surfels.is_empty()).collect()
    }

    /// Takes row after row off a face, from `row` inwards, until they have come down to its plane.
    /// `way` is 1 where the curve rises from it, and −1 where it falls.
    fn peel(&self, face: &FacePlane, mut row: Vec<SurfelId>, way: f64) -> Vec<SurfelId> {
        let mut met: FxHashSet<SurfelId> = row.iter().copied().collect();
        let (mut skirt, mut outer_lifts) = (Vec::new(), [f64::INFINITY; 2]);
        loop {
            let lift = way * self.lift(face, &row);
            // A curve comes down steadily, which deposits and noise do not.
            if lift <= SKIRT_LIFT || lift >= outer_lifts[0] {
                return skirt;
            }
            outer_lifts = [outer_lifts[1], lift];
            skirt.extend(&row);
            let inner = row.iter().flat_map(|&id| self.alike_neighbours(id));
            row = inner.filter(|&next| met.insert(next)).collect();
        }
    }

    /// About how far a row of surfels is over the plane, in voxels.
    fn lift(&self, face: &FacePlane, row: &[SurfelId]) -> f64 {
        let mean = |value: &dyn Fn(SurfelId) -> f64| {
            row.iter().map(|&id| value(id)).sum::<f64>() / row.len().max(1) as f64
        };
        if face.has_crossings {
            return mean(&|id| face.plane.height(self.surface.point(id)));
        }
        // A lift makes outliers in proportion to it, each with an excess in proportion to it.
        let excess = mean(&|id| face.plane.straddle(self.surface.faces()[id]).signed_excess());
        excess.abs().sqrt().copysign(excess)
    }
}
