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

/// An edge runs along the grid if the values two voxels aside differ by less than this share of the
/// contrast: within 4°. It is then met at one place only, which may be far from its steepest.
const ALONG_GRID: f32 = 0.06;

/// The most that the contrast may grow. More would be believed of walls too thin to say anything;
/// less would leave walls of 2 voxels too thick.
const MOST_GAIN: f32 = 0.3;

/// Noise draws the result towards the threshold that picked the steps, so it is found again from there.
/// Each round about halves that error, and costs a look at every brick.
const ROUNDS: usize = 3;

pub(super) fn restore_level(bricks: &Bricks, phases: &mut Phases) {
    let thin = usize::from(phases.depth(1) < phases.depth(0));
    if phases.depth(thin) >= DEEP_ENOUGH {
        return;
    }
    let (threshold, contrast) = (phases.threshold(), phases.contrast());
    let middle = (0..ROUNDS).try_fold(threshold, |guess, _| steepest_level(bricks, phases, guess));
    let outwards = if thin == 1 { 1.0 } else { -1.0 };
    let gain = 2.0 * outwards * (middle.unwrap_or(threshold) - threshold);
    phases.levels[thin] += outwards * gain.clamp(0.0, MOST_GAIN * contrast);
}

/// The median value in the middle of the steepest steps across `threshold`.
fn steepest_level(bricks: &Bricks, phases: &Phases, threshold: f32) -> Option<f32> {
    let contrast = phases.contrast();
    let mut steps =
        crate::parallel::map(bricks.all.iter().zip(&phases.blurred), |(brick, blurred)| {
            let (axes, mut steps) = (brick.axes(), Vec::new());
            let is_slanted = |at: usize, (stride, len): (usize, usize)| {
                let aside = if at / stride % len >= 2 {
                    blurred.get(at - 2 * stride)
                } else {
                    blurred.get(at + 2 * stride)
                };
                aside.is_some_and(|aside| (aside - blurred[at]).abs() > ALONG_GRID * contrast)
            };
            for (axis, (stride, len)) in
                axes.into_iter().enumerate().filter(|&(_, (_, len))| len > 3)
            {
                let blocks = (0..blurred.len()).step_by(stride * len);
                for at in blocks.flat_map(|first| first + stride..first + stride * (len - 2)) {
                    let [a, b] = [brick.values[at], brick.values[at + stride]];
                    // A step higher than the contrast is an inclusion's.
                    if (a > threshold) != (b > threshold)
                        && (a - b).abs() < contrast
                        && [1, 2].into_iter().any(|turn| is_slanted(at, axes[(axis + turn) % 3]))
                    {
                        let halfway = (9.0 * (a + b)
                            - brick.values[at - stride]
                            - brick.values[at + 2 * stride])
                            / 16.0;
                        steps.extend(halfway.is_finite().then_some(((a - b).abs(), halfway)));
                    }
                }
            }
            steps
        })
        .concat();
    let count = steps.len() / STEEPEST;
    if steps.len() < FEWEST_STEPS {
        return None;
    }
    let (steepest, ..) = steps.select_nth_unstable_by(count, |a, b| b.0.total_cmp(&a.0));
    median(steepest.iter().map(|step| step.1))
}
