//! What the discs are made of: single points, or for wide discs clusters of about four.
//!
//! A cluster stands on the estimated surface over its points' centre, and carries the sums of what its
//! crossings say against that surface. So a wide disc loses none of them, and reads a quarter as much.

use super::sheet::{PointBlock, SurfaceSheet, Vector};
use crate::lattice::vector::{add, dot, scale};
use crate::simd::*;
use fearless_simd::u32x8;

/// How many neighbours a cluster remembers. Few have more, and a disc reaches those by another way.
const CLUSTER_LINKS: usize = LANES;

/// A point seeds a cluster if so many of its neighbours have none yet. With more, clusters are too
/// coarse for the first discs that use them; with fewer, they save little.
const LEAST_FREE: usize = 2;

/// In squared voxels, for the error of a normal. With less, a few midpoints decide a fit.
const LEAST_VARIANCE: f32 = 0.025;

const UNASSIGNED: u32 = u32::MAX;

/// A partition of a sheet's points into connected nodes.
#[derive(Default)]
pub(super) struct NodeGraph {
    pub node_of: Vec<u32>,
    /// The point that each node grew from, whose normal guides it.
    pub seeds: Vec<u32>,
    /// Filled up with the node itself. Empty when the nodes are the points, whose links the sheet has.
    pub links: Vec<[u32; CLUSTER_LINKS]>,
}

impl NodeGraph {
    pub(super) fn of_points(&mut self, sheet: &SurfaceSheet) {
        self.seeds.clear();
        self.seeds.extend(0..sheet.links.len() as u32);
        self.node_of.clone_from(&self.seeds);
        self.links.clear();
    }

    /// Greedy aggregation, as in algebraic multigrid.
    pub(super) fn of_clusters(&mut self, sheet: &SurfaceSheet) {
        let Self { node_of, seeds, .. } = self;
        seeds.clear();
        node_of.clear();
        node_of.resize(sheet.links.len(), UNASSIGNED);
        let mut left_over = Vec::new();
        for (point, links) in sheet.links.iter().enumerate() {
            if node_of[point] != UNASSIGNED {
                continue;
            }
            let (mut taken, mut count) = ([point; 4], 0);
            for (slot, &next) in taken.iter_mut().zip(links) {
                let next = next as usize;
                let is_free = node_of[next] == UNASSIGNED;
                *slot = std::hint::select_unpredictable(is_free, next, point);
                count += usize::from(*slot != point);
            }
            if count < LEAST_FREE {
                left_over.push(point);
                continue;
            }
            node_of[point] = seeds.len() as u32;
            taken.into_iter().for_each(|next| node_of[next] = seeds.len() as u32);
            seeds.push(point as u32);
        }
        left_over.retain(|&point| node_of[point] == UNASSIGNED);
        // All choose before any joins, or a chain of them would make one long cluster.
        let host = |&point: &usize| {
            sheet.links[point]
                .iter()
                .fold(UNASSIGNED, |host, &next| host.min(node_of[next as usize]))
        };
        let hosts: Vec<u32> = left_over.iter().map(host).collect();
        for (point, host) in left_over.into_iter().zip(hosts) {
            node_of[point] = host.min(seeds.len() as u32);
            seeds.extend((host == UNASSIGNED).then_some(point as u32));
        }
        self.link(sheet);
    }

    /// Two clusters are neighbours when two of their points are.
    fn link(&mut self, sheet: &SurfaceSheet) {
        self.links.clear();
        self.links.extend((0..self.seeds.len() as u32).map(|node| [node; CLUSTER_LINKS]));
        let (node_of, links) = (&self.node_of[..], &mut self.links[..]);
        vectorised!(simd => for (&own, neighbours) in node_of.iter().zip(&sheet.links) {
            let mut known = u32x8::load_array_ref(simd, &links[own as usize]);
            for &next in neighbours {
                let other = node_of[next as usize];
                let is_new = (other != own) & known.simd_eq(other).all_false();
                known = Flags::splat(simd, is_new).select(known.shift_elements_right::<1>(other), known);
            }
            links[own as usize] = *known;
        });
    }

    pub(super) fn block_nodes(&self) -> &[[u32; LANES]] {
        self.node_of.as_chunks().0
    }
}

/// The nodes as one round of fits sees them.
#[derive(Default)]
pub(super) struct Nodes {
    /// Each one's position and its guiding normal.
    pub sites: Vec<[Quad; 2]>,
    /// The sums over its points of a weight, of that times the height by which the crossing is above
    /// the estimate, of that times the height again, and of those that are widening.
    pub sums: Vec<[Quad; 1]>,
    /// For a cluster, the weighted sums of its positions, of 1, of its normals and of their product.
    moments: Vec<[Quad; 2]>,
}

impl Nodes {
    /// `guide` gives the normal of a point.
    pub(super) fn observe(
        &mut self,
        sheet: &SurfaceSheet,
        graph: &NodeGraph,
        guide: impl Fn(usize) -> Vector,
    ) {
        self.sites.clear();
        self.sites.extend(graph.seeds.iter().map(|&seed| {
            let ([x, y, z], [a, b, c]) =
                (sheet.point(seed as usize).position(), guide(seed as usize));
            [[x, y, z, 0.0], [a, b, c, 0.0]]
        }));
        self.sums.clear();
        self.sums.resize(graph.seeds.len(), [[0.0; 4]]);
        vectorised!(simd => add_crossings(simd, sheet, graph, &mut self.sums));
        if !graph.links.is_empty() {
            vectorised!(simd => self.centre_clusters(simd, sheet, graph));
        }
    }

    /// The centre of a bent cluster lies under the surface by half the covariance of its points and
    /// their normals.
    #[inline(always)]
    fn centre_clusters<S: Simd>(&mut self, simd: S, sheet: &SurfaceSheet, graph: &NodeGraph) {
        self.moments.clear();
        self.moments.resize(graph.seeds.len(), [[0.0; 4]; 2]);
        for (block, nodes) in sheet.blocks.iter().zip(graph.block_nodes()) {
            let (position, normal) = (block.positions(simd), load3(simd, &block.estimate.normal));
            let weight = weight(simd, sheet, block);
            let ([x, y, z], [a, b, c]) = (scale(position, weight), scale(normal, weight));
            let terms = [quads([x, y, z, weight]), quads([a, b, c, dot([x, y, z], normal)])];
            for lane in 0..LANES {
                let sums = &mut self.moments[nodes[lane] as usize];
                add_to(simd, &mut sums[0], &terms[0][lane], 1.0);
                add_to(simd, &mut sums[1], &terms[1][lane], 1.0);
            }
        }
        for (site, &[[x, y, z, weight], [a, b, c, product]]) in
            self.sites.iter_mut().zip(&self.moments)
        {
            let share = weight.recip();
            let (centre, normal) = (scale([x, y, z], share), scale([a, b, c], share));
            let [x, y, z] =
                add(centre, scale(normal, (product * share - dot(centre, normal)) / 2.0));
            site[0] = [x, y, z, 0.0];
        }
    }

    #[inline(always)]
    pub(super) fn is_widening(&self, node: usize) -> bool {
        self.sums[node][0][3] > 0.0
    }
}

#[inline(always)]
fn add_crossings<S: Simd>(
    simd: S,
    sheet: &SurfaceSheet,
    graph: &NodeGraph,
    sums: &mut [[Quad; 1]],
) {
    for (block, nodes) in sheet.blocks.iter().zip(graph.block_nodes()) {
        let (weight, mut height) =
            (weight(simd, sheet, block), -load(simd, &block.estimate.offset));
        if sheet.is_binary {
            // A midpoint has little against a surface that parts its voxels, so it pulls only near either.
            let slack = block.slack(simd, load3(simd, &block.estimate.normal));
            height *= smaller(height * height / (slack * slack + f32::EPSILON), 1.0);
        }
        let pull = weight * height;
        let terms = quads([weight, pull, pull * height, load(simd, &block.is_widening)]);
        for lane in 0..LANES {
            add_to(simd, &mut sums[nodes[lane] as usize][0], &terms[lane], 1.0);
        }
    }
}

/// A midpoint may be off by its slack, so surfels that graze the surface say the most.
#[inline(always)]
fn weight<S: Simd>(simd: S, sheet: &SurfaceSheet, block: &PointBlock) -> Floats<S> {
    if !sheet.is_binary {
        return splat(simd, 1.0);
    }
    let slack = block.slack(simd, load3(simd, &block.estimate.normal));
    (slack * slack + LEAST_VARIANCE).recip()
}
