//! Surfels, the faces between inside and outside voxels, and their adjacency.
//!
//! A surfel belongs to the tile of its inside voxel. Surfels are numbered by tile, then by the
//! z, y and x of that voxel, then by direction.

mod adjacency;
mod border;
mod crossings;
mod extract;
mod surfel;
#[cfg(test)]
mod tests;

pub(crate) use crossings::Crossings;
pub(crate) use extract::{count_tile, count_tiles, extract_tile};
pub(crate) use surfel::{Surfel, SurfelId};

use crate::error::{Error, Result};
use crate::index::{IdRange, TiSlice};
use crate::lattice::Direction;
use crate::lattice::vector::{add, scale};
use crate::memory::zeroed;
use crate::parallel;
use crate::volume::{BitVolume, Domain, Tiling};

/// All surfels of a volume with their neighbours.
///
/// Where an open border cuts the material, *caps* close the surface. They are numbered after the
/// surfels, so a neighbour `>= len()` means that the surface ends there.
pub(crate) struct Surface {
    tiling: Tiling,
    /// Where each tile's surfels start, then where each tile's caps start, then the total.
    starts: Vec<usize>,
    faces: Vec<Surfel>,
    neighbours: Vec<[u32; 4]>,
    /// How far out from each surfel's centre the grey values pass the threshold, if there are any.
    crossings: Option<Vec<i8>>,
    /// The volume's shape, if one of its sides is a closed border.
    closed_shape: Option<[usize; 3]>,
}

impl Surface {
    /// The most surfels and caps that one surface can number.
    pub(crate) const MAX_FACES: usize = u32::MAX as usize - 16;

    /// What all stages together may need for each face of a smooth surface.
    pub(crate) const ANALYSIS_BYTES: u64 = 100;

    /// What a thread needs besides, for each surfel of the tile that it is working on.
    const WORKING_BYTES: u64 = 750;

    /// What all stages may need for so many faces, of which one tile has at most `fullest`, if the
    /// mesh goes to a file. Extraction refuses to start without it.
    pub(crate) fn analysis_bytes(faces: u64, fullest: u64, threads: usize) -> u64 {
        faces * Self::ANALYSIS_BYTES + faces.min(fullest * threads as u64) * Self::WORKING_BYTES
    }

    /// What a mesh in memory needs besides, as the faces near one a voxel: noise is not simplified.
    pub(crate) fn fine_mesh_bytes(faces: u64, voxels: u64) -> u64 {
        const NOISE_BYTES: u64 = 44;
        faces * (NOISE_BYTES * faces.min(voxels) / voxels.max(1))
    }

    pub(crate) fn extract(domain: Domain) -> Result<Self> {
        let tiling = Tiling::new(domain.shape());
        let tiles = (0..tiling.len()).map(|index| tiling.tile(index));
        let counts = count_tiles(domain);
        let mut starts = vec![0];
        for count in counts.iter().map(|c| c.surfels).chain(counts.iter().map(|c| c.caps)) {
            starts.push(starts[starts.len() - 1] + count);
        }
        let total = starts[starts.len() - 1];
        if total > Self::MAX_FACES {
            return Err(Error::TooLarge(format!(
                "{total} surfels are more than the {} that one process can analyse",
                Self::MAX_FACES
            )));
        }
        let fullest = counts.iter().map(|count| count.surfels).max().unwrap_or(0);
        let bytes =
            Self::analysis_bytes(total as u64, fullest as u64, rayon::current_num_threads());
        crate::memory::require(bytes, || format!("{total} surfels"))?;
        let mut faces = zeroed::<Surfel>(total)?;
        let mut surfels = split_at_starts(&mut faces, &starts);
        let caps = surfels.split_off(tiling.len());
        parallel::for_each(tiles.zip(surfels).zip(caps), |((tile, surfels), caps)| {
            extract::fill_tile(domain, tile, surfels, caps);
        });
        let is_closed = Direction::ALL.into_iter().any(|side| !domain.is_open(side));
        let (neighbours, closed_shape) = (Vec::new(), is_closed.then(|| domain.shape()));
        let mut surface = Self { tiling, starts, faces, neighbours, crossings: None, closed_shape };
        surface.neighbours = adjacency::link(domain, &surface)?;
        Ok(surface)
    }

    /// Gives each surfel its crossing. `inside` is the volume that both come from.
    pub(crate) fn set_crossings(
        &mut self,
        inside: &BitVolume,
        crossings: &Crossings,
    ) -> Result<()> {
        let mut offsets = zeroed(self.len())?;
        let chunks =
            offsets.chunks_mut(parallel::LIGHT_CHUNK).zip(self.faces.chunks(parallel::LIGHT_CHUNK));
        parallel::for_each(chunks, |(offsets, surfels)| {
            offsets
                .iter_mut()
                .zip(surfels)
                .for_each(|(offset, &surfel)| *offset = crossings.offset(inside, surfel));
        });
        self.crossings = Some(offsets);
        Ok(())
    }

    /// The same from what [`Crossings::offset`] gave for each surfel.
    pub(crate) fn restore_crossings(&mut self, offsets: Vec<i8>) {
        self.crossings = Some(offsets);
    }

    /// Whether [`point`](Self::point) comes from grey values.
    #[inline]
    pub(crate) fn has_crossings(&self) -> bool {
        self.crossings.is_some()
    }

    /// Where the surface passes between a surfel's two voxels, in voxel indices. Without grey values,
    /// and for a cap, that is its centre.
    #[inline]
    pub(crate) fn point(&self, id: SurfelId) -> [f64; 3] {
        let surfel = self.faces[id.index()];
        let offset = self.crossings.as_ref().and_then(|offsets| offsets.get(id.index()));
        let outwards = offset.map_or(0.0, |&offset| f64::from(offset) / crossings::STEPS);
        add(surfel.centre(), scale(surfel.direction().vector(), outwards))
    }

    /// The number of surfels, caps left out.
    #[inline]
    pub(crate) fn len(&self) -> usize {
        self.starts[self.tiling.len()]
    }

    /// The numbers of all surfels, caps left out.
    pub(crate) fn ids(&self) -> IdRange<SurfelId> {
        IdRange::new(0..self.len())
    }

    #[inline]
    pub(crate) fn is_cap(&self, face: SurfelId) -> bool {
        face.index() >= self.len()
    }

    #[inline]
    pub(crate) fn surfels(&self) -> &TiSlice<SurfelId, Surfel> {
        TiSlice::from_ref(&self.faces[..self.len()])
    }

    /// The surfels followed by the caps: a closed surface.
    #[inline]
    pub(crate) fn faces(&self) -> &TiSlice<SurfelId, Surfel> {
        TiSlice::from_ref(&self.faces)
    }

    /// For each face, the face across each of its edges, in the order of
    /// [`Direction::sides`](crate::lattice::Direction::sides).
    /// Inside voxels that share only an edge are joined.
    #[inline]
    pub(crate) fn neighbours(&self) -> &TiSlice<SurfelId, [SurfelId; 4]> {
        TiSlice::from_ref(bytemuck::cast_slice(&self.neighbours))
    }

    pub(crate) fn tiling(&self) -> Tiling {
        self.tiling
    }

    /// The numbers of one tile's surfels.
    pub(crate) fn tile_range(&self, tile: usize) -> IdRange<SurfelId> {
        IdRange::new(self.starts[tile]..self.starts[tile + 1])
    }

    /// The numbers of one tile's caps.
    pub(crate) fn cap_range(&self, tile: usize) -> IdRange<SurfelId> {
        self.tile_range(self.tiling.len() + tile)
    }

    /// Cuts one value a surfel into one slice a tile, for parallel work.
    pub(crate) fn split_by_tile<'a, T>(&self, values: &'a mut [T]) -> Vec<&'a mut [T]> {
        split_at_starts(values, &self.starts[..=self.tiling.len()])
    }

    /// The number of a surfel or cap, if the surface has it.
    pub(crate) fn find(&self, face: Surfel) -> Option<SurfelId> {
        let tile = self.tiling.index_of(face.voxel().map(|c| c as usize));
        [self.tile_range(tile), self.cap_range(tile)]
            .into_iter()
            .find_map(|range| Some(range.at(range.of(self.faces()).binary_search(&face).ok()?)))
    }
}

fn split_at_starts<'a, T>(mut values: &'a mut [T], starts: &[usize]) -> Vec<&'a mut [T]> {
    let next = |ends: &[usize]| {
        let (head, tail) = std::mem::take(&mut values).split_at_mut(ends[1] - ends[0]);
        values = tail;
        head
    };
    starts.windows(2).map(next).collect()
}
