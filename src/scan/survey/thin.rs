//! The level of a phase so thin that not even its junctions reach it.
//!
//! The grey value at the steepest part of an edge stays near the true middle for far thinner walls
//! than the value at their crest does: for walls of 2 voxels under a blur of 0.7 it is 1.5% of the
//! contrast low, and half the junctions' level is 7% low. Both err the same way, so the higher holds.

use super::brick::Bricks;
use super::phases::Phases;
use super::statistics::median;

/// Cores at least this deep have reached their level: the junctions of walls of about 4 voxels. Higher, the
/// edges overrule a sound level; lower, walls of 3 come out too thick.
const DEEP_ENOUGH: f32 = 0.86;

/// One in so many of the steps across the threshold counts as steepest. Fewer are noisier; more
/// take in the flanks of the edge.
const STEEPEST: usize = 8;

/// Fewer steps, as round a pore or two, meet the edge at too few places to show its steepest.
const FEWEST_STEPS: usize = 4000;

/// The most that the contrast may grow. Walls along the grid also show their edge at few places;
/// less would leave walls of 2 voxels too thick.
const MOST_GAIN: f32 = 0.22;

pub(super) fn restore_level(bricks: &Bricks, phases: &mut Phases) {
    let thin = usize::from(phases.depth(1) < phases.depth(0));
    if phases.depth(thin) >= DEEP_ENOUGH {
        return;
    }
    let (threshold, contrast) = (phases.threshold(), phases.contrast());
    let mut steps = bricks
        .map(|brick| {
            let mut steps = Vec::new();
            for (stride, len) in brick.axes().into_iter().filter(|&(_, len)| len > 3) {
                for block in brick.values.chunks(stride * len) {
                    for at in 0..stride * (len - 3) {
                        let [before, a, b, after] =
                            [0, 1, 2, 3].map(|step| block[at + step * stride]);
                        // A step higher than the contrast is an inclusion's.
                        if (a > threshold) != (b > threshold) && (a - b).abs() < contrast {
                            let halfway = (9.0 * (a + b) - before - after) / 16.0;
                            steps.extend(halfway.is_finite().then_some(((a - b).abs(), halfway)));
                        }
                    }
                }
            }
            steps
        })
        .concat();
    let count = steps.len() / STEEPEST;
    if steps.len() < FEWEST_STEPS {
        return;
    }
    let (steepest, ..) = steps.select_nth_unstable_by(count, |a, b| b.0.total_cmp(&a.0));
    let middle = median(steepest.iter().map(|step| step.1)).unwrap_or(threshold);
    let outwards = if thin == 1 { 1.0 } else { -1.0 };
    phases.levels[thin] +=
        outwards * (2.0 * outwards * (middle - threshold)).clamp(0.0, MOST_GAIN * contrast);
}
