//! Where probes start. Surfels that look at the same outside voxel have the same first
//! parallelepiped, and share one probe.

use super::field::{Field, Place};
use super::orthant::Orthant;
use super::vertices::{TABLES, Vertices};
use super::wave::Walker;
use crate::surface::Surfel;

/// How many surfels share their probes at a time.
pub(super) const BATCH: usize = 1 << 14;

#[derive(Clone, Copy)]
pub(super) struct Start {
    pub outer: Place,
    base: Place,
    pub orthant: Orthant,
    /// The two sides of a gap one voxel wide look at the same voxel, but are two surfaces.
    in_gap: bool,
}

impl Start {
    /// The probe from the unit cube under the outside voxel, unless that is not separable.
    #[inline]
    pub fn walker(&self, field: &Field, start: usize) -> Option<Walker> {
        let [x, y, z] = self.orthant.strides();
        let cube =
            [x + y + z, y + z, x + z, z, x + y, y, x].map(|down| field.at(self.outer - down));
        let inside = (0..7).map(|index| u8::from(cube[index].is_inside()) << index).sum();
        let vertices = if cube[0].is_known() { TABLES.first(inside) } else { Vertices::LOST };
        (vertices != Vertices::BROKEN).then_some(Walker {
            start: start as u16,
            base: self.base,
            depth: field.at(self.base).depth()?,
            strides: [x, y, z],
            top: self.outer,
            vertices,
            next: self.orthant.flat.into(),
        })
    }
}

/// The starts of one batch of surfels.
pub(super) struct Starts {
    pub all: Vec<Start>,
    /// For each surfel, the index of its start.
    pub of_surfel: Vec<u16>,
    /// By the low bits of its place, the start that was last made at an outside voxel.
    recent: Box<[u16; 1 << 16]>,
}

impl Starts {
    pub fn new() -> Self {
        let (all, of_surfel) = (Vec::with_capacity(BATCH), Vec::with_capacity(BATCH));
        Self { all, of_surfel, recent: super::zeroed() }
    }

    /// Replaces the starts with those of at most [`BATCH`] surfels.
    pub fn find(&mut self, field: &Field, surfels: &[Surfel], reads: &mut u64) {
        self.all.clear();
        self.of_surfel.clear();
        self.of_surfel.extend(surfels.iter().map(|surfel| {
            let outer = field.place(surfel.outer());
            let in_gap = field.at(2 * outer - field.place(surfel.voxel())).is_inside();
            let recent = &mut self.recent[usize::from(outer as u16)];
            let is_same = |start: &Start| start.outer == outer && !start.in_gap;
            if !in_gap && self.all.get(usize::from(*recent)).is_some_and(is_same) {
                return *recent;
            }
            let index = self.all.len() as u16;
            if !in_gap {
                *recent = index;
            }
            let (base, facing) = (field.nearest_counted(surfel.outer()), surfel.direction());
            let orthant = Orthant::estimate(field, [outer, base], in_gap.then_some(facing), reads);
            self.all.push(Start { outer, base, orthant, in_gap });
            index
        }));
    }
}
