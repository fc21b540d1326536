//! Separating polygons in twelve bytes each, and their union over all tiles.

use super::orthant::Orthant;
use crate::lattice::vector::{add, dot, scale, sub};
use crate::probe::corners::Outline;
use crate::probe::edges::Edges;
use crate::volume::Tiling;
use rayon::prelude::*;

/// A triangle or parallelogram with a vertex on a lattice corner. Equal polygons have equal bytes.
#[derive(Clone, Copy, Debug, PartialEq, Eq, bytemuck::Pod, bytemuck::Zeroable)]
#[repr(C)]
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
    /// The `outline` in the parallelepiped under the voxel `top`, moved onto the lattice corners.
    pub(super) fn separating(
        top: [i32; 3],
        orthant: Orthant,
        edges: &Edges,
        outline: &Outline,
    ) -> Self {
        let turn = |k: usize| orthant.apply(edges.vectors[k]);
        let [a, b, c] = [turn(0), turn(1), turn(2)];
        // In half voxels from the top.
        let (mut points, mut least, count) = ([[0; 3]; 4], (i64::MAX, 0), outline.points().len());
        for (k, &[i, j, l]) in outline.points().iter().enumerate() {
            let part = |edge, halves: u8| scale(edge, i64::from(halves) - 2);
            points[k] = add(add(part(a, i), part(b, j)), part(c, l));
            if (i | j | l) % 2 == 0 {
                least = least.min((dot(points[k], [1, 1 << 8, 1 << 16]), k));
            }
        }
        let first = least.1;
        let edge = |k: usize| {
            let [x, y, z] = sub(points[if k < count { k } else { k - count }], points[first]);
            [x as i8, y as i8, z as i8]
        };
        let (next, last) = (edge(first + 1), edge(first + count - 1));
        // Corner `c` is the point `c + ½`, which is σ/2 from the voxel that stands for it.
        let signs = orthant.apply([1; 3]);
        let corner = |k: usize| {
            (top[k] + points[first][k] as i32 / 2 - i32::from(signs[k] < 0) + BIAS) as u16
        };
        Self {
            anchor: [corner(2), corner(1), if count == 4 { corner(0) | QUAD } else { corner(0) }],
            edges: if orthant.is_mirrored() { [last, next] } else { [next, last] },
        }
    }

    /// Orders polygons by their anchor's z first.
    #[inline]
    pub(crate) fn key(&self) -> u128 {
        let ([z, y, x], [[a, b, c], [d, e, f]]) = (self.anchor, self.edges);
        let edges = u64::from_le_bytes(bytemuck::cast([a, b, c, d, e, f, 0, 0]));
        u128::from(u64::from(z) << 32 | u64::from(y) << 16 | u64::from(x)) << 64 | u128::from(edges)
    }

    /// The same in a volume where this one's first voxel is `origin`.
    pub(crate) fn moved(self, [x, y, z]: [u16; 3]) -> Self {
        Self { anchor: add(self.anchor, [z, y, x]), ..self }
    }

    /// The voxel under its least corner, which may lie beyond a closed border.
    pub(crate) fn anchor(self) -> [i32; 3] {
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
        strays.par_sort_unstable_by_key(Polygon::key);
        strays.dedup();
        let is_new = |polygon: &&Polygon| {
            lists[home(polygon)].binary_search_by_key(&polygon.key(), Polygon::key).is_err()
        };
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
