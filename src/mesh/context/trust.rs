//! Which planes the mesh relies on.
//!
//! A plane *misses* a surfel when it does not pass between its two voxels. A large region fixes its
//! plane however rough it is. A small one with many misses is as likely a bump that happened to fit
//! a slab, and pressing it flat would put creases into a smooth surface.

use crate::index::TiVec;
use crate::lattice::vector::dot;
use crate::segment::{OrientedPlane, Region, RegionId, Segmentation};
use crate::surface::{Surface, Surfel};
use rayon::prelude::*;
use std::sync::atomic::{AtomicUsize, Ordering::Relaxed};

/// The fewest surfels that say where a plane is. With fewer, the terraces of a curved surface are
/// pressed flat; with more, small true faces lose their sharp edges.
const FEWEST_SURFELS: usize = 16;

/// The share of its surfels that a plane may miss is the region's size over this many surfels.
/// Lower flattens rough bumps; higher meshes rough walls as curved, with many more triangles.
const ALWAYS_TRUSTED: usize = 800;

/// How far, in voxels, a plane may pass beyond a voxel's centre without a miss. With less, the error
/// of the fit counts as roughness; with more, real roughness does not.
const MISS_MARGIN: f64 = 0.05;

/// The plane of each flat region, unless it is both small and rough.
pub(crate) fn trusted_planes(
    surface: &Surface,
    segmentation: &Segmentation,
) -> TiVec<RegionId, Option<OrientedPlane>> {
    let Segmentation { labels, regions } = segmentation;
    let misses: Vec<_> = regions.raw.par_iter().map(|_| AtomicUsize::new(0)).collect();
    surface.surfels().raw.par_iter().zip(&labels.raw).for_each(|(&surfel, &label)| {
        if let Some(region) = regions.get(label)
            && region.surfels < ALWAYS_TRUSTED
            && region.flat
            && is_missed(&region.plane, surfel)
        {
            misses[label.index()].fetch_add(1, Relaxed);
        }
    });
    let plane = |(region, misses): (&Region, AtomicUsize)| {
        let size = region.surfels.min(ALWAYS_TRUSTED);
        let is_trusted = region.flat
            && size >= FEWEST_SURFELS
            && misses.into_inner() * ALWAYS_TRUSTED <= size * size;
        is_trusted.then_some(region.plane)
    };
    regions.raw.par_iter().zip(misses).map(plane).collect::<Vec<_>>().into()
}

#[inline]
fn is_missed(plane: &OrientedPlane, surfel: Surfel) -> bool {
    plane.height(surfel.centre()).abs() > facing(plane, surfel) / 2.0 + MISS_MARGIN
}

/// The cosine between a plane's normal and a surfel's direction.
#[inline]
pub(super) fn facing(plane: &OrientedPlane, surfel: Surfel) -> f64 {
    let [x, y, z] = surfel.direction().step();
    dot(plane.normal, [x.into(), y.into(), z.into()])
}
