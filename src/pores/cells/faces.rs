//! The faces that cells share, through walls and windows alike.
//!
//! Such a face has no surfels and so no normals. But the voxel faces of a flat piece add up, as
//! vectors, to exactly its area and normal. So they are summed in small blocks, within which a face is
//! as good as flat, and the lengths of the sums are added.

use super::CellId;
use crate::error::Result;
use crate::lattice::vector::{add, length};
use crate::parallel;
use crate::pores::grid::{VoxelGrid, has_bit};
use crate::progress::Progress;
use crate::scan::VoxelBox;
use crate::volume::{BitVolume, Frame, combine};
use rustc_hash::FxHashMap;

/// The side of a block in voxels. Smaller, the roughness of a face adds to its area; larger, its bow
/// takes from it.
const BLOCK: usize = 16;

/// In physical units.
#[derive(Clone, Copy, Debug, Default, serde::Serialize, serde::Deserialize)]
pub(crate) struct SharedFace {
    /// The lower number first.
    pub cells: [CellId; 2],
    pub area: f64,
    /// The part with pore on both sides, and whether there is any.
    pub open_area: f64,
    pub is_open: bool,
    /// The sum of its area as a vector, from the first cell to the second.
    pub vector: [f64; 3],
}

impl SharedFace {
    /// One face for each two cells, sorted by those.
    pub(crate) fn joined(mut faces: Vec<Self>) -> Vec<Self> {
        faces.sort_by_key(|face| face.cells);
        faces.dedup_by(|later, kept| {
            (later.cells == kept.cells).then(|| kept.absorb(later)).is_some()
        });
        faces
    }

    fn absorb(&mut self, other: &Self) {
        (self.area, self.open_area) = (self.area + other.area, self.open_area + other.open_area);
        (self.is_open, self.vector) =
            (self.is_open | other.is_open, add(self.vector, other.vector));
    }
}

/// The signed counts of the voxel faces along each axis, of all and of the open ones.
#[derive(Default)]
struct FaceCounts {
    all: [i32; 3],
    open: [i32; 3],
    is_open: bool,
}

/// `labels` holds the cell of every voxel, the solid ones too. A voxel face counts if its lower
/// voxel is in the tiles `own`.
pub(super) fn shared_faces(
    labels: &VoxelGrid<u32>,
    solid: &BitVolume,
    own: &VoxelBox,
    frame: &Frame,
    progress: &dyn Progress,
) -> Result<Vec<SharedFace>> {
    let ([_, height, depth], areas) = (labels.shape, frame.faces());
    let [xs, ys, zs] = &own.0;
    let of_slab = |(): &mut (), slab: usize| {
        let mut counts = FxHashMap::<([u32; 2], [u16; 2]), FaceCounts>::default();
        let first = zs.start + slab * BLOCK;
        for (y, z) in VoxelBox([0..0, ys.clone(), first..zs.end.min(first + BLOCK)]).rows() {
            let rows = [(1, y, z), (0, y + 1, z), (0, y, z + 1)].into_iter().enumerate();
            for (axis, (shift, next_y, next_z)) in
                rows.filter(|&(_, (_, y, z))| y < height && z < depth)
            {
                let pairs = xs.clone().zip(
                    labels.row(y, z)[xs.start..]
                        .iter()
                        .zip(&labels.row(next_y, next_z)[xs.start + shift..]),
                );
                for (x, (&a, &b)) in
                    pairs.filter(|&(_, (&a, &b))| a != b && a.max(b) != CellId::NONE.0)
                {
                    let counts = counts
                        .entry(([a.min(b), a.max(b)], [x, y].map(|c| (c / BLOCK) as u16)))
                        .or_default();
                    let is_open = !has_bit(solid.row(y, z), x)
                        && !has_bit(solid.row(next_y, next_z), x + shift);
                    let way = if a < b { 1 } else { -1 };
                    counts.all[axis] += way;
                    counts.open[axis] += way * i32::from(is_open);
                    counts.is_open |= is_open;
                }
            }
        }
        let mut blocks: Vec<_> = counts.into_iter().collect();
        blocks.sort_unstable_by_key(|block| block.0);
        let face = |((cells, _), counts): (([u32; 2], _), FaceCounts)| {
            let [vector, open] =
                [counts.all, counts.open].map(|counts| combine(&areas, counts.map(f64::from)));
            let area = length(vector).max(length(open));
            SharedFace {
                cells: cells.map(CellId),
                area,
                open_area: length(open),
                is_open: counts.is_open,
                vector,
            }
        };
        progress.step(0).map(|()| SharedFace::joined(blocks.into_iter().map(face).collect()))
    };
    Ok(SharedFace::joined(
        parallel::map_in_turn(zs.len().div_ceil(BLOCK), || (), of_slab)?.concat(),
    ))
}
