//! A vector on every surfel, and its diffusion along the surface.
//!
//! Diffusion follows the adjacency, so it never crosses a thin wall. It is done in fixed point,
//! which makes its bytes the same on every machine.

use crate::lattice::vector::{dot, scale, unit};
use crate::parallel;
use crate::surface::{Surface, Surfel, zeroed};
use crate::{Progress, Result};

/// Three numbers in −1..=1, of 17 bits each, in lanes of 21 bits: sixteen of them can be summed.
#[derive(Clone, Copy, Debug, PartialEq, Eq, bytemuck::Zeroable)]
pub(super) struct Packed(u64);

const ONE: f32 = 65_535.0;
const LANES: u64 = 1 | 1 << 21 | 1 << 42;
/// Surfels in one piece of work that is the same for each.
const CHUNK: usize = 1 << 13;
const LANE: u64 = (1 << 17) - 1;

impl Packed {
    #[inline]
    pub(super) fn new(vector: [f32; 3]) -> Self {
        let [x, y, z] = vector.map(|c| u64::from((c * ONE + (ONE + 0.5)) as u32));
        Self(x | y << 21 | z << 42)
    }

    #[inline]
    pub(super) fn vector(self) -> [f32; 3] {
        [0, 21, 42].map(|shift| ((self.0 >> shift & LANE) as i32 - ONE as i32) as f32 * (1.0 / ONE))
    }

    /// The unit vector, or the surfel's own direction where diffusion has cancelled it out.
    #[inline]
    pub(super) fn direction(self, surfel: Surfel) -> [f32; 3] {
        unit(self.vector()).unwrap_or_else(|| surfel.direction().step().map(|c| c as f32))
    }

    /// One step of diffusion: a quarter of this, and three sixteenths of each neighbour.
    #[inline]
    fn blend(self, [a, b, c, d]: [Self; 4]) -> Self {
        Self((4 * self.0 + 3 * (a.0 + b.0 + c.0 + d.0) + 8 * LANES) >> 4 & (LANE * LANES))
    }
}

/// A surfel that takes part in a restricted diffusion: its number in its tile, above four bits
/// that say which of its links are open.
#[derive(Clone, Copy)]
pub(super) struct Linked(u32);

impl Linked {
    pub(super) fn new(number_in_tile: usize, open: [bool; 4]) -> Self {
        let bits = (0..4).fold(0, |bits, side| bits | u32::from(open[side]) << side);
        Self((number_in_tile as u32) << 4 | bits)
    }

    #[inline]
    fn number_in_tile(self) -> usize {
        (self.0 >> 4) as usize
    }
}

/// One vector a surfel.
pub(super) struct Field(pub Vec<Packed>);

impl Field {
    pub(super) fn new(surface: &Surface) -> Result<Self> {
        zeroed(surface.len()).map(Self)
    }

    /// Replaces each vector by what `next` makes of it and its surfel's number.
    pub(super) fn update(&mut self, next: impl Fn(usize, Packed) -> [f32; 3] + Sync) {
        parallel::for_each(self.0.chunks_mut(CHUNK).enumerate(), |(chunk, values)| {
            for (number, value) in (chunk * CHUNK..).zip(values) {
                *value = Packed::new(next(number, *value));
            }
        });
    }

    /// Diffuses over the whole surface. `spare` is overwritten.
    pub(super) fn diffuse(
        &mut self,
        spare: &mut Self,
        surface: &Surface,
        steps: usize,
        progress: &dyn Progress,
    ) -> Result<()> {
        for _ in 0..steps {
            let old = &self.0[..];
            let chunks = spare
                .0
                .chunks_mut(CHUNK)
                .zip(old.chunks(CHUNK))
                .zip(surface.neighbours().chunks(CHUNK));
            parallel::for_each(chunks, |((new, own), links)| {
                for ((new, own), links) in new.iter_mut().zip(own).zip(links) {
                    *new = own.blend(links.map(|next| *old.get(next as usize).unwrap_or(own)));
                }
            });
            std::mem::swap(self, spare);
            progress.step(0)?;
        }
        Ok(())
    }
}

/// The surfels of each tile that take part in a restricted diffusion.
pub(super) struct Subset<'a> {
    surface: &'a Surface,
    /// Each tile's members, and room for their next values.
    tiles: Vec<(Vec<Linked>, Vec<Packed>)>,
}

impl<'a> Subset<'a> {
    pub(super) fn new(surface: &'a Surface, members: impl Fn(usize) -> Vec<Linked> + Sync) -> Self {
        Self {
            surface,
            tiles: parallel::map(0..surface.tiling().len(), |tile| (members(tile), Vec::new())),
        }
    }

    /// Lets go of the members whose value has become shorter than the root of `least`.
    pub(super) fn keep_longer(&mut self, field: &Field, least: f32) {
        parallel::for_each(
            self.tiles.iter_mut().enumerate().filter(|(_, tile)| !tile.0.is_empty()),
            |(tile, (members, _))| {
                let values = &field.0[self.surface.tile_range(tile)];
                members.retain(|linked| {
                    let vector = values[linked.number_in_tile()].vector();
                    dot(vector, vector) >= least
                });
            },
        );
    }

    /// One step of diffusion over the members' open links. All others keep their values.
    pub(super) fn diffuse(&mut self, field: &mut Field) {
        let surface = self.surface;
        parallel::for_each(
            self.tiles.iter_mut().enumerate().filter(|(_, tile)| !tile.0.is_empty()),
            |(tile, (members, values))| {
                let (first, old, neighbours) =
                    (surface.tile_range(tile).start, &field.0[..], surface.neighbours());
                values.clear();
                values.extend(members.iter().map(|linked| {
                    let own = first + linked.number_in_tile();
                    let links = neighbours[own];
                    let link = |side: usize| {
                        std::hint::select_unpredictable(
                            linked.0 >> side & 1 == 1,
                            links[side] as usize,
                            own,
                        )
                    };
                    old[own].blend([old[link(0)], old[link(1)], old[link(2)], old[link(3)]])
                }));
            },
        );
        let tiles = surface.split_by_tile(&mut field.0).into_iter().zip(&self.tiles);
        parallel::for_each(
            tiles.filter(|(_, tile)| !tile.0.is_empty()),
            |(field, (members, values))| {
                for (linked, &value) in members.iter().zip(values) {
                    field[linked.number_in_tile()] = value;
                }
            },
        );
    }
}

/// Coarse normals, from the surfels' own directions within about a voxel and a half.
/// Their length is 1 on a plane and falls where the surface turns.
pub(super) fn coarse_normals(surface: &Surface, progress: &dyn Progress) -> Result<Field> {
    const STEPS_TO_HIDE_STAIRS: usize = 5;
    const STEPS_TO_COMPARE: usize = 3;
    let (mut field, mut spare) = (Field::new(surface)?, Field::new(surface)?);
    let surfels = surface.surfels();
    field.update(|number, _| surfels[number].direction().vector().map(|c| c as f32));
    field.diffuse(&mut spare, surface, STEPS_TO_HIDE_STAIRS, progress)?;
    field.update(|number, value| {
        // The directions of a plane's stairs sum to 1. Far less is left of noise, which stays short.
        let left: f32 = value.vector().iter().map(|c| c.abs()).sum();
        scale(value.direction(surfels[number]), (left / 0.7).min(1.0))
    });
    field.diffuse(&mut spare, surface, STEPS_TO_COMPARE, progress)?;
    Ok(field)
}
