//! The exact plane, the width and the area of one region.

use super::RegionRow;
use super::fabric::weight;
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
        let (normal, flat_size) = self.physical.normal(plane.normal);
        let (mut area, mut moment, mut touches_border) = (0.0, [0.0; 3], false);
        self.points.clear();
        surfels.for_each(|(surfel, best)| {
            let size = if region.flat { flat_size } else { self.physical.normal(best).1 };
            // Never quite zero, so that the centre always exists.
            let share = (weight(surfel, best) + f64::EPSILON) * size;
            area += share;
            moment = add(moment, scale(surfel.centre(), share));
            touches_border |= self.is_at_border(surfel);
            if self.points.last() != Some(&surfel.voxel()) {
                self.points.push(surfel.voxel());
            }
        });
        let centre = scale(moment, area.recip());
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
