//! Takes the steps out of curved surfaces, by integrating the best normals.
//!
//! Each surfel's centre `c` moves by an offset `t` along its normal `n`, until the chord to each
//! neighbour is square to their mean normal:
//!
//! ```text
//! (c' − c) · (n + n') / 2 + t' − t = 0
//! ```
//!
//! A few damped Jacobi rounds relax these equations. They hold on any sphere, so unlike Laplacian
//! smoothing this does not shrink, and what one surfel gains its neighbour loses, so the volume
//! stays. A neighbour on a plane has its offset fixed by that plane. Caps, surfels without a region
//! and those across a sharp edge have no say.

use super::support::{SupportId, Supports};
use crate::error::Result;
use crate::index::TiVec;
use crate::lattice::vector::{add, dot, sub};
use crate::memory::zeroed;
use crate::progress::Progress;
use crate::surface::{Surface, SurfelId};
use rayon::prelude::*;

/// Jacobi rounds, which smooth over about the square root of as many surfels. Fewer leave terraces;
/// more cost a pass each, and let errors of the normals add up to a drift from the voxels.
const ROUNDS: usize = 10;

/// Neighbours whose normals have a smaller cosine (37°) are on two sides of a sharp edge. Lower
/// rounds creases; higher cuts the links round thin struts, which then keep their steps.
const SMOOTH_COSINE: f32 = 0.8;

/// The largest offset, in voxels. More lets the two sides of a wall one voxel thick cross; less
/// cannot take out a whole step.
const MOST_OFFSET: f32 = 0.5;

/// The share of each neighbour's residual that a surfel follows in one round. From 1/4 up a
/// chequered pattern never dies out; less needs more rounds.
const DAMPING: f32 = 0.23;

/// Steps in a voxel of a stored offset, which has 8 bits, and of one being solved, which has 16.
const STORED_STEPS: f32 = 127.0 / MOST_OFFSET;
const WORKING_STEPS: f32 = STORED_STEPS * 256.0;

/// For each surfel of a curved region, how far the surface is from its centre along its normal.
pub(crate) struct NormalOffsets(TiVec<SurfelId, i8>);

impl NormalOffsets {
    pub(super) fn new(
        surface: &Surface,
        supports: &Supports,
        progress: &dyn Progress,
    ) -> Result<Self> {
        let stencils_of = |tile: usize| {
            let stencil = |id| JacobiStencil::new(surface, supports, id);
            let mut stencils: Vec<_> =
                surface.tile_range(tile).iter().filter_map(stencil).collect();
            stencils.shrink_to_fit();
            stencils
        };
        let stencils: Vec<_> =
            (0..surface.tiling().len()).into_par_iter().map(stencils_of).collect();
        let mut offsets = zeroed::<i16>(surface.len())?;
        let mut next = zeroed::<i16>(surface.len())?;
        for _ in 0..ROUNDS {
            let tiles = surface.split_by_tile(&mut next).into_par_iter().zip(&stencils);
            tiles.enumerate().for_each(|(tile, (next, stencils))| {
                let ids = surface.tile_range(tile);
                for stencil in stencils {
                    next[ids.offset_of(stencil.surfel)] = stencil.apply(surface, &offsets);
                }
            });
            std::mem::swap(&mut offsets, &mut next);
            progress.step(0)?;
        }
        drop((stencils, next));
        let rounded = offsets.par_iter().map(|offset| (offset.saturating_add(128) >> 8) as i8);
        Ok(Self(rounded.collect::<Vec<_>>().into()))
    }

    #[inline]
    pub(crate) fn get(&self, surfel: SurfelId) -> f32 {
        f32::from(self.0[surfel]) / STORED_STEPS
    }
}

/// A surfel's next offset is `own_weight · its offset + DAMPING · Σ linked offsets + constant`.
struct JacobiStencil {
    surfel: SurfelId,
    constant: f32,
    own_weight: f32,
    /// A bit for each neighbour.
    linked: u8,
}

impl JacobiStencil {
    /// `None` unless the surfel is meshed as curved.
    #[inline]
    fn new(surface: &Surface, supports: &Supports, surfel: SurfelId) -> Option<Self> {
        let support = supports.of(surfel);
        if support == SupportId::NONE || supports.plane(support).is_some() {
            return None;
        }
        let faces = surface.faces();
        let (centre, normal) = (faces[surfel].doubled_centre(), supports.normal(surfel, support));
        let mut stencil = Self { surfel, constant: 0.0, own_weight: 1.0, linked: 0 };
        for (k, next) in surface.neighbours()[surfel].into_iter().enumerate() {
            let (support, face) = (supports.of(next), faces[next]);
            let other = supports.normal(next, support);
            if support == SupportId::NONE
                || supports.is_cap(support)
                || dot(normal, other) < SMOOTH_COSINE
            {
                continue;
            }
            // The chord and the mean normal are both doubled.
            let chord = sub(face.doubled_centre(), centre).map(|c| c as f32);
            stencil.constant += DAMPING * dot(add(normal, other), chord) / 4.0;
            stencil.own_weight -= DAMPING;
            match supports.plane(support) {
                Some(plane) => stencil.constant -= DAMPING * plane.height(face.centre()) as f32,
                None => stencil.linked |= 1 << k,
            }
        }
        Some(stencil)
    }

    #[inline]
    fn apply(&self, surface: &Surface, offsets: &[i16]) -> i16 {
        let neighbours = surface.neighbours()[self.surfel];
        let linked_offset = |k: usize| {
            let offset = offsets.get(neighbours[k].index()).copied().unwrap_or(0);
            i32::from(offset) * i32::from(self.linked >> k & 1)
        };
        let pull = DAMPING * (0..4).map(linked_offset).sum::<i32>() as f32;
        let own = self.own_weight * f32::from(offsets[self.surfel.index()]);
        // The cast saturates, which is what enforces `MOST_OFFSET`.
        (own + pull + self.constant * WORKING_STEPS) as i16
    }
}
