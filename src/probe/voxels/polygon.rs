//! Separating polygons in twelve bytes each, and their union over all tiles.

use super::orthant::Orthant;
use crate::lattice::vector::{add, sub};
use crate::probe::Parallelepiped;
use crate::probe::corners::Corners;
use crate::probe::edges::Edges;
use crate::volume::Tiling;
use rayon::prelude::*;

/// A triangle or parallelogram with a vertex on a lattice corner. Equal polygons have equal bytes.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) struct Polygon {
    /// The least such vertex as z, y, x, raised by `BIAS`. The top bit of x marks a parallelogram.
    anchor: [u16; 3],
    /// From the anchor to the next vertex and to the last, in half voxels.
    edges: [[i8; 3]; 2],
}

/// Keeps corners beyond a closed border positive; `MAX_SIDE + 2 * BIAS` is below `QUAD`.
const BIAS: i32 = 128;
const QUAD: u16 = 1 << 15;

impl Polygon {
    /// The polygon of the parallelepiped under the voxel `top`, moved onto the lattice corners.
    pub(super) fn separating(
        top: [i32; 3],
        orthant: Orthant,
        edges: &Edges,
        corners: Corners,
    ) -> Self {
        let cell = Parallelepiped { top: [0; 3], edges: edges.vectors };
        let (points, count) = cell.doubled_polygon(corners);
        let points = points.map(|point| orthant.apply(point).map(|c| c as i32));
        let is_whole = |k: &usize| points[*k].iter().all(|c| c % 2 == 0);
        let first = (0..count).filter(is_whole).min_by_key(|&k| points[k]).unwrap_or(0);
        let edge = |k: usize| sub(points[(first + k) % count], points[first]).map(|c| c as i8);
        let mut edges = [edge(1), edge(count - 1)];
        if orthant.is_mirrored() {
            edges.swap(0, 1);
        }
        // Corner `c` is the point `c + ½`, which is σ/2 from the voxel that stands for it.
        let signs = orthant.apply([1; 3]);
        let [x, y, z] = [0, 1, 2]
            .map(|k| (top[k] + points[first][k] / 2 - i32::from(signs[k] < 0) + BIAS) as u16);
        Self { anchor: [z, y, if count == 4 { x | QUAD } else { x }], edges }
    }

    fn anchor(self) -> [i32; 3] {
        let [z, y, x] = self.anchor;
        [x & !QUAD, y, z].map(|c| i32::from(c) - BIAS)
    }

    /// 3 or 4.
    #[inline]
    pub(crate) fn vertex_count(self) -> usize {
        3 + usize::from(self.anchor[2] & QUAD != 0)
    }

    /// The vertices in voxel indices, anticlockwise seen from outside.
    #[inline]
    pub(crate) fn vertices(self) -> impl ExactSizeIterator<Item = [f64; 3]> {
        let (first, count) = (self.anchor(), self.vertex_count());
        let [next, last] = self.edges.map(|edge| edge.map(i32::from));
        let third = if count == 4 { add(next, last) } else { last };
        let offsets = [[0; 3], next, third, last].into_iter().take(count);
        let doubled = first.map(|c| 2 * c + 1);
        offsets.map(move |offset| add(doubled, offset).map(|c| f64::from(c) / 2.0))
    }
}

/// The distinct polygons of a volume, in an order that no thread count changes.
#[derive(Debug, Default)]
pub(crate) struct Polygons {
    lists: Vec<Vec<Polygon>>,
}

impl Polygons {
    /// Joins, in place, the sorted lists that probing gave for each tile of a volume of `shape`.
    pub(crate) fn merge(shape: [usize; 3], mut lists: Vec<Vec<Polygon>>) -> Self {
        let tiling = Tiling::new(shape);
        let home = |polygon: &Polygon| {
            let anchor = polygon.anchor();
            tiling.index_of([0, 1, 2].map(|k| (anchor[k].max(0) as usize).min(shape[k] - 1)))
        };
        // Two tiles can only share a polygon that is away from home in at least one of them.
        let leave = |(tile, list): (usize, &mut Vec<Polygon>)| {
            list.extract_if(.., |polygon| home(polygon) != tile).collect::<Vec<_>>()
        };
        let mut strays: Vec<_> = lists.par_iter_mut().enumerate().flat_map_iter(leave).collect();
        strays.par_sort_unstable();
        strays.dedup();
        let is_new = |polygon: &&Polygon| lists[home(polygon)].binary_search(polygon).is_err();
        let chunks = strays.par_chunks(1 << 14);
        let new: Vec<_> = chunks.map(|c| c.iter().filter(is_new).copied().collect()).collect();
        lists.extend(new);
        Self { lists }
    }

    /// All polygons, in pieces that can be encoded in parallel.
    pub(crate) fn lists(&self) -> &[Vec<Polygon>] {
        &self.lists
    }
}
