//! The colours of a parallelepiped's vertices in five bits, and what each step does to them.

use crate::probe::corners::{Corners, Outline};
use crate::probe::edges::Step;
use std::sync::LazyLock;

/// The number of one of the 22 separable [`Corners`], or one of the two cases below.
#[derive(Clone, Copy, Debug, PartialEq, Eq, bytemuck::Pod, bytemuck::Zeroable)]
#[repr(transparent)]
pub(super) struct Vertices(pub u8);

impl Vertices {
    /// No plane separates them.
    pub const BROKEN: Self = Self(0);
    /// One was beyond the known voxels. The edges go on without a parallelepiped.
    pub const LOST: Self = Self(1);
    /// The first number of the common state, and of the reverse state.
    const COMMON: u8 = 2;
    pub const REVERSED: u8 = 16;
}

/// Aligned and in this order, so that the four outcomes of a step can be read as one word.
#[repr(C, align(4))]
pub(super) struct VertexTables {
    /// By step, vertices before it, and the bits of its two new vertices that are inside.
    pub after: [[[Vertices; 4]; 32]; 6],
    outlines: [Option<Outline>; 32],
    /// By the bits of the vertices that are inside.
    first: [Vertices; 256],
}

pub(super) static TABLES: LazyLock<VertexTables> = LazyLock::new(|| {
    let mut corners = [None; 32];
    for (reversed, first) in [(false, Vertices::COMMON), (true, Vertices::REVERSED)] {
        let all = (0..=u8::MAX).map(|inside| Corners { inside, reversed });
        let occur = all.filter(|c| c.inside.count_ones() == 4 || *c == Corners::new(c.inside));
        let separable = occur.filter(|corners| corners.is_separable());
        corners[first.into()..].iter_mut().zip(separable).for_each(|(slot, c)| *slot = Some(c));
    }
    let number = |wanted: Corners| {
        let index = corners.iter().position(|&corners| corners == Some(wanted));
        index.map_or(Vertices::BROKEN, |index| Vertices(index as u8))
    };
    let outcomes = |step: Step, before: Option<Corners>| {
        [[false, false], [true, false], [false, true], [true, true]]
            .map(|new| before.map_or(Vertices::LOST, |before| number(before.after(step, new))))
    };
    VertexTables {
        outlines: corners.map(|corners| corners.map(Corners::outline)),
        first: std::array::from_fn(|inside| number(Corners::new(inside as u8))),
        after: Step::ALL.map(|step| corners.map(|before| outcomes(step, before))),
    }
});

impl VertexTables {
    #[inline]
    pub fn first(&self, inside: u8) -> Vertices {
        self.first[usize::from(inside)]
    }

    #[inline]
    pub fn outline(&self, vertices: Vertices) -> Option<&Outline> {
        self.outlines[usize::from(vertices.0 % 32)].as_ref()
    }
}
