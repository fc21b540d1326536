//! A region seen along its main axis, where it is mostly one height over each pixel.
//!
//! A *pixel* is a row of voxels along that axis, and a *column* a row of voxel corners. A column is
//! blocked where the region overhangs itself or ends.

use crate::lattice::Direction;
use crate::mesh::umbrella::VoxelCorner;
use crate::surface::{Surfel, SurfelId};
use crate::volume::TILE;

/// Columns on each side of a tile.
pub(super) const SIDE: usize = TILE + 1;

/// A bit for each pixel or column. Column `x` is at the low corner of pixel `x`.
pub(super) type BitRows = [u128; SIDE + 1];

/// The faces of one region in one tile.
pub(super) struct HeightField {
    pub up: Direction,
    /// The axes that `x` and `y` run along.
    pub axes: [usize; 2],
    /// The face that looks `up` over each covered pixel.
    pub tops: Vec<SurfelId>,
    covered: BitRows,
    blocked: BitRows,
    /// For each direction, the columns of a face's corners less that of its pixel.
    corners: [[usize; 4]; 8],
}

impl HeightField {
    pub(super) fn new() -> Self {
        let (up, empty) = (Direction::ALL[0], [0; SIDE + 1]);
        let tops = vec![SurfelId::default(); SIDE * SIDE];
        Self { up, axes: [0; 2], tops, covered: empty, blocked: empty, corners: [[0; 4]; 8] }
    }

    pub(super) fn reset(&mut self, normal: [f64; 3]) {
        let larger = |a: usize, b: usize| if normal[b].abs() > normal[a].abs() { b } else { a };
        let axis = larger(larger(0, 1), 2);
        self.up = Direction::new(axis, normal[axis] > 0.0);
        self.axes = [(axis + 1) % 3, (axis + 2) % 3];
        (self.covered, self.blocked) = ([0; SIDE + 1], [0; SIDE + 1]);
        for (way, k) in Direction::ALL.into_iter().flat_map(|way| (0..4).map(move |k| (way, k))) {
            let point = VoxelCorner::of(Surfel::new([0; 3], way), k).0;
            self.corners[way.index()][usize::from(k)] =
                usize::from(point[self.axes[1]]) * SIDE + usize::from(point[self.axes[0]]);
        }
    }

    #[inline]
    fn pixel(&self, face: Surfel) -> (usize, usize) {
        let voxel = face.voxel();
        (voxel[self.axes[0]] as usize % TILE, voxel[self.axes[1]] as usize % TILE)
    }

    /// The columns `y · SIDE + x` of the four corners of `face`.
    #[inline]
    pub(super) fn columns(&self, face: Surfel) -> [usize; 4] {
        let (x, y) = self.pixel(face);
        let (first, [a, b, c, d]) = (y * SIDE + x, self.corners[face.direction().index() & 7]);
        [first + a, first + b, first + c, first + d]
    }

    /// Adds a face. Bit `k` of `ends` says that the region, or the run, ends at its side `k`.
    #[inline]
    pub(super) fn add(&mut self, id: SurfelId, face: Surfel, ends: u8) {
        let (x, y) = self.pixel(face);
        let bit = u128::from(u64::from(face.direction() == self.up) << x);
        let overhangs = self.covered[y] & bit != 0 || face.direction() == self.up.opposite();
        self.covered[y] |= bit;
        let top = &mut self.tops[y * SIDE + x];
        *top = std::hint::select_unpredictable(bit != 0, id, *top);
        if overhangs || ends != 0 {
            // Side `k` runs from corner `k` to corner `k + 1`.
            let corners = if overhangs { 0b1111 } else { ends | ends << 1 | ends >> 3 };
            for (k, column) in self.columns(face).into_iter().enumerate() {
                self.blocked[column / SIDE] |= u128::from(corners >> k & 1) << (column % SIDE);
            }
        }
    }

    /// The columns round which the region is a plain height field. The voxel corners of any
    /// rectangle of them can be merged into one vertex without changing the topology.
    pub(super) fn plain(&self) -> BitRows {
        let mut plain = [0; SIDE + 1];
        for (y, row) in plain.iter_mut().enumerate().skip(1) {
            let both = self.covered[y] & self.covered[y - 1];
            *row = both & both << 1 & !self.blocked[y];
        }
        plain
    }
}

/// The columns whose eight neighbours are in `rows` too.
pub(super) fn eroded(rows: &BitRows) -> BitRows {
    let mut inner = [0; SIDE + 1];
    for (row, three) in inner[1..].iter_mut().zip(rows.windows(3)) {
        let all = three[0] & three[1] & three[2];
        *row = all & all << 1 & all >> 1;
    }
    inner
}
