//! The branch and bound of [`search`](super::search) on a cloud of any dimension. A large cloud's
//! first plane comes from a sample of it, which affects only how soon the proof is found.

use super::search::{SearchMemory, SlopeProblem, search};
use crate::error::Result;
use crate::fit::Width;
use crate::fit::blurred::Hyperslab;
use crate::fit::cloud::Cloud;
use crate::lattice::scatter;
use crate::progress::Progress;

/// From this many points on, a sample of them is fitted first.
const SAMPLED_FROM: usize = 2000;
/// The sample is one point in this many, and has at most that share of the work.
const SAMPLE_RATE: usize = 16;

/// Points that one slab holds, and a bound on how many any slab of that width does.
pub(in crate::fit) struct Consensus {
    pub members: Vec<u32>,
    pub upper_bound: usize,
}

impl Consensus {
    /// `members`, which are known to be as many as any slab holds.
    pub fn proved(members: Vec<u32>) -> Self {
        Self { upper_bound: members.len(), members }
    }
}

/// The largest consensus set found within `work_limit`.
pub(in crate::fit) fn exact(
    cloud: &Cloud,
    width: Width,
    work_limit: u64,
    progress: &dyn Progress,
) -> Result<Consensus> {
    let dimension = cloud.dimension;
    let fits = |part: &Cloud, first: usize| {
        (first..first + dimension)
            .any(|axis| Hyperslab::along(part, axis % dimension, Some(width)).is_some())
    };
    if fits(cloud, 0) {
        return Ok(Consensus::proved(cloud.find(|_| true)));
    }
    // One hyperplane passes through any `dimension` points.
    let (mut best, mut likely_axis) = (Vec::from_iter(0..dimension as u32), None);
    if let Some(slab) = fit_sample(cloud, width, work_limit, progress)? {
        best = slab.inliers(cloud);
        likely_axis = (0..dimension).max_by_key(|&axis| slab.normal[axis].magnitude());
    }
    let problem = SlopeProblem {
        coordinates: &cloud.coordinates,
        dimension,
        width,
        likely_axis,
        work_limit,
        progress,
    };
    let upper_bound =
        search(problem, best.len(), &mut SearchMemory::default(), &mut |axis, members| {
            let fitting = fits(&cloud.select(members), axis);
            if fitting {
                members.clone_into(&mut best);
            }
            fitting
        });
    progress.step(0)?;
    Ok(Consensus { members: best, upper_bound })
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
    let is_sampled = |index: &u32| scatter(*index) < u32::MAX / SAMPLE_RATE as u32;
    let sample = cloud.select(&(0..cloud.len() as u32).filter(is_sampled).collect::<Vec<_>>());
    let Consensus { members, .. } = exact(
        &sample,
        width,
        (work_limit / SAMPLE_RATE as u64).min(2000 * sample.len() as u64),
        progress,
    )?;
    Ok((members.len() >= 8 * cloud.dimension)
        .then(|| Hyperslab::thinnest(&sample.select(&members))))
}
