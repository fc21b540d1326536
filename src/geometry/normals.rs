//! The best normals of the surfels that lie on no flat face.
//!
//! Each starts from the quadric of its patch, whose size follows the curvature, or from the coarse
//! normal where the surface bends too tightly for that. Diffusion then blends them, but not across
//! creases.

use super::diffusion::{Linked, Subset};
use crate::error::Result;
use crate::lattice::vector::dot;
use crate::progress::Progress;
use crate::segment::{NormalHints, PackedVector, Quadric, Segmentation, VectorField};
use crate::surface::{Surface, Surfel, SurfelId};
use crate::volume::IndexToWorld;

/// Neighbours whose normals differ by more (25°) lie on two sides of a crease.
const COS_CREASE: f32 = 0.906;
/// A surfel stops once it has averaged normals that spread this much (11°): early on a thin fibre,
/// and never on a wide bend. So the radius of smoothing follows the curvature.
const MOST_SPREAD: f32 = 0.04;
const ROUNDS: usize = 6;
const STEPS_A_ROUND: usize = 6;

/// A normal for every surfel, in index space.
pub(crate) struct NormalField(VectorField);

impl NormalField {
    #[cfg(test)]
    pub(crate) fn given(normals: &[[f32; 3]]) -> Self {
        Self(VectorField(normals.iter().map(|&normal| PackedVector::new(normal)).collect()))
    }

    pub(crate) fn estimate(
        surface: &Surface,
        segmentation: &Segmentation,
        NormalHints { coarse: mut field, bends }: NormalHints,
        to_world: &IndexToWorld,
        progress: &dyn Progress,
    ) -> Result<Self> {
        let flat_region = |id: SurfelId| segmentation.region_of(id).filter(|region| region.flat);
        field.update(|id, value| {
            let surfel = surface.faces()[id];
            match (flat_region(id), bends.get(segmentation.labels[id])) {
                (Some(region), _) => region.plane.normal.map(|c| c as f32),
                (_, Some(bend)) if beats_coarse(&bend.quadric, value.vector()) => {
                    bend.quadric.normal_at(surfel)
                }
                _ => value.direction(surfel),
            }
        });
        // Uneven voxels squeeze a bend in index space, where averaging would pull normals towards it.
        let convert = |field: &mut VectorField, map: fn(&IndexToWorld, [f64; 3]) -> [f64; 3]| {
            if !to_world.keeps_angles() {
                field.update(|id, value| {
                    let normal = value.direction(surface.faces()[id]).map(f64::from);
                    map(to_world, normal).map(|c| c as f32)
                });
            }
        };
        convert(&mut field, IndexToWorld::normal);
        let mut curved = Subset::new(surface, |tile| {
            let ids = surface.tile_range(tile);
            let link = |id: SurfelId| {
                let own = field.0[id].vector();
                let is_smooth = |other: &PackedVector| dot(own, other.vector()) >= COS_CREASE;
                let open =
                    surface.neighbours()[id].map(|next| field.0.get(next).is_some_and(is_smooth));
                Linked::new(ids.offset_of(id), open)
            };
            ids.iter().filter(|&id| flat_region(id).is_none()).map(link).collect()
        });
        for _ in 0..ROUNDS {
            (0..STEPS_A_ROUND).for_each(|_| curved.diffuse(&mut field));
            curved.keep_longer(&field, 1.0 - MOST_SPREAD);
            progress.step(0)?;
        }
        convert(&mut field, IndexToWorld::index_normal);
        Ok(Self(field))
    }

    #[inline]
    pub(super) fn direction(&self, id: SurfelId, surfel: Surfel) -> [f64; 3] {
        self.0.0[id].direction(surfel).map(f64::from)
    }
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
