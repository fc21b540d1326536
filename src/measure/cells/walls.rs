//! What the surfels say of the cells: each one's area, and the thickness of the walls between them.

use crate::geometry::Scene;
use crate::lattice::vector::{dot, sub};
use crate::measure::census::Census;
use crate::measure::wall::leave_material;
use crate::parallel;
use crate::pores::{CellId, CellMap, SharedFace};
use crate::surface::SurfelId;
use rustc_hash::FxHashMap;

/// A ray goes from one surfel in so many; odd, so as not to keep step with rows. More miss small
/// walls; fewer cost time.
const RAY_STRIDE: usize = 7;

/// In voxels. A longer ray has met no wall but the bulk of a part.
const LONGEST_RAY: f64 = 64.0;

/// The far side must face away within this (20°). Wider, the fillets add to a wall's thickness, and a
/// strut passes for a wall; narrower, a noisy wall keeps too few rays.
const COS_PARALLEL: f64 = 0.94;

/// A face has a wall if the rays through it stand for this share of its area, seen from both sides.
/// Lower, the rim of a window is one; higher, a small wall between wide struts is not.
const LEAST_WALL: f64 = 0.05;

pub(super) struct CellWalls {
    /// By cell.
    pub areas: Vec<f64>,
    /// By face.
    pub thicknesses: Vec<Option<f64>>,
}

/// One ray through a wall.
#[derive(Clone, Copy)]
struct Sounding {
    face: u32,
    thickness: f32,
    area: f32,
}

pub(super) fn measure(scene: &Scene, map: &CellMap, faces: &[SharedFace]) -> CellWalls {
    let chunks = parallel::map(scene.surface.ids().chunks(parallel::LIGHT_CHUNK), |ids| {
        let (mut areas, mut soundings) = (FxHashMap::<CellId, f64>::default(), Vec::new());
        for id in ids.iter() {
            let surfel = scene.surface.faces()[id];
            let Some(cell) = map.at(surfel.outer()) else { continue };
            let area = Census::area_of(surfel, scene.normal(id), &scene.to_world);
            *areas.entry(cell).or_default() += area;
            if id.index().is_multiple_of(RAY_STRIDE)
                && let Some((far, thickness)) = sound(scene, map, id)
                && let Ok(face) =
                    faces.binary_search_by_key(&[cell.min(far), cell.max(far)], |face| face.cells)
            {
                soundings.push(Sounding {
                    face: face as u32,
                    thickness: thickness as f32,
                    area: area as f32,
                });
            }
        }
        (areas, soundings)
    });
    let mut areas = vec![0.0; map.count];
    chunks.iter().flat_map(|chunk| &chunk.0).for_each(|(cell, area)| areas[cell.index()] += area);
    let mut soundings: Vec<Sounding> = chunks.into_iter().flat_map(|chunk| chunk.1).collect();
    rayon::slice::ParallelSliceMut::par_sort_by_key(&mut soundings[..], |ray| {
        (ray.face, ray.thickness.to_bits())
    });
    let mut thicknesses = vec![None; faces.len()];
    for rays in soundings.chunk_by(|a, b| a.face == b.face) {
        let (face, seen) =
            (rays[0].face as usize, rays.iter().map(|ray| f64::from(ray.area)).sum::<f64>());
        if seen * RAY_STRIDE as f64 >= 2.0 * LEAST_WALL * faces[face].area {
            thicknesses[face] = Some(rays[rays.len() / 2].thickness.into());
        }
    }
    CellWalls { areas, thicknesses }
}

/// The cell behind the wall under a surfel, and the distance to it.
fn sound(scene: &Scene, map: &CellMap, id: SurfelId) -> Option<(CellId, f64)> {
    let Scene { to_world, surface, .. } = scene;
    let normal = to_world.normal(scene.normal(id));
    let inwards = to_world.faces.map(|face| -dot(face, normal));
    let end = leave_material(scene.domain, surface.faces()[id].voxel(), inwards, LONGEST_RAY)?;
    let far = surface.find(end)?;
    let thickness =
        dot(sub(to_world.point(scene.position(id)), to_world.point(scene.position(far))), normal);
    (dot(normal, to_world.normal(scene.normal(far))) <= -COS_PARALLEL && thickness > 0.0)
        .then_some((map.at(end.outer())?, thickness))
}
