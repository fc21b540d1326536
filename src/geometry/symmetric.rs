//! Symmetric 3 × 3 matrices, one in each lane.

use crate::lattice::vector::{add, dot};
use crate::simd::*;

#[derive(Clone, Copy)]
pub(super) struct Symmetric<S: Simd> {
    pub diagonal: [Floats<S>; 3],
    /// xy, xz and yz.
    pub mixed: [Floats<S>; 3],
}

impl<S: Simd> Symmetric<S> {
    #[inline(always)]
    pub(super) fn zero(simd: S) -> Self {
        Self { diagonal: splat3(simd, [0.0; 3]), mixed: splat3(simd, [0.0; 3]) }
    }

    /// `(a bᵀ + b aᵀ) / 2`.
    #[inline(always)]
    pub(super) fn product([a, b, c]: [Floats<S>; 3], [x, y, z]: [Floats<S>; 3]) -> Self {
        let mixed = [(a * y + b * x) * 0.5, (a * z + c * x) * 0.5, (b * z + c * y) * 0.5];
        Self { diagonal: [a * x, b * y, c * z], mixed }
    }

    #[inline(always)]
    pub(super) fn plus(self, other: Self) -> Self {
        Self { diagonal: add(self.diagonal, other.diagonal), mixed: add(self.mixed, other.mixed) }
    }

    #[inline(always)]
    pub(super) fn times(&self, vector: [Floats<S>; 3]) -> [Floats<S>; 3] {
        let ([xx, yy, zz], [xy, xz, yz]) = (self.diagonal, self.mixed);
        [dot([xx, xy, xz], vector), dot([xy, yy, yz], vector), dot([xz, yz, zz], vector)]
    }

    /// Its entries uu, uv and vv in a plane.
    #[inline(always)]
    pub(super) fn within(&self, [u, v]: [[Floats<S>; 3]; 2]) -> [Floats<S>; 3] {
        let along_u = self.times(u);
        [dot(u, along_u), dot(v, along_u), dot(v, self.times(v))]
    }
}
