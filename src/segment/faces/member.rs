//! A surfel as the fits of its region see it.

use crate::segment::OrientedPlane;
use crate::segment::shape::{TangentFrame, stride};
use crate::surface::{Surface, Surfel, SurfelId};

/// In steps from the rim. Nearer than this, a scanner's blur has rounded even a sharp edge. Less lets
/// that pass for a bend; more leaves little of a small face.
pub(crate) const CORE_DEPTH: u8 = 2;

/// In voxels. Crossings that scatter more say no more than the voxels do, and may only echo the
/// stairs of a blurred binary image. Lower wastes the precision of a noisy scan.
pub(super) const MOST_CROSSING_NOISE: f32 = 0.1;

/// In voxels: a surfel whose outside voxel is less higher than its inside one is edgewise. More hides
/// the sinking rim of a curved patch; less, and the rim of a plate tilts its own way out.
const LEAST_RISE: f64 = 0.1;

#[derive(Clone, Copy)]
pub(crate) struct RegionSurfel {
    pub surfel: Surfel,
    /// Where the grey values pass the threshold, if they were measured.
    pub crossing: Option<[f64; 3]>,
    /// How many steps it is from its region's rim.
    pub depth: u8,
}

impl RegionSurfel {
    #[inline]
    pub(super) fn new(surface: &Surface, id: SurfelId, depth: u8) -> Self {
        let crossing = surface.has_crossings().then(|| surface.point(id));
        Self { surfel: surface.faces()[id], crossing, depth }
    }

    /// Whether it is on the rim and edgewise to the plane, as the rim of a thin plate is.
    #[inline]
    pub(super) fn is_past_edge(&self, plane: &OrientedPlane) -> bool {
        self.depth == 0 && plane.straddle(self.surfel).rise < LEAST_RISE
    }
}

/// Fills `chosen` with enough of `members` for a fit, and returns a frame at their centre.
pub(super) fn choose(
    members: impl Iterator<Item = RegionSurfel> + Clone,
    about: usize,
    normal: [f64; 3],
    chosen: &mut Vec<RegionSurfel>,
) -> TangentFrame {
    chosen.clear();
    chosen.extend(members.step_by(stride(about)));
    let sum =
        |k: usize| chosen.iter().map(|m| i64::from(m.surfel.doubled_centre()[k])).sum::<i64>();
    let centre = [0, 1, 2].map(|k| sum(k) as f64 / (2 * chosen.len().max(1)) as f64);
    TangentFrame::new(centre, normal)
}
