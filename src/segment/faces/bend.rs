//! Whether a region's outliers show a bend.
//!
//! They do when a quadric explains clearly more of the surface than a plane. Misses are counted,
//! not measured, so no bending pays for a deposit or a rounded rim: it would miss the flat rest.

use super::member::{MOST_CROSSING_NOISE, RegionSurfel, choose};
use crate::fit::RegionPlane;
use crate::segment::OrientedPlane;
use crate::segment::shape::{HeightFit, HeightSample, PLANE, QUADRIC, TangentFrame};

/// A quadric passes through nearly any fewer surfels, so they show nothing.
const LEAST_SAMPLES: usize = 10;

/// In voxels: a voxel this far on the wrong side is half a miss. Lower, what the fit leaves undone
/// counts; higher, gentle bows go unseen.
const HALF_MISS: f32 = 0.05;

/// The quadric must save this many standard deviations of a count of missed voxels. Fewer, and noise bends
/// flat faces; more, and bowed walls are flat.
const CLEAR_VOXEL_GAIN: f64 = 1.25;

/// The same for crossings, whose count is smoother.
const CLEAR_CROSSING_GAIN: f64 = 1.0;

/// Crossings that scatter much may echo the terraces of a blurred binary image, so the voxels must show
/// this gain too. Less, and such faces are curved; more, and noisy bowed walls are flat.
const AGREEING_GAIN: f64 = 0.3;

/// A bend of less than this root mean square does not count: voxels, and voxels for each voxel of the
/// region's side. Less, and no real face is flat; more, and its plane is a poor normal at the rim.
const HARMLESS_BEND: [f64; 2] = [0.015, 0.0003];

/// A plane that misses at most this share of the surfels is exact. With more, so is that of a strut's
/// side; with less, one stray corner spoils a face.
const EXACT_SHARE: f64 = 0.01;

/// How a region departs from a plane.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct Bend {
    /// The root mean square distance, in voxels, of its quadric from the nearest plane.
    pub size: f64,
    /// Whether the quadric explains clearly more.
    pub is_clear: bool,
    /// Whether a plane runs between the two voxels of nearly every surfel.
    pub is_exact: bool,
}

#[derive(Default)]
pub(super) struct BendTest {
    chosen: Vec<RegionSurfel>,
    samples: Vec<HeightSample>,
}

/// A quadric against the best plane.
struct Comparison {
    /// How many misses it saves, in standard deviations of their count.
    gain: f64,
    /// Its root mean square distance from a plane.
    bend: f64,
}

impl Comparison {
    fn new([plane, quadric]: [f64; 2], bend: f64) -> Self {
        Self { gain: (plane - quadric) / (plane + quadric + 1.0).sqrt(), bend }
    }
}

impl BendTest {
    /// `patch` is the plane to which all the region's surfels contribute.
    pub(super) fn measure(
        &mut self,
        members: impl Iterator<Item = RegionSurfel> + Clone,
        consensus: &RegionPlane,
        patch: &OrientedPlane,
    ) -> Bend {
        let frame = choose(members, consensus.points, patch.normal, &mut self.chosen);
        let count = |plane: &OrientedPlane| {
            misses(self.chosen.iter().map(|m| plane.straddle(m.surfel).excess() as f32), HALF_MISS)
        };
        let top = OrientedPlane::of_integers(consensus.normal, consensus.upper as f64);
        let missed = count(patch).min(count(&top));
        let is_exact = missed <= EXACT_SHARE * self.chosen.len() as f64;
        if self.chosen.len() < LEAST_SAMPLES {
            return Bend { size: 0.0, is_clear: false, is_exact };
        }
        let (bend, is_clear) = match self.by_crossings(&frame) {
            // Noise comes in clumps, which a quadric follows a little.
            Some((Comparison { gain, bend }, noise)) if noise <= MOST_CROSSING_NOISE => {
                (bend, gain > CLEAR_CROSSING_GAIN && bend > f64::from(noise) / 2.0)
            }
            Some((Comparison { gain, bend }, _)) => (
                bend,
                gain > CLEAR_CROSSING_GAIN && self.by_voxels(&frame, missed).gain > AGREEING_GAIN,
            ),
            None => {
                let Comparison { gain, bend } = self.by_voxels(&frame, missed);
                (bend, gain > CLEAR_VOXEL_GAIN)
            }
        };
        let harmless = HARMLESS_BEND[0] + HARMLESS_BEND[1] * (consensus.points as f64).sqrt();
        Bend { size: bend, is_clear: is_clear && bend > harmless, is_exact }
    }

    /// With their noise.
    fn by_crossings(&mut self, frame: &TangentFrame) -> Option<(Comparison, f32)> {
        self.chosen[0].crossing?;
        let Self { chosen, samples } = self;
        let crossings = || chosen.iter().filter_map(|m| m.crossing).map(|p| frame.sample_point(p));
        samples.clear();
        samples.extend(crossings());
        let (quadric, noise) = HeightFit::<QUADRIC>::through_crossings(samples);
        let count =
            |samples: &[HeightSample]| misses(samples.iter().map(|s| s.height), 2.0 * noise);
        let bent = count(samples);
        samples.clear();
        samples.extend(crossings());
        HeightFit::<PLANE>::through_crossings(samples);
        let bend = quadric.bend(samples.len());
        Some((Comparison::new([count(samples), bent], bend), noise))
    }

    fn by_voxels(&mut self, frame: &TangentFrame, flat: f64) -> Comparison {
        let Self { chosen, samples } = self;
        samples.clear();
        samples.extend(chosen.iter().map(|member| frame.sample(member.surfel)));
        let bend = HeightFit::<QUADRIC>::between_voxels(samples).bend(samples.len());
        let bent = misses(samples.iter().map(|sample| sample.signed_excess(0.0)), HALF_MISS);
        Comparison::new([flat, bent], bend)
    }
}

/// A soft count of the errors, in which one of size `half` counts as a half.
fn misses(errors: impl Iterator<Item = f32>, half: f32) -> f64 {
    errors.map(|error| f64::from(error * error / (error * error + half * half))).sum()
}
