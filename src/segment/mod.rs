//! Planar regions and the best normal of every surfel.
//!
//! Patches grow within each tile as blurred pieces of planes (Provot et al.), are joined across
//! seams, and then contest their boundaries. Every region that comes out is connected, and an exact
//! integer slab shows that its inside voxels fit the tolerance. Which surfels it has is a heuristic.

mod connect;
mod contest;
mod dissolve;
mod field;
mod flatness;
mod groups;
mod grow;
mod merge;
mod moments;
mod normals;
mod plane;
mod quadric;
mod refit;
mod sets;
#[cfg(test)]
mod tests;
mod tolerance;

use groups::{Groups, Touches};
pub(crate) use plane::Plane;
#[cfg(feature = "python")]
pub(crate) use {refit::middle_plane, sets::Sets, tolerance::LEAST_REGION};

use crate::fit::Width;
use crate::parallel;
use crate::probe::Probed;
use crate::surface::{Surface, Surfel, zeroed};
use crate::volume::Physical;
use crate::{Progress, Result};
use contest::{Stakes, contest};
use field::Field;
use moments::Moments;
use quadric::TangentFrame;
use rayon::prelude::*;
use refit::Refitter;
use tolerance::Tolerance;

/// The region of a surfel that has none.
pub(crate) const NO_REGION: u32 = u32::MAX;

/// A connected set of surfels whose inside voxels fit a slab no wider than the tolerance.
#[derive(Clone, Debug)]
#[cfg_attr(feature = "python", derive(serde::Serialize, serde::Deserialize))]
pub(crate) struct Region {
    /// Runs between the inside and the outside voxels.
    pub plane: Plane,
    /// Whether it is a flat face, and not a patch of something curved.
    pub flat: bool,
    pub surfels: usize,
}

/// The surface cut into regions, numbered from the largest down.
pub(crate) struct Segmentation {
    /// For each surfel, its region or [`NO_REGION`].
    pub labels: Vec<u32>,
    pub regions: Vec<Region>,
    normals: Field,
}

/// What measuring needs besides the [`Segmentation`], and nothing after it does.
pub(crate) struct Membership {
    pub groups: Groups,
    pub touches: Touches,
}

impl Segmentation {
    #[cfg(test)]
    pub(crate) fn given(labels: Vec<u32>, regions: Vec<Region>, normals: &[[f32; 3]]) -> Self {
        let normals = Field(normals.iter().map(|&normal| field::Packed::new(normal)).collect());
        Self { labels, regions, normals }
    }

    /// The best unit normal, in index space, of the surfel with this number.
    #[inline]
    pub(crate) fn normal(&self, number: usize, surfel: Surfel) -> [f64; 3] {
        match self.regions.get(self.labels[number] as usize) {
            Some(region) if region.flat => region.plane.normal,
            _ => self.normals.0[number].direction(surfel).map(f64::from),
        }
    }
}

/// A region in the making.
#[derive(Clone, Copy, Debug, Default)]
struct Patch {
    moments: Moments,
    plane: Plane,
}

/// Cuts a surface into regions. `tolerance` is at least 1.
pub(crate) fn segment(
    surface: &Surface,
    probes: &[Probed],
    tolerance: Width,
    physical: &Physical,
    progress: &dyn Progress,
) -> Result<(Segmentation, Membership)> {
    const PASSES_OVER_TILES: u64 = 4;
    progress.begin("regions", PASSES_OVER_TILES * surface.tiling().len() as u64);
    let tolerance = Tolerance(tolerance);
    let mut field = field::coarse_normals(surface, progress)?;
    let (mut labels, patches) = find_patches(surface, probes, &field, tolerance, progress)?;

    crate::memory::release();
    let (groups, normals) = number_by_size(surface, &mut labels, patches)?;
    let bend = |refitter: &Refitter, patch: &Patch, frame| refitter.bend(frame, &patch.plane);
    let (patches, bends) = refit_all(surface, &groups, &normals, bend, progress)?;
    let touches = Touches::new(surface, &labels, &patches);
    let flat = flatness::flat_faces(&patches, &bends, &touches);
    let region = |(patch, flat): (&Patch, bool)| Region {
        plane: patch.plane,
        flat,
        surfels: patch.moments.count,
    };
    let regions: Vec<Region> = patches.iter().zip(flat).map(region).collect();
    drop(patches);
    crate::memory::release();
    normals::refine_normals(surface, &mut field, &labels, (&regions, &bends), physical, progress)?;
    Ok((Segmentation { labels, regions, normals: field }, Membership { groups, touches }))
}

/// Renumbers the patches from the largest down, and returns their surfels and normals.
fn number_by_size(
    surface: &Surface,
    labels: &mut [u32],
    patches: Vec<Patch>,
) -> Result<(Groups, Vec<[f64; 3]>)> {
    let groups = Groups::new(surface, labels, patches.len())?;
    let mut order =
        parallel::tabulate(patches.len(), |old| (u32::MAX - groups.size(old) as u32, old));
    order.par_sort_unstable();
    let mut numbers = vec![0; order.len()];
    (0..).zip(&order).for_each(|(new, &(_, old))| numbers[old] = new);
    merge::relabel(labels, &numbers);
    Ok((
        groups.renumbered(&numbers),
        order.iter().map(|&(_, old)| patches[old].plane.normal).collect(),
    ))
}

/// The final labels, with the planes whose slabs hold them.
fn find_patches(
    surface: &Surface,
    probes: &[Probed],
    coarse: &Field,
    tolerance: Tolerance,
    progress: &dyn Progress,
) -> Result<(Vec<u32>, Vec<Patch>)> {
    let settle = |labels: Vec<u32>, patches: &[Patch], stakes| {
        contest(surface, coarse, (&labels, patches), tolerance, stakes, progress)
    };
    let (mut labels, patches) = grow_all(surface, probes, coarse, tolerance, progress)?;
    let touches = Touches::new(surface, &labels, &patches);
    let patches = merge::merge(&mut labels, patches, touches, tolerance);
    let mut labels = settle(labels, &patches, Stakes::All)?;

    // With clean boundaries the planes are good enough to show which patches are not needed.
    let groups = Groups::new(surface, &labels, patches.len())?;
    let normals: Vec<_> = patches.iter().map(|patch| patch.plane.normal).collect();
    drop(patches);
    let (patches, roughness) =
        refit_all(surface, &groups, &normals, |refitter, _, _| refitter.roughness(), progress)?;
    let touches = Touches::new(surface, &labels, &patches);
    let dissolver = dissolve::Dissolver {
        surface,
        coarse,
        groups,
        touches: &touches,
        patches: &patches,
        roughness,
        tolerance,
    };
    dissolver.dissolve(&mut labels);
    let patches = merge::merge(&mut labels, patches, touches, tolerance);
    let mut labels = settle(labels, &patches, Stakes::All)?;

    let patches = connect::connect(surface, &mut labels, &patches);
    Ok((settle(labels, &patches, Stakes::Unclaimed)?, patches))
}

fn grow_all(
    surface: &Surface,
    probes: &[Probed],
    coarse: &Field,
    tolerance: Tolerance,
    progress: &dyn Progress,
) -> Result<(Vec<u32>, Vec<Patch>)> {
    let mut labels = zeroed::<u32>(surface.len())?;
    let mut patches = vec![Vec::new(); surface.tiling().len()];
    let tiles = surface.split_by_tile(&mut labels).into_iter().zip(&mut patches).enumerate();
    parallel::for_each_in_turn(
        tiles,
        || grow::Grower::new(tolerance),
        |grower, (tile, (labels, patches))| {
            let range = surface.tile_range(tile);
            let tile = grow::TileSurfels {
                first: range.start as u32,
                surfels: &surface.faces()[range.clone()],
                neighbours: &surface.neighbours()[range.clone()],
                probes: &probes[range.clone()],
                coarse: &coarse.0[range],
            };
            *patches = grower.grow_tile(&tile, labels);
            progress.step(1)
        },
    )?;
    let patches = number_across_tiles(surface, &mut labels, patches);
    Ok((labels, patches))
}

/// Turns labels that number each tile's own items into labels that number all of them.
fn number_across_tiles<T: Send>(
    surface: &Surface,
    labels: &mut [u32],
    items: Vec<Vec<T>>,
) -> Vec<T> {
    let mut total = 0;
    let next = |items: &Vec<T>| {
        let first = total;
        total += items.len() as u32;
        first
    };
    let firsts: Vec<u32> = items.iter().map(next).collect();
    parallel::for_each(surface.split_by_tile(labels).into_iter().zip(firsts), |(labels, first)| {
        // NO_REGION is the largest number, so it stays.
        labels.iter_mut().for_each(|label| *label = label.saturating_add(first));
    });
    let mut all = Vec::with_capacity(total as usize);
    items.into_iter().for_each(|items| all.extend(items));
    all
}

/// Refits every patch, and takes one more figure from each while its samples are at hand.
fn refit_all<T: Send + Default + Clone>(
    surface: &Surface,
    groups: &Groups,
    normals: &[[f64; 3]],
    figure: impl Fn(&Refitter, &Patch, TangentFrame) -> T + Sync,
    progress: &dyn Progress,
) -> Result<(Vec<Patch>, Vec<T>)> {
    let (mut patches, mut figures) =
        (vec![Patch::default(); normals.len()], vec![T::default(); normals.len()]);
    let batch = (normals.len() / 1024).clamp(1, 64);
    let batches = patches.chunks_mut(batch).zip(figures.chunks_mut(batch)).enumerate();
    parallel::for_each_in_turn(
        batches,
        Refitter::default,
        |refitter, (index, (patches, figures))| {
            for (number, (patch, value)) in (index * batch..).zip(patches.iter_mut().zip(figures)) {
                let frame;
                let surfels = groups.members(number).map(|member| surface.faces()[member]);
                (*patch, frame) = refitter.refit(surfels, normals[number]);
                *value = figure(refitter, patch, frame);
            }
            progress.step(0)
        },
    )?;
    Ok((patches, figures))
}
