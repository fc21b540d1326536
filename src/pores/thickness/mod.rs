//! Local thickness: at each voxel, the diameter of the largest ball that holds it and fits in its phase
//! (Hildebrand and Rüegsegger, "A New Method for the Model-Independent Assessment of Thickness in
//! Three-Dimensional Images", 1997).
//!
//! Balls centred on voxels and bounded by voxels are up to a voxel off. These are centred anywhere,
//! and touch the estimated surface between the voxels.
//!
//! | step | module | afterwards |
//! |---|---|---|
//! | 1. Feature transform | [`nearest`] | each voxel knows a surfel that is nearest, or nearly |
//! | 2. Medial axis | [`medial`] | voxels are chosen where neighbours see different parts of the surface, about √r apart |
//! | 3. Fit | [`ball`] | each has the largest ball near it that the surfels round it allow |
//! | 4. Paint | [`paint`] | each voxel has the largest of the balls that cover it |
//!
//! The border bounds no ball, but no ball is centred beyond it, and a surface that it cuts is taken to
//! go on in its tangent plane.

mod ball;
mod medial;
mod nearest;
mod paint;
#[cfg(test)]
mod tests;

use super::grid::{VoxelGrid, VoxelMetric, has_bit};
use crate::error::Result;
use crate::geometry::Scene;
use crate::parallel;
use crate::progress::{Progress, Stage};
use crate::scan::VoxelBox;
use crate::volume::{BitVolume, Frame};

/// The local thickness of both phases. It is 0 where nothing is measured.
#[derive(Clone, Debug)]
pub(crate) struct ThicknessMap {
    diameters: VoxelGrid<u16>,
    /// The physical length of one step of those.
    pub step: f64,
}

impl ThicknessMap {
    /// Only the outside voxels of `pores_within` are pores, by default all that are measured.
    pub(crate) fn find(
        scene: &Scene,
        pores_within: Option<&BitVolume>,
        frame: &Frame,
        progress: &dyn Progress,
    ) -> Result<Self> {
        let (metric, solid) = (VoxelMetric::new(frame.spacing), scene.domain.inside());
        progress.start(Stage::Thickness, 3 * solid.shape()[2] as u64);
        let phases =
            medial::TwoPhases { solid, pores_within: pores_within.or(scene.domain.mask()) };
        let nearest = nearest::nearest_surfels(scene.surface, &metric, solid.shape(), progress)?;
        let surface = ball::SurfaceDiscs::new(scene, metric)?;
        let balls = medial::medial_balls(&surface, &nearest, phases, progress)?;
        drop((nearest, surface));
        let (diameters, step) = paint::paint(&balls, phases, &metric, progress)?;
        Ok(Self { diameters, step: f64::from(step) * metric.unit })
    }

    /// How many voxels of `own` have each number of steps, in the solid and in the pores.
    pub(crate) fn counts(&self, solid: &BitVolume, own: &VoxelBox) -> [Vec<u64>; 2] {
        const SLAB: usize = 64;
        let [xs, ys, zs] = &own.0;
        let slabs = parallel::map(zs.clone().step_by(SLAB), |first| {
            let mut counts = vec![[0u64; 2]; 1 << 16];
            for (y, z) in VoxelBox([0..0, ys.clone(), first..zs.end.min(first + SLAB)]).rows() {
                let (bits, row) = (solid.row(y, z), &self.diameters.row(y, z)[xs.clone()]);
                xs.clone().zip(row).for_each(|(x, &steps)| {
                    counts[usize::from(steps)][usize::from(!has_bit(bits, x))] += 1
                });
            }
            counts
        });
        let total = |steps: usize, phase: usize| {
            if steps == 0 { 0 } else { slabs.iter().map(|counts| counts[steps][phase]).sum() }
        };
        [0, 1].map(|phase| (0..1 << 16).map(|steps| total(steps, phase)).collect())
    }

    /// One slice of the solid's thickness, or else of the pores', with 0 in the other phase.
    pub(crate) fn slice(&self, solid: &BitVolume, of_solid: bool, z: usize) -> Vec<f32> {
        (0..solid.shape()[1]).flat_map(|y| self.row(solid, of_solid, [0, y, z])).collect()
    }

    /// The same from a voxel on along x.
    #[inline]
    pub(crate) fn row(
        &self,
        solid: &BitVolume,
        of_solid: bool,
        [first, y, z]: [usize; 3],
    ) -> impl Iterator<Item = f32> {
        let bits = solid.row(y, z);
        self.diameters.row(y, z)[first..].iter().zip(first..).map(move |(&steps, x)| {
            if has_bit(bits, x) == of_solid { (f64::from(steps) * self.step) as f32 } else { 0.0 }
        })
    }
}
