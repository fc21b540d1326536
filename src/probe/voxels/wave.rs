//! The inner loop. It moves many probes on by one node each, with no branch that depends on a
//! voxel, so that the processor overlaps their reads.

use super::field::{Field, Place};
use super::graph::{Link, ProbeNode, STAY, Stop};
use super::not_above::{Slope, ends};
use super::vertices::{TABLES, Vertices};
use crate::probe::Status;
use std::hint::select_unpredictable as select;

/// How many probes move together.
pub(super) const WIDTH: usize = 64;

/// A probe under way.
#[derive(Clone, Copy, Debug)]
pub(super) struct ActiveProbe {
    /// The index of its start.
    pub start: u16,
    /// Where its rays start, and the depth there.
    pub base: Place,
    pub depth: u8,
    /// The difference of places along each axis of its orthant.
    pub strides: [Place; 3],
    /// The parallelepiped.
    pub top: Place,
    pub vertices: Vertices,
    /// The node to visit next.
    pub next: Link,
}

/// The first `len` lanes of one array for each part of a [`ActiveProbe`].
#[repr(C, align(64))]
pub(super) struct Wave {
    pub base: [Place; WIDTH],
    pub depth: [i32; WIDTH],
    /// The first and third stride, and the second and zero, as they pair with a vector's bytes.
    pub strides: [[[i16; 2]; WIDTH]; 2],
    pub top: [Place; WIDTH],
    pub vertices: [i32; WIDTH],
    /// The node just visited.
    pub last: [Link; WIDTH],
    pub next: [Link; WIDTH],
    pub start: [u16; WIDTH],
    pub len: usize,
}

impl Wave {
    pub fn new() -> Self {
        let [base, depth, top, vertices, last, next] = [[0; WIDTH]; _];
        Self {
            base,
            depth,
            strides: [[[0; 2]; _]; _],
            top,
            vertices,
            last,
            next,
            start: [0; _],
            len: 0,
        }
    }

    #[inline(always)]
    pub fn get(&self, lane: usize) -> ActiveProbe {
        let ([x, z], [y, _]) = (self.strides[0][lane], self.strides[1][lane]);
        ActiveProbe {
            start: self.start[lane],
            base: self.base[lane],
            depth: self.depth[lane] as u8,
            strides: [x, y, z].map(Place::from),
            top: self.top[lane],
            vertices: Vertices(self.vertices[lane] as u8),
            next: self.next[lane],
        }
    }

    #[inline(always)]
    fn set(&mut self, lane: usize, active: ActiveProbe) {
        let [x, y, z] = active.strides.map(|stride| stride as i16);
        (self.strides[0][lane], self.strides[1][lane]) = ([x, z], [y, 0]);
        (self.start[lane], self.next[lane]) = (active.start, active.next);
        (self.base[lane], self.depth[lane]) = (active.base, active.depth.into());
        (self.top[lane], self.vertices[lane]) = (active.top, active.vertices.0.into());
    }

    #[inline(always)]
    pub fn push(&mut self, active: ActiveProbe) {
        self.set(self.len, active);
        self.len += 1;
    }

    /// Puts the last probe in the place of the one in `lane`.
    #[inline(always)]
    pub fn remove(&mut self, lane: usize) {
        self.len -= 1;
        self.set(lane, self.get(self.len));
    }

    /// Has each probe take the step of its next node and shoot its ray.
    /// Returns a bit for each lane whose `next` is now a [`Stop`].
    pub fn advance(&mut self, field: &Field, nodes: &[ProbeNode]) -> u64 {
        let after = &TABLES.after;
        let mut stopped = 0;
        for lane in 0..self.len.min(WIDTH) {
            let ActiveProbe { base, depth, strides: [x, y, z], top, vertices, next, .. } =
                self.get(lane);
            let offset = |v: &[i8]| x * i32::from(v[0]) + y * i32::from(v[1]) + z * i32::from(v[2]);
            let node = &nodes[next as usize];

            // The step. In the reverse state the bottom vertex stays, so the top one moves.
            let reversed = vertices.is_reversed();
            let edge = offset(&node.edges[usize::from(reversed)]);
            let moved = top - select(reversed, edge, 0);
            let lower = field.at(moved - edge - offset(&node.third_edge));
            let upper = field.at(moved - edge);
            let seen = usize::from(lower.is_inside()) | usize::from(upper.is_inside()) << 1;
            let new = after[usize::from(node.action.min(5))][usize::from(vertices.0 % 32)][seen];
            let new = select(lower.is_known() & upper.is_known(), new, Vertices::LOST);
            let new = select(node.action == STAY, vertices, new);
            // A cell that no plane separates is not taken: the polygon comes from the one before.
            let broken = new == Vertices::BROKEN;
            self.top[lane] = select(broken, top, moved);
            self.vertices[lane] = select(broken, vertices, new).0.into();

            // The ray. It starts at the same place at every step, wherever the cell has gone.
            let [behind, ahead] = ends(field, base, depth, offset(&node.ray));
            let link = node.next[Slope::index(behind, depth, ahead)];
            let link = select(broken, Stop::End(Status::NonSeparable).link(), link);
            (self.last[lane], self.next[lane]) = (next, link);
            stopped |= u64::from(link < 0) << lane;
        }
        stopped
    }
}
