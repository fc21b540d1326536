//! A vector on every surfel, and its diffusion along the surface.
//!
//! Diffusion follows the adjacency, so it never crosses a thin wall. It is done in fixed point,
//! which makes its bytes the same on every machine.

use crate::error::Result;
use crate::index::TiVec;
use crate::lattice::vector::{each, unit};
use crate::memory::zeroed;
use crate::parallel::{self, LIGHT_CHUNK};
use crate::progress::Progress;
use crate::surface::{Surface, Surfel, SurfelId};

/// Three numbers in −1..=1, of 17 bits each, in lanes of 21 bits: sixteen of them can be summed.
#[derive(Clone, Copy, Debug, PartialEq, Eq, bytemuck::Zeroable)]
pub(crate) struct PackedVector(u64);

const ONE: f32 = 65_535.0;
const LANES: u64 = 1 | 1 << 21 | 1 << 42;
const LANE: u64 = (1 << 17) - 1;

impl PackedVector {
    #[inline]
    pub(crate) fn new(vector: [f32; 3]) -> Self {
        let [x, y, z] = each(vector, |c| u64::from((c * ONE + (ONE + 0.5)) as u32));
        Self(x | y << 21 | z << 42)
    }

    #[inline]
    pub(crate) fn vector(self) -> [f32; 3] {
        each([0, 21, 42], |shift| {
            ((self.0 >> shift & LANE) as i32 - ONE as i32) as f32 * (1.0 / ONE)
        })
    }

    /// The unit vector, or the surfel's own direction where diffusion has cancelled it out.
    #[inline]
    pub(crate) fn direction(self, surfel: Surfel) -> [f32; 3] {
        unit(self.vector()).unwrap_or_else(|| surfel.direction().step().map(|c| c as f32))
    }

    /// One step of diffusion: a quarter of this, and three sixteenths of each neighbour.
    #[inline]
    pub(crate) fn blend(self, [a, b, c, d]: [Self; 4]) -> Self {
        Self((4 * self.0 + 3 * (a.0 + b.0 + c.0 + d.0) + 8 * LANES) >> 4 & (LANE * LANES))
    }
}

/// One vector a surfel.
pub(crate) struct VectorField(pub TiVec<SurfelId, PackedVector>);

impl VectorField {
    pub(crate) fn new(surface: &Surface) -> Result<Self> {
        Ok(Self(zeroed(surface.len())?.into()))
    }

    /// Replaces each vector by what `next` makes of it and its surfel's number.
    pub(crate) fn update(&mut self, next: impl Fn(SurfelId, PackedVector) -> [f32; 3] + Sync) {
        parallel::for_each(self.0.raw.chunks_mut(LIGHT_CHUNK).enumerate(), |(chunk, values)| {
            for (number, value) in (chunk * LIGHT_CHUNK..).zip(values) {
                *value = PackedVector::new(next(number.into(), *value));
            }
        });
    }

    /// Diffuses over the whole surface. `spare` is overwritten.
    pub(crate) fn diffuse(
        &mut self,
        spare: &mut Self,
        surface: &Surface,
        steps: usize,
        progress: &dyn Progress,
    ) -> Result<()> {
        for _ in 0..steps {
            let old = self.0.as_slice();
            let chunks = (spare.0.raw.chunks_mut(LIGHT_CHUNK))
                .zip(old.raw.chunks(LIGHT_CHUNK))
                .zip(surface.neighbours().raw.chunks(LIGHT_CHUNK));
            parallel::for_each(chunks, |((new, own), links)| {
                for ((new, own), links) in new.iter_mut().zip(own).zip(links) {
                    let at = |k: usize| *old.get(links[k]).unwrap_or(own);
                    *new = own.blend([at(0), at(1), at(2), at(3)]);
                }
            });
            std::mem::swap(self, spare);
            progress.step(0)?;
        }
        Ok(())
    }
}
