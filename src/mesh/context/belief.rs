//! Where the mesh believes the sub-voxel surface.
//!
//! That surface should pass between the two voxels of each surfel. In noise it does not: the fits
//! run through the thick of the voxels, and a mesh that followed them would cut through itself.
//! Single surfels are missed on any rough surface, so whole regions are judged.

use crate::geometry::Scene;
use crate::index::TiVec;
use crate::lattice::vector::dot;
use crate::parallel;
use crate::segment::{OrientedPlane, Region, RegionId};
use crate::surface::{Surfel, SurfelId};
use rayon::prelude::*;
use std::sync::atomic::{AtomicU64, Ordering::Relaxed};

/// The largest miss that is believed, in voxels, as a root mean square. Rough scans have under 0.2,
/// and stay as voxels with less; random voxels have 0.4 and up, and get crossing triangles with more.
const MOST_MISS: f64 = 0.25;

/// Steps in one square voxel. Whole numbers add up alike in any order.
const SUM_STEPS: f64 = 4096.0;

/// For each region, whether its surfels' estimates are believed. Those of a flat one always are.
pub(super) fn believed_regions(scene: Scene) -> TiVec<RegionId, bool> {
    let (labels, regions) = (&scene.segmentation.labels, &scene.segmentation.regions);
    let sums: Vec<_> = regions.raw.par_iter().map(|_| AtomicU64::new(0)).collect();
    parallel::for_each(scene.surface.ids().chunks(parallel::LIGHT_CHUNK), |ids| {
        for (id, &label) in ids.iter().zip(ids.of(labels)) {
            if regions.get(label).is_some_and(|region| !region.flat) {
                let miss = estimate_miss(scene, id);
                let steps = (miss * miss.abs() * SUM_STEPS) as u32;
                if steps > 0 {
                    sums[label.index()].fetch_add(steps.into(), Relaxed);
                }
            }
        }
    });
    let is_believed = |(region, sum): (&Region, AtomicU64)| {
        sum.into_inner() as f64 <= MOST_MISS * MOST_MISS * SUM_STEPS * region.surfels as f64
    };
    regions.raw.par_iter().zip(sums).map(is_believed).collect::<Vec<_>>().into()
}

/// For a surfel that has no region to vouch for it.
#[inline]
pub(super) fn is_believed_alone(scene: Scene, id: SurfelId) -> bool {
    estimate_miss(scene, id) <= MOST_MISS
}

#[inline]
fn estimate_miss(scene: Scene, id: SurfelId) -> f64 {
    let (position, normal) = scene.tangent(id);
    miss(&OrientedPlane::through(position, normal), scene.surface.faces()[id])
}

/// How far one of a surfel's two voxels is on the wrong side of `plane`. Not positive if neither is.
#[inline]
pub(super) fn miss(plane: &OrientedPlane, surfel: Surfel) -> f64 {
    plane.height(surfel.centre()).abs() - dot(plane.normal, surfel.direction().vector()) / 2.0
}
