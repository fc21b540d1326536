//! The angle between two neighbouring regions.

use super::{Contact, RegionRow};
use crate::lattice::vector::{cross, dot, length, sub};
use crate::parallel;
use crate::segment::{RegionAdjacency, RegionId};

/// The neighbouring regions, each pair once.
pub(crate) fn contacts(adjacency: &RegionAdjacency, rows: &[RegionRow]) -> Vec<Contact> {
    let row = |id: RegionId| &rows[id.index()];
    let pieces = parallel::map(adjacency.pairs(), |pairs| {
        pairs
            .map(|pair| contact(row(pair.from), row(pair.to), pair.edges.into()))
            .collect::<Vec<_>>()
    });
    pieces.concat()
}

pub(crate) fn contact(a: &RegionRow, b: &RegionRow, edges: u64) -> Contact {
    let turn = length(cross(a.normal, b.normal)).atan2(dot(a.normal, b.normal)).to_degrees();
    // Over a ridge the normals spread apart as the faces do.
    let is_ridge = dot(sub(a.normal, b.normal), sub(a.centre, b.centre)) >= 0.0;
    Contact { regions: [a.id, b.id], edges, dihedral: 180.0 + if is_ridge { -turn } else { turn } }
}
