//! The best normals of the surfels that lie on no flat face.
//!
//! Each starts from the quadric of its patch, whose size follows the curvature, or from the coarse
//! normal where the surface bends too tightly for that. Diffusion then blends them, but not across
//! creases.

use super::Region;
use super::field::{Field, Linked, Packed, Subset};
use super::quadric::Quadric;
use super::refit::Bend;
use crate::lattice::vector::dot;
use crate::surface::Surface;
use crate::volume::Physical;
use crate::{Progress, Result};

/// Neighbours whose normals differ by more (25°) lie on two sides of a crease.
const COS_CREASE: f32 = 0.906;
/// A surfel stops once it has averaged normals that spread this much (11°): early on a thin fibre,
/// and never on a wide bend. So the radius of smoothing follows the curvature.
const MOST_SPREAD: f32 = 0.04;
const ROUNDS: usize = 6;
const STEPS_A_ROUND: usize = 6;

/// Turns the coarse normals into the best ones.
pub(super) fn refine_normals(
    surface: &Surface,
    field: &mut Field,
    labels: &[u32],
    (regions, bends): (&[Region], &[Bend]),
    physical: &Physical,
    progress: &dyn Progress,
) -> Result<()> {
    let is_flat = |label: u32| regions.get(label as usize).is_some_and(|region| region.flat);
    field.update(|number, value| {
        let (surfel, label) = (surface.faces()[number], labels[number]);
        match bends.get(label as usize) {
            Some(_) if is_flat(label) => regions[label as usize].plane.normal.map(|c| c as f32),
            Some(bend) if beats_coarse(&bend.quadric, value.vector()) => {
                bend.quadric.normal_at(surfel)
            }
            _ => value.direction(surfel),
        }
    });
    // Uneven voxels squeeze a bend in index space, where averaging would pull normals towards it.
    let convert = |field: &mut Field, map: fn(&Physical, [f64; 3]) -> [f64; 3]| {
        if !physical.keeps_angles() {
            field.update(|number, value| {
                map(physical, value.direction(surface.faces()[number]).map(f64::from))
                    .map(|c| c as f32)
            });
        }
    };
    convert(field, Physical::normal);
    let mut curved = Subset::new(surface, |tile| {
        let range = surface.tile_range(tile);
        let link = |number: usize| {
            let own = field.0[number].vector();
            let is_smooth = |other: &Packed| dot(own, other.vector()) >= COS_CREASE;
            let open = surface.neighbours()[number]
                .map(|next| field.0.get(next as usize).is_some_and(is_smooth));
            Linked::new(number - range.start, open)
        };
        range.clone().filter(|&number| !is_flat(labels[number])).map(link).collect()
    });
    for _ in 0..ROUNDS {
        (0..STEPS_A_ROUND).for_each(|_| curved.diffuse(field));
        curved.keep_longer(field, 1.0 - MOST_SPREAD);
        progress.step(0)?;
    }
    convert(field, Physical::index_normal);
    Ok(())
}

/// A quadric is the better start on a gentle bend, and next to a crease, which shows as more spread
/// in the coarse normals than the bend accounts for.
#[inline]
fn beats_coarse(quadric: &Quadric, coarse: [f32; 3]) -> bool {
    // A sphere of radius 60.
    const GENTLE: f32 = 2.0 / 3600.0;
    const SPREAD_OF_STAIRS: f32 = 0.012;
    let (curvature, spread) = (quadric.curvature_squared(), 1.0 - dot(coarse, coarse));
    quadric.is_sound && (curvature < GENTLE || spread > SPREAD_OF_STAIRS + 3.0 * curvature)
}
