//! A tile and its margin at one byte a voxel, so that one read answers for 27 rays.
//!
//! A voxel's byte counts the inside voxels around it, weighted 1, 2, 1 along each axis. Near a
//! digital plane that count can only fall as the height rises, so comparing two bytes never gets
//! the order of two heights wrong.
//!
//! An open border and the edge of a mask are alike: the voxels beyond are unknown, and those next
//! to them have no count.

use super::counts::{Sheet, blend, count_sheet};
use super::mask_edge::MaskEdge;
use super::window::{MARGIN, SIDE, WINDOW};
use crate::lattice::Direction;
use crate::lattice::vector::{add, dot, sub};
use crate::simd::{Vectors, vectorised};
use crate::volume::{Domain, Tile};

/// The counted voxels that a probe needs on each side of its start to be sure of a plane. With too
/// few, a wrong normal near an open border is called complete; with more, right ones lose that status.
pub(super) const ROOM: i32 = 11;

/// Rows and slices are followed by more unknown voxels than an edge is long, so that a probe
/// cannot step over them. An odd number of rows spreads the slices over the cache.
const ROW: usize = 128;
const SLICE: usize = ROW * (SIDE + MARGIN + 1);
pub(super) const STRIDES: [i32; 3] = [1, ROW as i32, SLICE as i32];

/// Places wrap round at this power of two, which needs no bounds check.
const LEN: usize = 1 << 21;
const _: () = assert!(SLICE * (SIDE + MARGIN) <= LEN && SIDE + MARGIN <= ROW);

/// The index of a voxel in a [`Field`].
pub(super) type Place = i32;

/// A place in the middle of the gap after a row, from which no ray meets a known voxel.
const BLIND: Place = (SIDE + MARGIN) as Place;
const _: () = assert!(SIDE + 2 * MARGIN <= ROW);

/// How far a probe's rays may be moved from its start, in voxels along each axis. One is enough at
/// a flat edge, and two at a round one; further off they would see another part of the surface.
const MAX_SHIFT: i32 = 2;

/// What is known at one voxel: bit 0 says whether it is inside, and the rest holds the count.
#[derive(Clone, Copy)]
pub(super) struct FieldSample(u8);

impl FieldSample {
    /// Beyond an open border or the margin, or hidden by the mask.
    const UNKNOWN: u8 = 0;
    /// Next to an open border or a hidden voxel, where the voxel is known and its count is not.
    pub const UNCOUNTED: u8 = 2;
    pub const COUNTED: u8 = 4;

    #[inline]
    pub fn byte(self) -> u8 {
        self.0
    }

    #[inline]
    pub fn is_known(self) -> bool {
        self.0 >= Self::UNCOUNTED
    }

    #[inline]
    pub fn is_inside(self) -> bool {
        self.0 & 1 == 1
    }

    /// A number that grows with the depth under the surface.
    #[inline]
    pub fn depth(self) -> Option<u8> {
        (self.0 >= Self::COUNTED).then_some(self.0)
    }
}

pub(super) struct Field {
    samples: Box<[u8; LEN]>,
    sheets: Box<[Sheet; 3]>,
    /// The voxel at place 0.
    origin: [i32; 3],
    /// The first and last voxel, along each axis, whose count is known but for the mask.
    counted: [[i32; 2]; 3],
    /// Whether the mask hides a voxel of the window. Only then is `mask_edge` in use.
    is_masked: bool,
    /// The voxels that have less than [`ROOM`] because of the mask.
    mask_edge: MaskEdge,
}

impl Field {
    pub fn new() -> Self {
        let (samples, sheets) = (super::zeroed(), bytemuck::zeroed_box());
        Self {
            samples,
            sheets,
            origin: [0; 3],
            counted: [[0; 2]; 3],
            is_masked: false,
            mask_edge: MaskEdge::new(),
        }
    }

    #[inline]
    pub fn at(&self, place: Place) -> FieldSample {
        FieldSample(self.samples[place as usize % LEN])
    }

    #[inline]
    pub fn place(&self, voxel: [i32; 3]) -> Place {
        dot(sub(voxel, self.origin), STRIDES)
    }

    /// The voxel at a place that is known.
    #[inline]
    pub fn voxel(&self, place: Place) -> [i32; 3] {
        let place = place as usize % LEN;
        add(
            self.origin,
            [(place % ROW) as i32, (place % SLICE / ROW) as i32, (place / SLICE) as i32],
        )
    }

    /// The place nearest to `voxel` whose count is known. Where a mask leaves none close by, it is
    /// one from which every ray is level.
    #[inline]
    pub fn nearest_counted(&self, voxel: [i32; 3]) -> Place {
        let clamp = |k: usize| voxel[k].max(self.counted[k][0]).min(self.counted[k][1]);
        let place = self.place([clamp(0), clamp(1), clamp(2)]);
        if self.is_masked && self.at(place).depth().is_none() {
            self.search_counted(voxel)
        } else {
            place
        }
    }

    /// Of places that are equally near, the first is taken.
    #[cold]
    fn search_counted(&self, voxel: [i32; 3]) -> Place {
        let along = || -MAX_SHIFT..=MAX_SHIFT;
        let shifts =
            along().flat_map(|z| along().flat_map(move |y| along().map(move |x| [x, y, z])));
        let places = shifts.map(|shift| (dot(shift, shift), self.place(add(voxel, shift))));
        let counted = places.filter(|&(_, place)| self.at(place).depth().is_some());
        counted.min().map_or(BLIND, |(_, place)| place)
    }

    /// Whether an open border or the mask cuts the view from a probe's start shorter than it needs.
    #[inline]
    pub fn is_near_border(&self, place: Place) -> bool {
        let voxel = self.voxel(place);
        let room = |k: usize| (voxel[k] - self.counted[k][0]).min(self.counted[k][1] - voxel[k]);
        room(0).min(room(1)).min(room(2)) < ROOM
            || self.is_masked
                && self.mask_edge.contains(sub(voxel, self.origin).map(|c| c as usize))
    }

    /// Reads `tile` and its margin.
    pub fn load(&mut self, domain: Domain, tile: Tile, vectors: Vectors) {
        vectorised!(vectors, _ => self.load_box(domain, tile));
        self.is_masked = domain.mask().is_some_and(|mask| self.mask_edge.load(mask, tile));
        if self.is_masked {
            self.change_on_mask_edge(|_| FieldSample::UNKNOWN);
            // This drops every count that a hidden voxel went into.
            self.mask_edge.dilate_to(1);
            self.change_on_mask_edge(|byte| byte.min(FieldSample::UNCOUNTED | byte & 1));
            self.mask_edge.dilate_to(ROOM as usize + 1);
        }
    }

    fn change_on_mask_edge(&mut self, change: impl Fn(u8) -> u8) {
        for (z, y) in (0..SIDE).flat_map(|z| (0..SIDE).map(move |y| (z, y))) {
            let row = &mut self.samples[z * SLICE + y * ROW..][..SIDE];
            for run in self.mask_edge.runs(y, z) {
                row[run].iter_mut().for_each(|byte| *byte = change(*byte));
            }
        }
    }

    #[inline(always)]
    fn load_box(&mut self, domain: Domain, tile: Tile) {
        let volume = domain.inside();
        self.origin = tile.start.map(|c| c as i32 - MARGIN as i32);
        // For each coordinate along each axis: which bits of a count to keep, and which to set.
        let mut masks = [[[0; SIDE]; 2]; 3];
        for (k, [keep, least]) in masks.iter_mut().enumerate() {
            let size = volume.shape()[k] as i32;
            let is_open = |positive| domain.is_open(Direction::new(k, positive));
            let within = |inset: i32| {
                let first = if is_open(false) { inset } else { -FAR };
                [first, if is_open(true) { size - 1 - inset } else { FAR }]
            };
            // In one or two slices no count is whole, and the part that is there has to do.
            let (known, counted) = (within(0), within(i32::from(size > 2)));
            self.counted[k] = counted;
            for (c, (keep, least)) in (self.origin[k]..).zip(keep.iter_mut().zip(least)) {
                let is_in = |[first, last]: [i32; 2]| (first..=last).contains(&c);
                (*keep, *least) = match (is_in(known), is_in(counted)) {
                    (_, true) => (u8::MAX, FieldSample::COUNTED),
                    (true, _) => (1, FieldSample::UNCOUNTED),
                    _ => (0, FieldSample::UNKNOWN),
                };
            }
        }
        let [[x_keep, x_least], [y_keep, y_least], [z_keep, z_least]] = masks;
        // The weights are separable: each sheet is counted along x and y once, and blended thrice.
        for z in 0..WINDOW {
            let source = self.origin[2] + z as i32 - 1;
            count_sheet(volume, tile, source, &mut self.sheets[z % 3]);
            let Some(z) = z.checked_sub(2) else { continue };
            let [under, middle, over] = [0, 1, 2].map(|k| &self.sheets[(z + k) % 3]);
            for y in 0..SIDE {
                let (keep, least) = (y_keep[y] & z_keep[z], y_least[y].min(z_least[z]));
                let row = &mut self.samples[z * SLICE + y * ROW..][..SIDE];
                for x in 0..SIDE {
                    let count = blend(under[y][x], middle[y][x], over[y][x]);
                    row[x] = (count & keep & x_keep[x]) + least.min(x_least[x]);
                }
            }
        }
    }
}

/// Further than any voxel.
const FAR: i32 = 1 << 20;
