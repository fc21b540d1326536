//! The branch and bound on a cloud of any dimension.

use super::search::{Problem, Scratch, search};
use crate::fit::Width;
use crate::fit::blurred::Hyperslab;
use crate::fit::cloud::Cloud;
use crate::{Progress, Result};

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
    let mut best: Vec<u32> = (0..dimension as u32).collect();
    let coordinates = &cloud.coordinates;
    let problem = Problem { coordinates, dimension, width, first_axis: 0, work_limit, progress };
    let upper_bound = search(problem, dimension, &mut Scratch::default(), &mut |axis, members| {
        let fitting = fits(&cloud.select(members), axis);
        if fitting {
            members.clone_into(&mut best);
        }
        fitting
    });
    progress.step(0)?;
    Ok((best, upper_bound))
}
