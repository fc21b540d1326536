//! The branch and bound on a cloud of any dimension.

use super::search::{Problem, Scratch, search};
use crate::error::Result;
use crate::fit::Width;
use crate::fit::blurred::Hyperslab;
use crate::fit::cloud::Cloud;
use crate::progress::Progress;

/// From this many points on, a sample of them is fitted first.
const SAMPLED_FROM: usize = 2000;
const SAMPLE_RATE: usize = 16;

/// The largest consensus set found within `work_limit`, and a bound on the size of any.
pub(in crate::fit) fn exact(
    cloud: &Cloud,
    width: Width,
    work_limit: u64,
    progress: &dyn Progress,
) -> Result<(Vec<u32>, usize)> {
    let dimension = cloud.dimension;
    let fits = |part: &Cloud, first: usize| {
        (first..first + dimension)
            .any(|axis| Hyperslab::along(part, axis % dimension, Some(width)).is_some())
    };
    if fits(cloud, 0) {
        return Ok((cloud.find(|_| true), cloud.len()));
    }
    // One hyperplane passes through any `dimension` points.
    let (mut best, mut likely_axis) = (Vec::from_iter(0..dimension as u32), None);
    if let Some(slab) = fit_sample(cloud, width, work_limit, progress)? {
        best = slab.inliers(cloud);
        likely_axis = (0..dimension).max_by_key(|&axis| slab.normal[axis].magnitude());
    }
    let problem = Problem {
        coordinates: &cloud.coordinates,
        dimension,
        width,
        likely_axis,
        work_limit,
        progress,
    };
    let upper_bound = search(problem, best.len(), &mut Scratch::default(), &mut |axis, members| {
        let fitting = fits(&cloud.select(members), axis);
        if fitting {
            members.clone_into(&mut best);
        }
        fitting
    });
    progress.step(0)?;
    Ok((best, upper_bound))
}

/// The best plane of a sample, if it holds too many of the sample to be chance.
fn fit_sample(
    cloud: &Cloud,
    width: Width,
    work_limit: u64,
    progress: &dyn Progress,
) -> Result<Option<Hyperslab>> {
    if cloud.len() < SAMPLED_FROM {
        return Ok(None);
    }
    // Scattered, since a fixed stride can fall in step with the rows of a scan.
    let is_sampled = |index: &u32| index.wrapping_mul(0x9e37_79b9) < u32::MAX / SAMPLE_RATE as u32;
    let sample = cloud.select(&(0..cloud.len() as u32).filter(is_sampled).collect::<Vec<_>>());
    let (members, _) =
        exact(&sample, width, (work_limit / 16).min(2000 * sample.len() as u64), progress)?;
    Ok((members.len() >= 8 * cloud.dimension)
        .then(|| Hyperslab::thinnest(&sample.select(&members))))
}
