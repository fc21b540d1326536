//! Many probes under way, with one array for each of their parts.

use super::field::Place;
use super::graph::Link;
use super::vertices::Vertices;

/// How many probes move together.
pub(super) const WIDTH: usize = 64;

/// A probe under way.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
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
}
