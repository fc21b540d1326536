//! Chooses the least blur that takes heavy noise off the surface.

use super::brick::Bricks;
use super::phases::Phases;
use crate::scan::ReadOptions;

/// Noise up to this share of the contrast is left alone: the threshold is over four standard
/// deviations from both levels. Lower, sound scans are blurred; higher, specks add to the area.
const HARMLESS_NOISE: f32 = 0.115;

/// In voxels, in the order in which they are tried. A blur also thins the thinnest walls.
const BLURS: [f64; 7] = [0.5, 0.6, 0.7, 0.85, 1.0, 1.4, ReadOptions::WIDEST_AUTOMATIC_BLUR];

/// What noise is left forms specks of up to this many cubes of the blur's width. More would drop
/// small true pores too.
const SPECK_VOLUME: f64 = 40.0;

/// Adds the filters to `options`, and says so, if the noise calls for them.
pub(super) fn denoise(
    bricks: &Bricks,
    phases: &Phases,
    options: &mut ReadOptions,
) -> Option<String> {
    let harmless = HARMLESS_NOISE * phases.contrast();
    if phases.noise <= harmless {
        return None;
    }
    let is_enough = |&sigma: &f64| {
        let mut blurred = bricks.clone();
        blurred.blur(sigma);
        phases.noise_in(&blurred) <= harmless
    };
    options.smooth = BLURS.into_iter().find(is_enough).unwrap_or(BLURS[BLURS.len() - 1]);
    let speck = (SPECK_VOLUME * options.smooth.powi(3)).ceil() as u64;
    for least in
        [&mut options.min_speck, &mut options.min_pore].into_iter().filter(|least| **least == 0)
    {
        *least = speck;
    }
    Some(format!(
        "the noise is {:.0}% of the contrast, so the scan was blurred by {} voxels before the threshold",
        100.0 * phases.noise / phases.contrast(),
        options.smooth
    ))
}
