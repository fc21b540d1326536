//! The regions as sets of surfels, and as the nodes of a graph.

mod adjacency;
mod members;
mod union_find;

pub(crate) use adjacency::{RegionAdjacency, SharedBoundary};
pub(crate) use members::RegionMembers;
pub(crate) use union_find::UnionFind;

use super::RegionId;

/// Which surfels each region has, and which regions touch.
pub(crate) struct Membership {
    pub members: RegionMembers,
    pub adjacency: RegionAdjacency,
}

/// Where each of `count` regions starts in a list sorted by region, then the list's length.
fn starts_of(ids: impl Iterator<Item = RegionId>, count: usize) -> Vec<u32> {
    let mut starts = vec![0; count + 1];
    for id in ids {
        starts[id.index() + 1] += 1;
    }
    for index in 0..count {
        starts[index + 1] += starts[index];
    }
    starts
}
