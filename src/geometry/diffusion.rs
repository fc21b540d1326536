//! Diffusion over some of the surfels, and across some of their edges.

use crate::lattice::vector::dot;
use crate::parallel;
use crate::segment::{PackedVector, VectorField};
use crate::surface::Surface;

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

/// The surfels of each tile that take part in a restricted diffusion.
pub(super) struct Subset<'a> {
    surface: &'a Surface,
    /// Each tile's members, and room for their next values.
    tiles: Vec<(Vec<Linked>, Vec<PackedVector>)>,
}

impl<'a> Subset<'a> {
    pub(super) fn new(surface: &'a Surface, members: impl Fn(usize) -> Vec<Linked> + Sync) -> Self {
        Self {
            surface,
            tiles: parallel::map(0..surface.tiling().len(), |tile| (members(tile), Vec::new())),
        }
    }

    /// Lets go of the members whose value has become shorter than the root of `least`.
    pub(super) fn keep_longer(&mut self, field: &VectorField, least: f32) {
        parallel::for_each(
            self.tiles.iter_mut().enumerate().filter(|(_, tile)| !tile.0.is_empty()),
            |(tile, (members, _))| {
                let values = self.surface.tile_range(tile).of(&field.0);
                members.retain(|linked| {
                    let vector = values[linked.number_in_tile()].vector();
                    dot(vector, vector) >= least
                });
            },
        );
    }

    /// One step of diffusion over the members' open links. All others keep their values.
    pub(super) fn diffuse(&mut self, field: &mut VectorField) {
        let surface = self.surface;
        parallel::for_each(
            self.tiles.iter_mut().enumerate().filter(|(_, tile)| !tile.0.is_empty()),
            |(tile, (members, values))| {
                let (ids, old, neighbours) =
                    (surface.tile_range(tile), field.0.as_slice(), surface.neighbours());
                values.clear();
                values.extend(members.iter().map(|linked| {
                    let own = ids.at(linked.number_in_tile());
                    let links = neighbours[own];
                    let link = |side: usize| {
                        std::hint::select_unpredictable(linked.0 >> side & 1 == 1, links[side], own)
                    };
                    old[own].blend([old[link(0)], old[link(1)], old[link(2)], old[link(3)]])
                }));
            },
        );
        let tiles = surface.split_by_tile(&mut field.0.raw).into_iter().zip(&self.tiles);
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
