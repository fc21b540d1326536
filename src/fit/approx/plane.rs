//! The bounded-error plane (Theorem 2 of the paper), in any dimension.

use super::queries::{Queries, SlopeBlock};
use crate::error::Result;
use crate::fit::Width;
use crate::fit::cloud::Cloud;
use crate::progress::Progress;

/// At least as many points as any slab of `width` holds, within one slab of `width + 5 · epsilon`.
/// The drift and the two ends cost ε each, so `width + 3 · epsilon` is enough.
pub(in crate::fit) fn plane(
    cloud: &Cloud,
    width: Width,
    epsilon: Width,
    work_limit: u64,
    progress: &dyn Progress,
) -> Result<Vec<u32>> {
    let (slopes, extent) = (cloud.dimension - 1, cloud.extent());
    // Slopes are multiples of 1 / scale, and heights are multiplied by it.
    let scale = (slopes as i128 * i128::from(extent) * i128::from(epsilon.denominator()))
        / i128::from(epsilon.numerator())
        / 2
        + 2;
    let scale =
        i64::try_from(scale).ok().filter(|&scale| scale <= 1 << 34).ok_or_else(super::too_fine)?;
    let thickness = width.times(scale) + 1;
    let along = |axis: usize| {
        let mut rows = Vec::with_capacity(cloud.coordinates.len());
        for point in cloud.points() {
            rows.extend((1..=slopes).map(|turn| i64::from(point[(axis + turn) % point.len()])));
            rows.push(i64::from(point[axis]) * scale);
        }
        Queries::new(rows, SlopeBlock(vec![[-scale, scale]; slopes]), epsilon.times(scale))
    };
    let sets: Vec<_> = (0..cloud.dimension).map(along).collect();
    let ceiling = |_: &SlopeBlock, drift: i64, lowest: i64| lowest + thickness + drift;
    Ok(Queries::best(&sets, &ceiling, work_limit, progress)?.1)
}
