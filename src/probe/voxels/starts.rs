//! Where probes start. Surfels that look at the same outside voxel have the same first
//! parallelepiped, and share one probe.

use super::field::{Field, Place};
use super::graph::Graph;
use super::orthant::Orthant;
use super::vertices::{TABLES, Vertices};
use super::wave::ActiveProbe;
use crate::surface::Surfel;
use std::hint::select_unpredictable;

/// How many surfels share their probes at a time.
pub(super) const BATCH: usize = 1 << 14;

#[derive(Clone, Copy)]
pub(super) struct Start {
    pub outer: Place,
    base: Place,
    pub orthant: Orthant,
    /// The unit cube under the outside voxel.
    pub vertices: Vertices,
}

impl Start {
    #[inline]
    fn new(field: &Field, surfel: Surfel, in_gap: bool, reads: &mut u64) -> Self {
        let (outer, base) = (field.place(surfel.outer()), field.nearest_counted(surfel.outer()));
        let facing = in_gap.then_some(surfel.direction());
        let orthant = Orthant::estimate(field, outer, base, facing, reads);
        let [x, y, z] = orthant.strides();
        let mut inside = 0;
        for (index, down) in [x + y + z, y + z, x + z, z, x + y, y, x].into_iter().enumerate() {
            inside |= u8::from(field.at(outer - down).is_inside()) << index;
        }
        *reads += 7;
        let is_known = field.at(outer - x - y - z).is_known();
        let vertices = if is_known { TABLES.first(inside) } else { Vertices::LOST };
        Self { outer, base, orthant, vertices }
    }

    /// Where noise leaves the first cube not separable, the edges still find a better normal than
    /// the surfel's own, so they go on without it.
    #[inline]
    pub fn launch(&self, field: &Field, start: usize) -> ActiveProbe {
        let is_rough = self.vertices == Vertices::BROKEN;
        ActiveProbe {
            start: start as u16,
            base: self.base,
            depth: field.at(self.base).depth().unwrap_or(0),
            strides: self.orthant.strides(),
            top: self.outer,
            vertices: if is_rough { Vertices::LOST } else { self.vertices },
            next: Graph::root(self.orthant.flat, is_rough),
        }
    }
}

/// The starts of one batch of surfels.
pub(super) struct Starts {
    pub all: Vec<Start>,
    /// For each surfel, the index of its start.
    pub of_surfel: Vec<u16>,
    /// By the low bits of its place, the start that was last made at an outside voxel.
    recent: Box<[u16; 1 << 16]>,
    /// For each start, the place that others may share it at, and its first surfel.
    firsts: Box<[(Place, u16); BATCH]>,
}

impl Starts {
    pub fn new() -> Self {
        let (all, of_surfel) = (Vec::with_capacity(BATCH), Vec::with_capacity(BATCH));
        Self { all, of_surfel, recent: super::zeroed(), firsts: super::zeroed() }
    }

    /// Replaces the starts with those of at most [`BATCH`] surfels.
    pub fn find(&mut self, field: &Field, surfels: &[Surfel], reads: &mut u64) {
        /// The two sides of a gap one voxel wide look at the same voxel, but are two surfaces.
        const IN_GAP: Place = -1;
        let (recent, firsts, mut count) = (&mut *self.recent, &mut *self.firsts, 0);
        self.of_surfel.clear();
        // Which surfels share cannot be predicted, so this has no branch.
        self.of_surfel.extend(surfels.iter().zip(0..).map(|(surfel, number)| {
            let outer = field.place(surfel.outer());
            let in_gap = field.at(2 * outer - field.place(surfel.voxel())).is_inside();
            // A cache with no eviction: a stale or colliding entry only costs a second, equal probe.
            let recent = &mut recent[usize::from(outer as u16)];
            let is_same =
                !in_gap & (*recent < count) & (firsts[usize::from(*recent) % BATCH].0 == outer);
            let index = select_unpredictable(is_same, *recent, count);
            *recent = select_unpredictable(in_gap, *recent, index);
            firsts[usize::from(count) % BATCH] =
                (select_unpredictable(in_gap, IN_GAP, outer), number);
            count += u16::from(!is_same);
            index
        }));
        self.all.clear();
        self.all.extend(firsts[..count.into()].iter().map(|&(place, number)| {
            Start::new(field, surfels[usize::from(number)], place == IN_GAP, reads)
        }));
    }
}
