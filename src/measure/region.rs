//! The area, width and roughness of one region.

use super::RegionRow;
use super::fabric::projected_areas;
use super::wall::WallFinder;
use crate::error::Result;
use crate::fit::{EuclideanWidth, RegionPlane};
use crate::geometry::Scene;
use crate::lattice::vector::{add, dot, scale, sub};
use crate::progress::{Progress, Stage};
use crate::segment::{Proofs, Region, RegionMembers};
use crate::surface::{Surface, Surfel, SurfelId};
use crate::volume::IndexToWorld;

/// Measures every region.
pub(crate) fn region_rows(
    scene: &Scene,
    members: &RegionMembers,
    proofs: &Proofs,
    progress: &dyn Progress,
) -> Result<Vec<RegionRow>> {
    let Scene { domain, to_world, surface, segmentation, .. } = *scene;
    progress.start(Stage::Measures, surface.len() as u64);
    let tools = || (RegionMeter::new(domain.shape(), to_world), WallFinder::new(*scene));
    members.map(tools, |(meter, walls), id| {
        let region = &segmentation.regions[id];
        let surfels = members.of(id).map(|member| (surface.faces()[member], scene.normal(member)));
        let mut row = meter.measure(id.0, region, &proofs[id], surfels);
        row.touches_border |=
            domain.mask().is_some() && members.of(id).any(|id| meets_cap(surface, id));
        (row.opposite, row.thickness) = walls.find(region, members.of(id), region.surfels).unzip();
        progress.step(row.surfels).map(|()| row)
    })
}

/// Whether the surface ends beside a surfel, at an open border or a mask's edge.
pub(crate) fn meets_cap(surface: &Surface, id: SurfelId) -> bool {
    surface.neighbours()[id].iter().any(|&next| surface.is_cap(next))
}

/// Measures one region after another with the same working memory.
pub(crate) struct RegionMeter {
    shape: [i32; 3],
    to_world: IndexToWorld,
    points: Vec<[i32; 3]>,
    calipers: EuclideanWidth,
}

impl RegionMeter {
    pub(crate) fn new(shape: [usize; 3], to_world: IndexToWorld) -> Self {
        let (points, calipers) = Default::default();
        Self { shape: shape.map(|side| side as i32), to_world, points, calipers }
    }

    /// The region's row, without its wall. `surfels` come with their best normals in index space,
    /// and those of one voxel come together.
    pub(crate) fn measure(
        &mut self,
        id: u32,
        region: &Region,
        proof: &RegionPlane,
        surfels: impl Iterator<Item = (Surfel, [f64; 3])>,
    ) -> RegionRow {
        let plane = region.plane;
        let (normal, flat_areas) = projected_areas(plane.normal, &self.to_world);
        let (mut area, mut moment, mut weights, mut touches_border) = (0.0, [0.0; 3], 0.0, false);
        let (mut squares, mut shadow) = (0.0, 0.0);
        self.points.clear();
        self.points.reserve_exact(region.surfels);
        surfels.for_each(|(surfel, best)| {
            let areas =
                if region.flat { flat_areas } else { projected_areas(best, &self.to_world).1 };
            let projected = areas[surfel.direction().axis()];
            area += projected;
            // Never quite zero, so that the centre always exists.
            let weight = projected.max(1e-100);
            (moment, weights) = (add(moment, scale(surfel.centre(), weight)), weights + weight);
            // Each surfel counts by its shadow on the plane, so the sides of a step add nothing.
            let straddle = plane.straddle(surfel);
            squares += straddle.rise.abs() * straddle.excess().powi(2);
            shadow += straddle.rise.abs();
            touches_border |= self.is_at_border(surfel);
            if self.points.last() != Some(&surfel.voxel()) {
                self.points.push(surfel.voxel());
            }
        });
        let centre = scale(moment, f64::recip(weights));
        // The physical distance between two planes of this normal that are one voxel apart.
        let length_of_a_voxel =
            dot(self.to_world.steps.map(|step| dot(step, normal)), plane.normal);
        RegionRow {
            id,
            surfels: region.surfels as u64,
            area,
            normal,
            centre: self.to_world.point(sub(centre, scale(plane.normal, plane.height(centre)))),
            flat: region.flat,
            points: proof.points as u64,
            inliers: proof.inliers as u64,
            upper_bound: proof.upper_bound as u64,
            slab_normal: proof.normal,
            lower: proof.lower,
            upper: proof.upper,
            width: self.calipers.measure(&self.points, &self.to_world.steps, plane.normal),
            cell: None,
            opposite: None,
            thickness: None,
            touches_border,
            roughness: length_of_a_voxel * (squares / f64::max(shadow, 1e-100)).sqrt(),
        }
    }

    /// Whether the surfel, or one of its edges, lies in a face of the volume.
    #[inline]
    fn is_at_border(&self, surfel: Surfel) -> bool {
        let centre = surfel.doubled_centre();
        (0..3).fold(false, |at, k| at | (centre[k] <= 0) | (centre[k] >= 2 * (self.shape[k] - 1)))
    }
}
