//! Covers some of the points with overlapping discs of one radius.

use super::nodes::{Node, NodeGraph};
use super::sheet::{Vector, vector_in};
use super::sites::SiteBlock;
use crate::lattice::vector::{add, dot, scale, sub};
use crate::simd::*;

/// The part of a ball that can be reached from its centre along the surface, node by node.
#[derive(Clone, Copy, Default)]
pub(super) struct Disc {
    pub centre: Vector,
    /// The weighted sum of its points' guides.
    pub normal: Vector,
    pub points: u32,
    /// Where its members start and end.
    members: [u32; 2],
}

/// How densely discs lie.
#[derive(Clone, Copy)]
pub(super) struct Spacing {
    /// No point that needs a disc is further from a centre than this share of the radius.
    pub distance: f32,
    /// One less the cosine between their guides counts as this many squared radii of that distance.
    pub turn_cost: f32,
}

impl Spacing {
    pub(super) const fn new(distance: f32, turn_cost: f32) -> Self {
        Self { distance, turn_cost }
    }
}

#[derive(Clone, Copy)]
pub(super) struct DiscShape {
    pub radius: f32,
    pub spacing: Spacing,
    /// A disc leaves out points whose guide has a smaller cosine with its centre's.
    pub least_cosine: f32,
}

/// For each point of a block, `1 − (distance / radius)²`, or zero if it is not in the disc.
#[derive(Clone, Copy, Default)]
#[repr(align(32))]
struct Closeness(Lane8);

#[derive(Clone, Copy, Default)]
struct DiscMember {
    node: u32,
    block: u32,
}

#[derive(Default)]
pub(super) struct Discs {
    pub all: Vec<Disc>,
    /// Those of one disc after another, and then any others.
    members: Vec<DiscMember>,
    closeness: Vec<Closeness>,
    /// For each node, the number of the last disc that reached it.
    visits: Vec<u32>,
    /// Each point's greatest closeness so far, less the cost of the turn. It starts at 1 for one that needs no disc.
    covers: Vec<Closeness>,
    /// The nodes to try next.
    front: Vec<u32>,
}

impl Discs {
    /// Covers the points that `needs` flags in each block.
    pub(super) fn cover(
        &mut self,
        sites: &[SiteBlock],
        graph: &NodeGraph,
        needs: impl Iterator<Item = Lane8>,
        shape: DiscShape,
    ) {
        self.covers.clear();
        self.covers.extend(needs.map(|flags| Closeness(flags.map(|flag| 1.0 - flag))));
        for list in [&mut self.visits, &mut self.front] {
            list.clear();
            list.resize((graph.nodes.len() + 1).next_power_of_two(), 0);
        }
        self.all.clear();
        vectorised!(simd => self.grow_all(simd, sites, graph, shape));
    }

    #[inline(always)]
    fn grow_all<S: Simd>(
        &mut self,
        simd: S,
        sites: &[SiteBlock],
        graph: &NodeGraph,
        shape: DiscShape,
    ) {
        let (least, mut start) = (1.0 - shape.spacing.distance.powi(2), 0);
        for block in 0..sites.len() {
            let mut bare = u64::MAX;
            loop {
                bare &= load(simd, &self.covers[block].0).simd_lt(least).to_bitmask();
                if bare == 0 {
                    break;
                }
                let centre = block * LANES + bare.trailing_zeros() as usize;
                bare &= bare - 1;
                let room = start + graph.nodes.len() + 1;
                if self.members.len() < room {
                    self.members.resize(room + room / 4, DiscMember::default());
                    self.closeness.resize(room + room / 4, Closeness::default());
                }
                let disc = self.grow(simd, sites, graph, shape, centre, start);
                self.all.push(disc);
                start = disc.members[1] as usize;
            }
        }
    }

    /// A breadth-first search, ring by ring and with no branch on a node.
    #[inline(always)]
    fn grow<S: Simd>(
        &mut self,
        simd: S,
        sites: &[SiteBlock],
        graph: &NodeGraph,
        shape: DiscShape,
        centre: usize,
        start: usize,
    ) -> Disc {
        // Slices of one length, or of a power of two, need few checks.
        let members = &mut self.members[..];
        let (closenesses, covers) =
            (&mut self.closeness[..members.len()], &mut self.covers[..sites.len()]);
        let (nodes, mask) = (&graph.nodes[..], self.visits.len() - 1);
        let (visits, front) = (&mut self.visits[..=mask], &mut self.front[..=mask]);
        let links = &graph.links[..];
        let (site, lane, visit) =
            (&sites[centre / LANES], centre % LANES, self.all.len() as u32 + 1);
        let position = vector_in(&site.position, lane);
        let (middle, guide) = (splat3(simd, position), splat3(simd, vector_in(&site.guide, lane)));
        let (per_area, zero) = (1.0 / (shape.radius * shape.radius), splat(simd, 0.0));
        front[0] = graph.node_of[centre];
        visits[front[0] as usize] = visit;
        let (mut reached, mut end, mut points, mut sum) = (1, start, 0, [zero; 3]);
        while reached > 0 {
            let first = end;
            for &node in &front[..reached] {
                let Node { block, lanes } = nodes[node as usize];
                let site = &sites[block as usize];
                let (way, normal) =
                    (sub(load3(simd, &site.position), middle), load3(simd, &site.guide));
                let closeness = -(dot(way, way) * per_area) + 1.0;
                let cosine = dot(normal, guide);
                let is_in = Flags::from_bitmask(simd, lanes.into())
                    & closeness.simd_gt(zero)
                    & cosine.simd_ge(shape.least_cosine);
                let (closeness, cover) =
                    (is_in.select(closeness, zero), &mut covers[block as usize].0);
                *cover =
                    *(closeness + (cosine - 1.0) * shape.spacing.turn_cost).max(load(simd, cover));
                sum = add(sum, scale(normal, closeness));
                (members[end], closenesses[end].0) = (DiscMember { node, block }, *closeness);
                points += count(is_in);
                end += usize::from(is_in.any_true());
            }
            reached = 0;
            for member in &members[first..end] {
                for next in links[member.node as usize] {
                    front[reached & mask] = next;
                    reached += usize::from(
                        std::mem::replace(&mut visits[next as usize & mask], visit) < visit,
                    );
                }
            }
        }
        let normal = [sum[0].reduce_sum(), sum[1].reduce_sum(), sum[2].reduce_sum()];
        Disc { centre: position, normal, points, members: [start as u32, end as u32] }
    }

    /// The block of each node of `disc`, with the closeness of its points.
    #[inline(always)]
    pub(super) fn members_of(&self, disc: &Disc) -> impl Iterator<Item = (usize, &Lane8)> {
        let range = disc.members[0] as usize..disc.members[1] as usize;
        let members = self.members[range.clone()].iter().zip(&self.closeness[range]);
        members.map(|(member, closeness)| (member.block as usize, &closeness.0))
    }
}
