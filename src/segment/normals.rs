//! The best normals of the surfels that lie on no flat face.
//!
//! Each starts from the quadric of its patch, whose size follows the curvature, or from the coarse
//! normal where the patch is too narrow. Diffusion then blends the patches, but not across creases.

use super::Region;
use super::field::{Field, Linked, Packed};
use super::refit::Bend;
use crate::lattice::vector::dot;
use crate::surface::Surface;
use crate::{Progress, Result};
use rayon::prelude::*;

/// A patch with a smaller standard deviation across it does not fix a quadric.
const LEAST_NARROWNESS: f32 = 1.5;
/// Neighbours whose normals differ by more (25°) lie on two sides of a crease.
const COS_CREASE: f32 = 0.906;
const BLENDING_STEPS: usize = 10;

/// Turns the coarse normals into the best ones.
pub(super) fn refine_normals(
    surface: &Surface,
    field: &mut Field,
    labels: &[u32],
    (regions, bends): (&[Region], &[Bend]),
    progress: &dyn Progress,
) -> Result<()> {
    let is_flat = |label: u32| regions.get(label as usize).is_some_and(|region| region.flat);
    let starts = field.0.par_iter_mut().zip(surface.surfels()).zip(labels).with_min_len(1 << 12);
    starts.for_each(|((value, &surfel), &label)| {
        *value = Packed::new(match bends.get(label as usize) {
            Some(_) if is_flat(label) => regions[label as usize].plane.normal.map(|c| c as f32),
            Some(bend) if bend.quadric.narrowness >= LEAST_NARROWNESS => {
                bend.quadric.normal_at(surfel)
            }
            _ => value.direction(surfel),
        });
    });
    let link_tile = |tile: usize| {
        let range = surface.tile_range(tile);
        let link = |number: usize| {
            let own = field.0[number].vector();
            let open = surface.neighbours()[number].map(|next| {
                field
                    .0
                    .get(next as usize)
                    .is_some_and(|other| dot(own, other.vector()) >= COS_CREASE)
            });
            Linked::new(number - range.start, open)
        };
        range.clone().filter(|&number| !is_flat(labels[number])).map(link).collect()
    };
    let curved: Vec<Vec<Linked>> =
        (0..surface.tiling().len()).into_par_iter().map(link_tile).collect();
    field.diffuse_among(surface, &curved, BLENDING_STEPS, progress)
}
