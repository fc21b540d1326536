//! Links each face to the four that share an edge with it.
//!
//! Two inside voxels that share only an edge are joined: their faces are linked across it, and the
//! two outside voxels there are kept apart. So a wall that no pore crosses has two separate sides.

use super::{Surface, Surfel, split_at_starts};
use crate::error::Result;
use crate::lattice::Direction;
use crate::lattice::vector::add;
use crate::memory::zeroed;
use crate::parallel;
use crate::volume::{BitVolume, Domain, TILE};

/// The face across the edge of `face` that lies towards `side`.
pub(super) fn across(volume: &BitVolume, face: Surfel, side: Direction) -> Surfel {
    let beside = add(face.voxel(), side.step());
    let above = add(beside, face.direction().step());
    if volume.get(above) {
        Surfel::new(above, side.opposite())
    } else if volume.get(beside) {
        Surfel::new(beside, face.direction())
    } else {
        Surfel::new(face.voxel(), side)
    }
}

/// For each voxel of a tile that has surfels, the tile's number of its first one, shifted up by
/// six bits that say which directions it has. A tile has under 2²¹ surfels.
struct VoxelTable(Box<[u32]>);

impl VoxelTable {
    const CELLS: usize = TILE * TILE * TILE;

    fn cell(voxel: [i32; 3]) -> usize {
        let [x, y, z] = voxel.map(|c| c as usize % TILE);
        (z * TILE + y) * TILE + x
    }

    fn fill(&mut self, surfels: &[Surfel]) {
        for (number, surfel) in surfels.iter().enumerate().rev() {
            let entry = &mut self.0[Self::cell(surfel.voxel())];
            *entry = (number as u32) << 6 | *entry & 63 | 1 << surfel.direction().index();
        }
    }

    fn clear(&mut self, surfels: &[Surfel]) {
        for surfel in surfels {
            self.0[Self::cell(surfel.voxel())] = 0;
        }
    }

    /// [`across`] for a surfel whose voxel has all its neighbours in the tile, and none at the
    /// volume's border. It picks by masks, because branches here cannot be predicted.
    #[inline]
    fn neighbours(&self, surfel: Surfel) -> [u32; 4] {
        const STRIDES: [usize; 3] = [1, TILE, TILE * TILE];
        const ONES: [u8; 64] = {
            let mut ones = [0; 64];
            let mut bits = 0usize;
            while bits < 64 {
                ones[bits] = bits.count_ones() as u8;
                bits += 1;
            }
            ones
        };
        const SIDES: [[(usize, usize); 5]; 8] = {
            let mut table = [[(0, 0); 5]; 8];
            let mut at = 0;
            while at < 30 {
                let up = Direction::ALL[at / 5];
                let way = if at % 5 == 4 { up } else { up.sides()[at % 5] };
                let stride = STRIDES[way.axis()];
                let stride = if way.is_positive() { stride } else { stride.wrapping_neg() };
                table[at / 5][at % 5] = (way.index(), stride);
                at += 1;
            }
            table
        };
        let cells = &self.0[..Self::CELLS];
        let ways = &SIDES[surfel.direction().index()];
        let (up, rise) = ways[4];
        let here = Self::cell(surfel.voxel());
        std::array::from_fn(|k| {
            let (side, stride) = ways[k];
            let beside = here.wrapping_add(stride);
            let [own, level, above] =
                [here, beside, beside.wrapping_add(rise)].map(|cell| cells[cell % Self::CELLS]);
            let pick = std::hint::select_unpredictable;
            let flat_or_down = pick(level >> up & 1 == 1, (level, up), (own, side));
            let (entry, way) = pick(above >> (side ^ 1) & 1 == 1, (above, side ^ 1), flat_or_down);
            (entry >> 6) + u32::from(ONES[entry as usize & ((1 << way) - 1) & 63])
        })
    }
}

pub(super) fn link(domain: Domain, surface: &Surface) -> Result<Vec<[u32; 4]>> {
    let volume = domain.inside();
    let mut neighbours = zeroed::<[u32; 4]>(surface.faces.len())?;
    let mut of_surfels = split_at_starts(&mut neighbours, &surface.starts);
    let of_caps = of_surfels.split_off(surface.tiling.len());
    let shape = volume.shape().map(|side| side as i32);
    let new_table = || VoxelTable(vec![0; VoxelTable::CELLS].into());
    let tiles = of_surfels.into_iter().zip(of_caps).enumerate();
    parallel::for_each_in_turn(tiles, new_table, |table, (index, (of_surfels, of_caps))| {
        let tile = surface.tiling.tile(index);
        let range = surface.tile_range(index);
        let (first, surfels) = (range.at(0).0, range.of(surface.faces()));
        table.fill(surfels);
        let (start, end) = (tile.start.map(|c| c as i32), tile.end.map(|c| c as i32));
        let low = start.map(|c| c.max(1));
        let high: [i32; 3] = std::array::from_fn(|k| end[k].min(shape[k] - 1));
        let search = |face: Surfel| {
            face.direction().sides().map(|side| {
                let next = across(volume, face, side);
                let voxel = next.voxel();
                let in_tile = (0..3).all(|k| (start[k]..end[k]).contains(&voxel[k]));
                let entry = table.0[VoxelTable::cell(voxel)];
                let bit = 1 << next.direction().index();
                if in_tile && entry & bit != 0 {
                    first + (entry >> 6) + (entry & (bit - 1)).count_ones()
                } else {
                    surface.find(next).expect("surfels and caps form a closed surface").0
                }
            })
        };
        // The table holds no caps, and a mask may put them anywhere.
        let is_uncut = domain.mask().is_none() || of_caps.is_empty();
        for (&surfel, links) in surfels.iter().zip(of_surfels) {
            let voxel = surfel.voxel();
            *links = if is_uncut && (0..3).all(|k| low[k] < voxel[k] && voxel[k] + 1 < high[k]) {
                table.neighbours(surfel).map(|number| first + number)
            } else {
                search(surfel)
            };
        }
        for (&cap, links) in surface.cap_range(index).of(surface.faces()).iter().zip(of_caps) {
            *links = search(cap);
        }
        table.clear(surfels);
        Ok(())
    })?;
    Ok(neighbours)
}
