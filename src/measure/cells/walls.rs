//! What the surfels say of the cells: each one's area, and the thickness of the walls between them.

use crate::geometry::Scene;
use crate::lattice::vector::{dot, sub};
use crate::measure::census::Census;
use crate::measure::wall::leave_material;
use crate::parallel;
use crate::pores::{CellId, CellMap, SharedFace};
use crate::scan::VoxelBox;
use crate::surface::SurfelId;
use rayon::prelude::*;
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

/// Some rays through the wall between two cells.
#[derive(Clone, Copy, serde::Serialize, serde::Deserialize)]
pub(super) struct WallRays {
    pub cells: [CellId; 2],
    pub count: u32,
    /// Of their lengths.
    pub median: f32,
    /// Of the surfels that they start from.
    pub area: f64,
}

/// The area of each cell in the tiles `own`, and the rays from there, sorted by their cells.
pub(super) fn measure(scene: &Scene, map: &CellMap, own: &VoxelBox) -> (Vec<f64>, Vec<WallRays>) {
    let chunks = parallel::map(scene.surface.ids().chunks(parallel::LIGHT_CHUNK), |ids| {
        let (mut areas, mut soundings) = (FxHashMap::<CellId, f64>::default(), Vec::new());
        for id in ids.iter() {
            let surfel = scene.surface.faces()[id];
            let cell = own.holds(surfel.voxel()).then(|| map.at(surfel.outer()));
            let Some(cell) = cell.flatten() else { continue };
            let area = Census::area_of(surfel, scene.normal(id), &scene.to_world);
            *areas.entry(cell).or_default() += area;
            if id.index().is_multiple_of(RAY_STRIDE)
                && let Some((far, thickness)) = sound(scene, map, id)
            {
                soundings.push(([cell.min(far), cell.max(far)], thickness as f32, area as f32));
            }
        }
        (areas, soundings)
    });
    let mut areas = vec![0.0; map.count];
    chunks.iter().flat_map(|chunk| &chunk.0).for_each(|(cell, area)| areas[cell.index()] += area);
    let mut soundings: Vec<_> = chunks.into_iter().flat_map(|chunk| chunk.1).collect();
    soundings.par_sort_by_key(|&(cells, thickness, _)| (cells, thickness.to_bits()));
    let walls = soundings.chunk_by(|a, b| a.0 == b.0).map(|rays| WallRays {
        cells: rays[0].0,
        count: rays.len() as u32,
        median: rays[rays.len() / 2].1,
        area: rays.iter().map(|ray| f64::from(ray.2)).sum(),
    });
    (areas, walls.collect())
}

/// That of the wall in `face`, if it has one. `all` rays are sorted by their cells and medians.
pub(super) fn thickness(all: &[WallRays], face: &SharedFace) -> Option<f64> {
    let later = &all[all.partition_point(|rays| rays.cells < face.cells)..];
    let own = || later.iter().take_while(|rays| rays.cells == face.cells);
    let seen: f64 = own().map(|rays| rays.area).sum();
    let mut left = own().map(|rays| i64::from(rays.count)).sum::<i64>() / 2;
    let middle = own().find(|rays| {
        left -= i64::from(rays.count);
        left < 0
    })?;
    (seen * RAY_STRIDE as f64 >= 2.0 * LEAST_WALL * face.area).then_some(middle.median.into())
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
