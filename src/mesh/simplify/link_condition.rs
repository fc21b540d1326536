//! Whether a collapse keeps the topology.
//!
//! By the link condition (Dey, Edelsbrunner, Guha and Nekhayev, "Topology Preserving Edge
//! Contraction", 1999) it does when the links of the edge's two ends share only the link of the
//! edge. On a closed surface that says two things: the ends have no common neighbour but the two
//! beside the edge, or an edge would exist twice; and they are not part of a lone tetrahedron, or a
//! face would. Where some faces are in other meshes, whatever cannot be ruled out counts as there.

use crate::mesh::half_edge::{HalfEdgeMesh, MOST_SPOKES, Spoke, Star, VertexId};

/// Also refuses a target that has [`MOST_SPOKES`] already.
#[inline]
pub(super) fn link_condition_holds(mesh: &HalfEdgeMesh, star: &Star, along: usize) -> bool {
    let (target, fan) = (star.spokes()[along].end, star.fan_without(along));
    let new_neighbours = &fan[1..fan.len() - 1];
    if mesh.vertices[target].is_locked() {
        // A face between three locked vertices could exist elsewhere already.
        let is_unlocked = |spoke: &Spoke| !mesh.vertices[spoke.end].is_locked();
        return !new_neighbours.iter().any(|spoke| mesh.may_be_adjacent(spoke.end, target))
            && (fan.len() > 2 || fan.iter().any(is_unlocked));
    }
    // A bit for each new neighbour rules out most of the old ones without a search.
    let bit = |vertex: VertexId| 1u64 << (vertex.0 % 64);
    let sieve = new_neighbours.iter().fold(0, |sieve, spoke| sieve | bit(spoke.end));
    let mut valence = 0;
    for end in mesh.one_ring(target) {
        valence += 1;
        if valence == MOST_SPOKES
            || sieve & bit(end) != 0 && new_neighbours.iter().any(|spoke| spoke.end == end)
        {
            return false;
        }
    }
    let is_tetrahedron = valence == 3 && star.spokes().len() == 3;
    !is_tetrahedron
}
