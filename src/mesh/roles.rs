//! Which planes the mesh relies on, and which surfels are pressed onto them.

use super::NO_REGION;
use crate::error::Result;
use crate::lattice::vector::dot;
use crate::memory::zeroed;
use crate::progress::Progress;
use crate::segment::{OrientedPlane, Segmentation};
use crate::surface::{Surface, Surfel};
use rayon::prelude::*;
use std::sync::atomic::{AtomicUsize, Ordering::Relaxed};

/// A flat region with fewer surfels does not say where its plane is.
const FEWEST: usize = 16;

/// The share of its surfels that a flat region's plane may miss grows with its size, to all here.
const CERTAIN: usize = 800;

/// How far from a plane, in voxels, roughness without a region is still pressed onto it.
const ROUGHNESS: f64 = 1.6;

/// Where a surfel gets its region: these, or `BESIDE + k` for its neighbour `k`.
pub(super) const OWN: u8 = 0;
pub(super) const NOWHERE: u8 = 1;
pub(super) const BESIDE: u8 = 2;

/// The plane of each flat region, unless it is both small and rough. Those are meshed as if curved.
pub(super) fn trusted_planes(
    surface: &Surface,
    segmentation: &Segmentation,
) -> Vec<Option<OrientedPlane>> {
    let regions = &segmentation.regions.raw;
    let misses: Vec<_> = regions.par_iter().map(|_| AtomicUsize::new(0)).collect();
    surface
        .raw_surfels()
        .par_iter()
        .zip(bytemuck::cast_slice::<_, u32>(&segmentation.labels.raw))
        .for_each(|(&face, &label)| {
            if let Some(region) =
                regions.get(label as usize).filter(|r| r.surfels < CERTAIN && r.flat)
                && region.plane.height(face.centre()).abs()
                    > facing(&region.plane, face) / 2.0 + 0.05
            {
                misses[label as usize].fetch_add(1, Relaxed);
            }
        });
    let planes = regions.par_iter().zip(misses).map(|(region, misses)| {
        let size = region.surfels.min(CERTAIN);
        let is_trusted =
            region.flat && size >= FEWEST && misses.into_inner() * CERTAIN <= size * size;
        is_trusted.then_some(region.plane)
    });
    planes.collect()
}

/// Takes surfels out of flat regions whose plane is over `limit` away, and hands roughness to a
/// flat region beside it.
pub(super) fn sources(
    surface: &Surface,
    labels: &[u32],
    planes: &[Option<OrientedPlane>],
    limit: f64,
    progress: &dyn Progress,
) -> Result<Vec<u8>> {
    const ROUNDS: usize = 3;
    let faces = surface.raw_faces();
    let plane = |region: u32| planes.get(region as usize)?.as_ref();
    let kept_label = |face: usize| match labels.get(face) {
        Some(&label) if plane(label).is_none_or(|plane| misfit(plane, faces[face]) <= limit) => {
            label
        }
        _ => NO_REGION,
    };
    let mut sources = zeroed(surface.len())?;
    surface.split_by_tile(&mut sources).into_par_iter().enumerate().try_for_each(
        |(tile, sources)| {
            let first = surface.raw_tile_range(tile).start;
            let mut regions: Vec<u32> = surface.raw_tile_range(tile).map(kept_label).collect();
            let mut loose: Vec<usize> =
                (0..regions.len()).filter(|&at| regions[at] == NO_REGION).collect();
            loose.iter().for_each(|&at| sources[at] = NOWHERE);
            let mut adopted = Vec::new();
            for _ in 0..ROUNDS {
                loose.retain(|&at| {
                    let offers = surface.raw_neighbours()[first + at].into_iter().zip(BESIDE..);
                    let offers = offers.filter_map(|(next, source)| {
                        let in_tile = regions.get((next as usize).wrapping_sub(first)).copied();
                        let region = in_tile.unwrap_or_else(|| kept_label(next as usize));
                        let misfit = misfit(plane(region)?, faces[first + at]);
                        (misfit <= limit.min(ROUGHNESS)).then_some((misfit, source, region))
                    });
                    let best = offers.min_by(|a, b| a.0.total_cmp(&b.0));
                    adopted.extend(best.map(|(_, source, region)| (at, source, region)));
                    best.is_none()
                });
                if adopted.is_empty() {
                    break;
                }
                for (at, source, region) in adopted.drain(..) {
                    (sources[at], regions[at]) = (source, region);
                }
            }
            progress.step(0)
        },
    )?;
    Ok(sources)
}

#[inline]
fn facing(plane: &OrientedPlane, face: Surfel) -> f64 {
    let [x, y, z] = face.direction().step();
    dot(plane.normal, [x.into(), y.into(), z.into()])
}

/// How far the corners of `face` are from `plane`; without limit if it looks the other way.
#[inline]
fn misfit(plane: &OrientedPlane, face: Surfel) -> f64 {
    let (facing, [x, y, z]) = (facing(plane, face), plane.normal);
    let spread = x.abs() + y.abs() + z.abs() - facing.abs();
    if facing < -0.8 { f64::INFINITY } else { plane.height(face.centre()).abs() + spread / 2.0 }
}
