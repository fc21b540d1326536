//! The bounded-error annulus (Algorithm 1 and Corollary 1 of the paper).
//!
//! Points are lifted to `x² + y²`, and a centre is a pair of slopes. Heights are the paper's times
//! 2δ: the squared distance from the centre, less the centre's own square.

use super::queries::{Queries, SlopeBlock};
use crate::error::Result;
use crate::fit::Width;
use crate::fit::annulus::{Centre, Ring};
use crate::fit::cloud::Cloud;
use crate::progress::Progress;

/// An annulus with at least as many points as any of `width` whose centre is within `range`. With
/// δ the cloud's extent and r its own radius, it is no wider than `width + 5 · epsilon · δ / r`.
pub(in crate::fit) fn annulus(
    cloud: &Cloud,
    width: Width,
    epsilon: Width,
    range: [[i64; 2]; 2],
    work_limit: u64,
    progress: &dyn Progress,
) -> Result<Ring> {
    // Lengths are in units of 1 / scale, and centres `step` of them apart: at most ε.
    let scale = (4 * epsilon.denominator() as u64)
        .div_ceil(epsilon.numerator() as u64)
        .next_power_of_two() as i64;
    let farthest =
        range.as_flattened().iter().fold(cloud.extent(), |most, end| most.max(end.abs()));
    if scale > (1 << 27) / farthest {
        return Err(super::too_fine());
    }
    let (extent, thickness) = (cloud.extent() * scale, width.times(scale) + 1);
    let step = epsilon.times(scale).min(extent);
    let mut rows = Vec::with_capacity(3 * cloud.len());
    for point in cloud.points() {
        let [x, y] = [point[0], point[1]].map(|coordinate| i64::from(coordinate) * scale);
        rows.extend([-2 * step * x, -2 * step * y, x * x + y * y]);
    }
    let all = range.map(|[first, last]| {
        [(first * scale).div_euclid(step), (last * scale + step - 1).div_euclid(step)]
    });
    // Near the centre, an error e in a height is one of √e in the inner radius, which the width multiplies.
    let error = (extent * step / 2).min((2 * extent * step / thickness).saturating_pow(2));
    let ceiling = |block: &SlopeBlock, drift: i64, lowest: i64| {
        let square: i64 = block.middle().map(|slope| (slope * step).pow(2)).sum();
        let shift = (block.diameters().map(|d| (d * step).pow(2)).sum::<i64>().isqrt() + 2) / 2;
        let nearest = (lowest + square).max(0);
        // The true inner radius is at most `shift` more than the distance of the nearest inlier.
        let inner = nearest.isqrt() + 1;
        let lifted = nearest + thickness * (2 * (inner + shift) + thickness) + drift;
        lifted.min((inner + thickness + 2 * shift).pow(2)) - square
    };
    let queries = Queries::new(rows, SlopeBlock(all.into()), error);
    let (slopes, members) = Queries::best(&[queries], &ceiling, work_limit, progress)?;
    let centre = Centre { position: [slopes[0] * step, slopes[1] * step], scale };
    Ok(Ring::around(&cloud.select(&members), centre, width))
}
