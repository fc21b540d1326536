//! Probes every surfel of a tile.

use super::Polygon;
use super::advance::{Readings, advance};
use super::field::{Field, Place};
use super::graph::{Graph, Link, ProbeNode, Stop};
use super::not_above::CloserLook;
use super::starts::{BATCH, Start, Starts};
use super::vertices::{TABLES, Vertices};
use super::wave::{ActiveProbe, WIDTH, Wave};
use crate::probe::{Algorithm, Status};
use crate::simd::{Vectors, vectorised};
use crate::surface::Surfel;
use crate::volume::{Domain, Tile};
use std::time::Instant;

/// What probing found for one surfel.
#[derive(Clone, Copy, Debug, PartialEq, Eq, bytemuck::Zeroable)]
pub(crate) struct Probed {
    /// Coprime, and always on the side that the surfel faces.
    pub normal: [i16; 3],
    pub status: Status,
}

/// Where a probe ended, and why.
#[derive(Clone, Copy)]
struct ProbeEnd {
    node: Link,
    status: Status,
    top: Place,
    vertices: Vertices,
}

/// One thread's scratch memory, a few megabytes. It is faster the longer it is kept.
pub(crate) struct Prober {
    field: Field,
    graph: Graph,
    starts: Starts,
    /// For each start.
    ends: Vec<ProbeEnd>,
    found: Vec<Probed>,
    readings: Readings,
    /// Results are the same at every level.
    pub(super) vectors: Vectors,
    /// What the current tile has cost: rays of `NotAbove`, and samples read.
    rays: u64,
    reads: u64,
}

impl Prober {
    pub(crate) fn new(algorithm: Algorithm) -> Self {
        Self {
            field: Field::new(),
            graph: Graph::new(algorithm),
            starts: Starts::new(),
            ends: Vec::with_capacity(BATCH),
            found: Vec::with_capacity(BATCH),
            readings: Readings::new(),
            vectors: Vectors::default(),
            rays: 0,
            reads: 0,
        }
    }

    /// Fills `out` with one result for each of the tile's `surfels`, and replaces `polygons` with
    /// the tile's distinct polygons, sorted, for [`Polygons::merge`](super::Polygons::merge).
    pub(crate) fn probe_tile(
        &mut self,
        domain: Domain,
        tile: Tile,
        surfels: &[Surfel],
        out: &mut [Probed],
        mut polygons: Option<&mut Vec<Polygon>>,
    ) {
        if let Some(polygons) = &mut polygons {
            polygons.clear();
        }
        if surfels.is_empty() {
            return;
        }
        let began = Instant::now();
        (self.rays, self.reads) = (0, 0);
        self.field.load(domain, tile, self.vectors);
        for (surfels, out) in surfels.chunks(BATCH).zip(out.chunks_mut(BATCH)) {
            self.starts.find(&self.field, surfels, &mut self.reads);
            self.probe_starts();
            // In a loop of their own, the reads of the graph overlap.
            let ended = || self.starts.all.iter().zip(&self.ends);
            self.found.clear();
            self.found
                .extend(ended().map(|(start, end)| end.probed(start, &self.field, &self.graph)));
            if let Some(polygons) = &mut polygons {
                polygons.extend(
                    ended().filter_map(|(start, end)| end.polygon(start, &self.field, &self.graph)),
                );
            }
            for (&start, out) in self.starts.of_surfel.iter().zip(out) {
                *out = self.found[usize::from(start)];
            }
        }
        if let Some(polygons) = polygons {
            polygons.sort_unstable_by_key(Polygon::key);
            polygons.dedup();
            polygons.shrink_to_fit();
        }
        let (surfels, microseconds) = (surfels.len(), began.elapsed().as_micros());
        tracing::debug!(surfels, rays = self.rays, reads = self.reads, microseconds, "tile probed");
    }

    fn probe_starts(&mut self) {
        self.graph.trim();
        let unknown = ProbeEnd { node: 0, status: Status::Limit, top: 0, vertices: Vertices::LOST };
        self.ends.resize(self.starts.all.len(), unknown);
        let (mut wave, mut waiting) = (Wave::new(), 0..self.starts.all.len());
        while !waiting.is_empty() || wave.len > 0 {
            for start in waiting.by_ref().take(WIDTH - wave.len) {
                wave.push(self.starts.all[start].launch(&self.field, start));
            }
            self.rays += wave.len as u64;
            self.reads += 4 * wave.len as u64;
            let mut stopped = {
                let Self { field, graph, readings, .. } = self;
                vectorised!(self.vectors, simd => advance(simd, &mut wave, field, graph.nodes(), readings))
            };
            // From the last lane down, so that removing a probe moves only one that goes on.
            while let Some(lane) = stopped.checked_ilog2().map(|lane| lane as usize) {
                stopped ^= 1 << lane;
                let (mut active, mut node) = (wave.get(lane), wave.last[lane]);
                match self.settle(&mut active, &mut node) {
                    Some(status) => {
                        let ActiveProbe { start, top, vertices, .. } = active;
                        self.ends[usize::from(start)] = ProbeEnd { node, status, top, vertices };
                        wave.remove(lane);
                    }
                    None => wave.next[lane] = active.next,
                }
            }
        }
    }

    /// Why a probe that stopped at `node` ends, or `None` once it has a node to go on from.
    #[inline]
    fn settle(&mut self, active: &mut ActiveProbe, node: &mut Link) -> Option<Status> {
        let mut closer = None;
        loop {
            active.next = match Stop::of(active.next)? {
                Stop::End(status) => return Some(status),
                Stop::Unlinked(slope) => self.graph.after_ray(*node, slope),
                Stop::Look => {
                    let closer = closer.get_or_insert_with(|| {
                        let outer = self.starts.all[usize::from(active.start)].outer;
                        let edges = self.graph.edges(*node, Stop::Look);
                        CloserLook::new(&self.field, outer, active.strides, &edges)
                    });
                    self.rays += 1;
                    let look = |vector| closer.slope(&self.field, vector, &mut self.reads);
                    self.graph.after_look(*node, look)
                }
            };
            if self.graph.nodes().get(active.next as usize).is_some_and(ProbeNode::only_looks) {
                (*node, active.next) = (active.next, Stop::Look.link());
            }
        }
    }
}

impl ProbeEnd {
    #[inline]
    fn probed(&self, start: &Start, field: &Field, graph: &Graph) -> Probed {
        let [x, y, z] = start.orthant.apply(graph.normal(self.node, self.status));
        // The graph knows nothing of places, so what the start says of the status is added here.
        let is_cut_short = self.status.is_complete() & field.is_near_border(start.outer);
        let status = match (start.vertices, self.status) {
            (Vertices::BROKEN, Status::FlatTwoAxes) => Status::Fallback,
            (Vertices::BROKEN, _) => Status::NonSeparable,
            _ => std::hint::select_unpredictable(is_cut_short, Status::Border, self.status),
        };
        Probed { normal: [x as i16, y as i16, z as i16], status }
    }

    #[inline]
    fn polygon(&self, start: &Start, field: &Field, graph: &Graph) -> Option<Polygon> {
        let outline = TABLES.outline(self.vertices)?;
        let edges = graph.edges(self.node, Stop::End(self.status));
        Some(Polygon::separating(field.voxel(self.top), start.orthant, &edges, outline))
    }
}
