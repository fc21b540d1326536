//! Finds the other side of a region's wall by casting a few rays into the material.

use crate::geometry::Scene;
use crate::lattice::Direction;
use crate::lattice::vector::{add, cross, dot, length, scale, sub, unit};
use crate::segment::{Region, RegionId};
use crate::surface::{Surfel, SurfelId};
use crate::volume::{Domain, Occupancy};

/// The far side must face away within 30°, or the material between is no wall.
const COS_PARALLEL: f64 = 0.866;
/// How far, in voxels, rays from any region go. Those from a large flat face go further.
const REACH: f64 = 56.0;
/// A ray this many times as long as the material is thick across it has run along a plate or a rod,
/// from its rim. Lower, a brick has no length; higher, the rims of a stout plate outweigh its faces.
const RIM_ASPECT: f64 = 3.0;

/// Where a ray left the material, and the physical distance to there.
#[derive(Clone, Copy)]
struct Hit {
    start: SurfelId,
    surfel: Surfel,
    region: RegionId,
    distance: f64,
}

pub(crate) struct WallFinder<'a> {
    scene: Scene<'a>,
    hits: Vec<Hit>,
}

impl<'a> WallFinder<'a> {
    pub(crate) fn new(scene: Scene<'a>) -> Self {
        Self { scene, hits: Vec::new() }
    }

    /// The opposite region and the thickness of the wall under `count` `members` of `region`, if a
    /// quarter of the rays find one.
    pub(crate) fn find(
        &mut self,
        region: &Region,
        members: impl Iterator<Item = SurfelId>,
        count: usize,
    ) -> Option<(u32, f64)> {
        // An odd stride does not keep step with rows of even length.
        let stride = (count / (count / 12).clamp(3, 24)) | 1;
        let extra = if region.flat { 2.0 * (region.surfels as f64).sqrt() } else { 0.0 };
        self.hits.clear();
        let mut rays = 0;
        for id in members.skip(stride / 2).step_by(stride) {
            rays += 1;
            self.hits.extend(self.cast(region, id, REACH + extra));
        }
        if 4 * self.hits.len() < rays {
            return None;
        }
        self.hits.sort_by_key(|hit| hit.region);
        let most = self.hits.chunk_by(|a, b| a.region == b.region).max_by_key(|hits| hits.len())?;
        let opposite = most[0].region;
        if region.flat && self.scene.segmentation.regions[opposite].flat {
            self.hits.retain(|hit| hit.region == opposite);
        }
        // The mean of the middle half: single distances are whole voxels apart on curved walls.
        self.hits.sort_by(|a, b| a.distance.total_cmp(&b.distance));
        let trimmed = self.hits.len() / 4;
        let middle = &self.hits[trimmed..self.hits.len() - trimmed];
        let thickness = middle.iter().map(|hit| hit.distance).sum::<f64>() / middle.len() as f64;
        (thickness > 0.0 && !self.is_rim(middle[middle.len() / 2]))
            .then_some((opposite.0, thickness))
    }

    /// Whether the material is thin across the middle of a ray, in one of four directions.
    fn is_rim(&self, hit: Hit) -> bool {
        let Scene { domain, to_world, surface, .. } = self.scene;
        let middle = add(surface.faces()[hit.start].voxel(), hit.surfel.voxel()).map(|c| c / 2);
        let thin = hit.distance / RIM_ASPECT;
        let to_surface = |way: [f64; 3]| {
            let step = self.index_step(way);
            let end = leave_material(domain, middle, step, thin * length(step))?;
            Some(dot(way, sub(to_world.point(end.centre()), to_world.point(middle.map(f64::from)))))
        };
        let along = self.normal(hit.start);
        let aside = if along[0].abs() < 0.7 { [1.0, 0.0, 0.0] } else { [0.0, 1.0, 0.0] };
        let u = cross(along, aside);
        let v = cross(along, u);
        let ways = [u, v, add(u, v), sub(u, v)].into_iter().filter_map(unit);
        let mut chords =
            ways.filter_map(|way| Some(to_surface(way)? + to_surface(scale(way, -1.0))?));
        domain.at(middle) == Occupancy::Inside && chords.any(|chord| chord < thin)
    }

    /// The physical normal. That of a flat face is its plane's right up to its rim.
    fn normal(&self, id: SurfelId) -> [f64; 3] {
        let face = self.scene.segmentation.region_of(id).filter(|region| region.flat);
        self.scene
            .to_world
            .normal(face.map_or_else(|| self.scene.normal(id), |face| face.plane.normal))
    }

    /// A physical vector in index space.
    fn index_step(&self, way: [f64; 3]) -> [f64; 3] {
        let to_world = self.scene.to_world;
        let voxel_volume = dot(to_world.faces[0], to_world.steps[0]);
        to_world.faces.map(|face| dot(face, way) / voxel_volume)
    }

    fn cast(&self, region: &Region, id: SurfelId, reach: f64) -> Option<Hit> {
        let Scene { domain, to_world, surface, segmentation, .. } = self.scene;
        let start = surface.faces()[id];
        let normal = self.normal(id);
        let inwards = self.index_step(scale(normal, -1.0));
        let end = leave_material(domain, start.voxel(), inwards, reach)?;
        let far_id = surface.find(end)?;
        let label = segmentation.labels[far_id];
        let far = segmentation.regions.get(label)?;
        let far_normal = self.normal(far_id);
        if dot(normal, far_normal) > -COS_PARALLEL {
            return None;
        }
        // A flat side is where its plane is, to a fraction of a voxel.
        let from = surface.point(id);
        let to_plane = |side: &Region| -side.plane.height(from) / dot(side.plane.normal, inwards);
        let near = if region.flat { to_plane(region) } else { 0.0 };
        let gap = sub(to_world.point(from), to_world.point(surface.point(far_id)));
        let far = if far.flat { to_plane(far) } else { dot(gap, normal) };
        Some(Hit { start: id, surfel: end, region: label, distance: far - near })
    }
}

/// The surfel through which a ray from the centre of an inside voxel first leaves the material.
pub(super) fn leave_material(
    domain: Domain,
    mut voxel: [i32; 3],
    way: [f64; 3],
    reach: f64,
) -> Option<Surfel> {
    let between_faces = unit(way)?.map(|c| c.abs().recip());
    let mut next_face = scale(between_faces, 0.5);
    loop {
        let [x, y, z] = next_face;
        let axis = if x <= y && x <= z { 0 } else { 1 + usize::from(z < y) };
        let face = Surfel::new(voxel, Direction::new(axis, way[axis] > 0.0));
        if next_face[axis] > reach {
            return None;
        }
        match domain.at(face.outer()) {
            Occupancy::Inside => voxel = face.outer(),
            Occupancy::Outside => return Some(face),
            Occupancy::Unknown => return None,
        }
        next_face[axis] += between_faces[axis];
    }
}
