//! Probes every surfel of a tile.

use super::Polygon;
use super::advance::{Readings, advance};
use super::field::Field;
use super::graph::{Graph, Link, ProbeNode, Stop};
use super::not_above::CloserLook;
use super::starts::{BATCH, Starts};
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

/// One thread's scratch memory, a few megabytes. It is faster the longer it is kept.
pub(crate) struct Prober {
    field: Field,
    graph: Graph,
    starts: Starts,
    /// For each start.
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
            self.probe_starts(polygons.as_deref_mut());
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

    fn probe_starts(&mut self, mut polygons: Option<&mut Vec<Polygon>>) {
        self.graph.trim();
        self.found.resize(self.starts.all.len(), bytemuck::Zeroable::zeroed());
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
                        self.finish(&active, node, status, polygons.as_deref_mut());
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

    #[inline]
    fn finish(
        &mut self,
        active: &ActiveProbe,
        node: Link,
        status: Status,
        polygons: Option<&mut Vec<Polygon>>,
    ) {
        let start = self.starts.all[usize::from(active.start)];
        let [x, y, z] = start.orthant.apply(self.graph.normal(node, status));
        // The graph knows nothing of places, so what the start says of the status is added here.
        let reported = match (start.vertices, status) {
            (Vertices::BROKEN, Status::FlatTwoAxes) => Status::Fallback,
            (Vertices::BROKEN, _) => Status::NonSeparable,
            _ if status.is_complete() && self.field.is_near_border(start.outer) => Status::Border,
            _ => status,
        };
        self.found[usize::from(active.start)] =
            Probed { normal: [x as i16, y as i16, z as i16], status: reported };
        if let Some(polygons) = polygons
            && let Some(outline) = TABLES.outline(active.vertices)
        {
            let edges = self.graph.edges(node, Stop::End(status));
            let top = self.field.voxel(active.top);
            polygons.push(Polygon::separating(top, start.orthant, &edges, outline));
        }
    }
}
