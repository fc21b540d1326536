//! Joins neighbouring patches that one plane fits about as well as two, across tile seams too.

use super::groups::{Touch, Touches};
use super::sets::Sets;
use super::tolerance::Tolerance;
use super::{NO_REGION, Patch, Plane};
use crate::lattice::vector::{add, dot, scale};
use crate::parallel;
use rayon::prelude::*;

/// Joins patches, the best matches first, and renumbers `labels`.
pub(super) fn merge(
    labels: &mut [u32],
    mut patches: Vec<Patch>,
    touches: Touches,
    tolerance: Tolerance,
) -> Vec<Patch> {
    let limit = (0.3 * tolerance.growing_slack()).powi(2) + 0.002;
    let candidate = |touch: &Touch| {
        let (_, cost) = union(&patches[touch.from as usize], &patches[touch.to as usize])?;
        // A near miss may pass once its two sides have grown by other joins.
        // The bits of positive floats sort as the floats do.
        (cost <= 4.0 * limit).then_some(((cost + 1.0).max(0.0).to_bits(), touch.from, touch.to))
    };
    let mut candidates =
        parallel::map(touches.pairs(), |pairs| pairs.filter_map(candidate).collect::<Vec<_>>())
            .concat();
    drop(touches);
    candidates.par_sort_unstable();
    let mut sets = Sets::singletons(patches.len());
    for (_, a, b) in candidates {
        let (a, b) = (sets.find(a), sets.find(b));
        if a != b
            && let Some((joined, cost)) = union(&patches[a as usize], &patches[b as usize])
            && cost <= limit
        {
            patches[sets.join(a, b) as usize] = joined;
        }
    }
    let mut number = 0;
    patches.retain(|_| {
        number += 1;
        sets.find(number - 1) == number - 1
    });
    relabel(labels, &sets.into_numbers().0);
    patches
}

pub(super) fn relabel(labels: &mut [u32], numbers: &[u32]) {
    parallel::for_each(labels.chunks_mut(1 << 14), |labels| {
        for label in labels {
            *label = *numbers.get(*label as usize).unwrap_or(&NO_REGION);
        }
    });
}

/// Both as one patch, and the most by which that raises the mean squared distance of either.
fn union(a: &Patch, b: &Patch) -> Option<(Patch, f64)> {
    const COS_TOO_STEEP: f64 = 0.8;
    if dot(a.plane.normal, b.plane.normal) < COS_TOO_STEEP {
        return None;
    }
    let weighted = |patch: &Patch| scale(patch.plane.normal, patch.moments.count as f64);
    let moments = a.moments.union(&b.moments);
    let plane = moments.plane(add(weighted(a), weighted(b)));
    let cost = |part: &Patch| {
        part.moments.misfit(&plane) - part.moments.misfit(&part.plane).max(stair_variance(&plane))
    };
    Some((Patch { moments, plane }, cost(a).max(cost(b))))
}

/// The mean squared distance from a plane of the surfel centres of its own digitisation.
fn stair_variance(plane: &Plane) -> f64 {
    let [x, y, z] = plane.normal.map(f64::abs);
    (x.powi(3) + y.powi(3) + z.powi(3)) / (12.0 * (x + y + z))
}
