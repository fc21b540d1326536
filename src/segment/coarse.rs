//! Coarse normals: the surfels' own directions, blurred over about a voxel and a half.
//!
//! Their length is 1 on a plane and falls where the surface turns, so it also measures flatness.

use super::VectorField;
use crate::error::Result;
use crate::lattice::vector::scale;
use crate::progress::Progress;
use crate::surface::Surface;

/// Steps of diffusion that hide the staircase. Fewer leave terraces in the normals of a plane;
/// more round the edges between small faces.
const STEPS_TO_HIDE_STAIRS: usize = 5;

/// Steps after normalising, over which disagreement shortens the normals. With fewer, the length
/// misses a gentle edge; with more, small faces have no flat seed.
const STEPS_TO_COMPARE: usize = 3;

/// The blurred directions of a plane's stairs have an L1 norm of 1; below this they count as noise
/// and stay short. Higher, thin walls seed no regions; lower, noise does.
const LEAST_COHERENT_NORM: f32 = 0.7;

/// How many surfels away a coarse normal looks.
pub(crate) const COARSE_REACH: usize = STEPS_TO_HIDE_STAIRS + STEPS_TO_COMPARE;

pub(super) fn coarse_normals(surface: &Surface, progress: &dyn Progress) -> Result<VectorField> {
    let (mut field, mut spare) = (VectorField::new(surface)?, VectorField::new(surface)?);
    let surfels = surface.surfels();
    field.update(|id, _| surfels[id].direction().vector().map(|c| c as f32));
    field.diffuse(&mut spare, surface, STEPS_TO_HIDE_STAIRS, progress)?;
    field.update(|id, value| {
        let norm: f32 = value.vector().iter().map(|c| c.abs()).sum();
        scale(value.direction(surfels[id]), (norm / LEAST_COHERENT_NORM).min(1.0))
    });
    field.diffuse(&mut spare, surface, STEPS_TO_COMPARE, progress)?;
    Ok(field)
}
