//! The exact plane, the width and the area of one region.

use super::RegionRow;
use super::fabric::shadows;
use crate::fit::{EuclideanWidth, RegionFitter, Width};
use crate::lattice::vector::{add, scale, sub};
use crate::segment::Region;
use crate::surface::Surfel;
use crate::volume::Physical;

/// Measures one region after another with the same working memory.
pub(crate) struct RegionMeter {
    shape: [i32; 3],
    physical: Physical,
    width: Width,
    points: Vec<[i32; 3]>,
    fitter: RegionFitter,
    calipers: EuclideanWidth,
}

impl RegionMeter {
    pub(crate) fn new(shape: [usize; 3], physical: Physical, width: Width) -> Self {
        let (points, fitter, calipers) = Default::default();
        Self { shape: shape.map(|side| side as i32), physical, width, points, fitter, calipers }
    }

    /// The region's row, without its wall. `surfels` come with their best normals in index space,
    /// and those of one voxel come together.
    pub(crate) fn measure(
        &mut self,
        id: u32,
        region: &Region,
        surfels: impl Iterator<Item = (Surfel, [f64; 3])>,
    ) -> RegionRow {
        let plane = region.plane;
        let (normal, flat_shadows) = shadows(plane.normal, &self.physical);
        let (mut area, mut moment, mut weights, mut touches_border) = (0.0, [0.0; 3], 0.0, false);
        self.points.clear();
        self.points.reserve_exact(region.surfels);
        surfels.for_each(|(surfel, best)| {
            let shadows = if region.flat { flat_shadows } else { shadows(best, &self.physical).1 };
            let shadow = shadows[surfel.direction().axis()];
            area += shadow;
            // Never quite zero, so that the centre always exists.
            let weight = shadow.max(1e-100);
            (moment, weights) = (add(moment, scale(surfel.centre(), weight)), weights + weight);
            touches_border |= self.is_at_border(surfel);
            if self.points.last() != Some(&surfel.voxel()) {
                self.points.push(surfel.voxel());
            }
        });
        let centre = scale(moment, f64::recip(weights));
        let work = RegionFitter::usual_work(self.points.len());
        let fit = self.fitter.fit(&self.points, self.width, plane.normal, work);
        RegionRow {
            id,
            surfels: region.surfels as u64,
            area,
            normal,
            centre: self.physical.point(sub(centre, scale(plane.normal, plane.height(centre)))),
            flat: region.flat,
            points: self.points.len() as u64,
            inliers: fit.inliers as u64,
            upper_bound: fit.upper_bound as u64,
            slab_normal: fit.normal,
            lower: fit.lower,
            upper: fit.upper,
            width: self.calipers.measure(&self.points, &self.physical.steps, plane.normal),
            opposite: None,
            thickness: None,
            touches_border,
        }
    }

    /// Whether the surfel, or one of its edges, lies in a face of the volume.
    #[inline]
    fn is_at_border(&self, surfel: Surfel) -> bool {
        let centre = surfel.doubled_centre();
        (0..3).fold(false, |at, k| at | (centre[k] <= 0) | (centre[k] >= 2 * (self.shape[k] - 1)))
    }
}
