//! The fixed grid that cuts all work into pieces, whatever the thread count.

/// Side of a tile in voxels: one word of a row.
pub(crate) const TILE: usize = 64;

/// The voxels `start..end` of one tile.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Tile {
    pub start: [usize; 3],
    pub end: [usize; 3],
}

/// The tiles of a volume, numbered with x fastest.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Tiling {
    shape: [usize; 3],
    counts: [usize; 3],
}

impl Tiling {
    pub(crate) fn new(shape: [usize; 3]) -> Self {
        Self { shape, counts: shape.map(|side| side.div_ceil(TILE)) }
    }

    pub(crate) fn len(&self) -> usize {
        self.counts.iter().product()
    }

    pub(crate) fn tile(&self, index: usize) -> Tile {
        let [across, down, _] = self.counts;
        let start =
            [index % across, index / across % down, index / (across * down)].map(|i| i * TILE);
        Tile { start, end: std::array::from_fn(|k| (start[k] + TILE).min(self.shape[k])) }
    }

    /// The number of the tile that holds `voxel`.
    pub(crate) fn index_of(&self, voxel: [usize; 3]) -> usize {
        let [x, y, z] = voxel.map(|c| c / TILE);
        (z * self.counts[1] + y) * self.counts[0] + x
    }
}
