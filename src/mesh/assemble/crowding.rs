//! Finds the vertices that coincide, and the triangles without area, in a file's numbers.

use crate::lattice::vector::{cross, dot, sub};
use crate::mesh::float::narrow;
use crate::mesh::output::{ChunkTriangle, Mesh, Precision};
use rayon::prelude::*;
use std::sync::atomic::{AtomicU64, Ordering::Relaxed};

/// Some readers merge vertices that agree to this, whatever the unit.
pub(super) const MERGE_DISTANCE: f64 = 1e-8;

/// A triangle has no area if an angle's squared sine is this small: a sine of about one 32-bit
/// rounding. Lower passes triangles that a reader finds flat; higher jitters sound slivers.
const DEGENERATE_SINE_SQUARED: f64 = 1e-14;

/// A point as the coarsest format that can hold the mesh gives it.
#[inline]
fn rounded(mesh: &Mesh, point: [f32; 3]) -> [f64; 3] {
    let point = point.map(f64::from);
    match mesh.precision {
        Precision::Double => point,
        _ => narrow(mesh.frame.point(point)).map(f64::from),
    }
}

#[inline]
pub(super) fn scramble(key: u64) -> u64 {
    let key = (key ^ key >> 32).wrapping_mul(0x9e37_79b9_7f4a_7c15);
    (key ^ key >> 29).wrapping_mul(0xbf58_476d_1ce4_e5b9)
}

/// The vertices that share a position. Two bitmaps of hashes leave few to sort.
pub(super) fn coincident_vertices(mesh: &Mesh, allow_for_merging: bool) -> Vec<u32> {
    // Sixteen bits a vertex make about one in sixteen a suspect.
    let words = mesh.vertex_count() / 4 + 1;
    let keys = || {
        mesh.chunks.par_iter().flat_map_iter(|chunk| (chunk.first..).zip(&chunk.points)).map(
            |(vertex, &point)| {
                let key = rounded(mesh, point).map(|c| match allow_for_merging {
                    true if c.abs() < 1.0 => {
                        (c / MERGE_DISTANCE).round_ties_even() * MERGE_DISTANCE + 0.0
                    }
                    _ => c + 0.0,
                });
                let hash = key.iter().fold(0, |hash, c| scramble(hash ^ c.to_bits()));
                (hash, vertex)
            },
        )
    };
    let slot = |hash: u64| ((((hash >> 32) * words as u64) >> 32) as usize, 1 << (hash >> 26 & 63));
    let bitmap = || (0..words).into_par_iter().map(|_| AtomicU64::new(0)).collect::<Vec<_>>();
    let (once, twice) = (bitmap(), bitmap());
    keys().for_each(|(hash, _)| {
        let (word, bit) = slot(hash);
        if once[word].fetch_or(bit, Relaxed) & bit != 0 {
            twice[word].fetch_or(bit, Relaxed);
        }
    });
    drop(once);
    let is_suspect =
        |&(hash, _): &(u64, u32)| twice[slot(hash).0].load(Relaxed) & slot(hash).1 != 0;
    let mut suspects: Vec<_> = keys().filter(is_suspect).collect();
    suspects.par_sort_unstable();
    // Either may be pinned to the border, so both move.
    let equal = suspects.windows(2).filter(|pair| pair[0].0 == pair[1].0);
    equal.flat_map(|pair| [pair[0].1, pair[1].1]).collect()
}

/// The vertices of triangles that have no area.
pub(super) fn degenerate_corners(mesh: &Mesh) -> Vec<u32> {
    let triangles = mesh.chunks.par_iter().flat_map_iter(|chunk| {
        let points: Vec<_> = chunk.points.iter().map(|&point| rounded(mesh, point)).collect();
        let is_flat = move |triangle: &ChunkTriangle| {
            let [a, b, c] = [0, 1, 2].map(|k| match points.get(triangle.vertices[k] as usize) {
                Some(&point) => point,
                None => rounded(mesh, mesh.point(chunk.numbers(triangle)[k])),
            });
            let (u, v) = (sub(b, a), sub(c, a));
            dot(cross(u, v), cross(u, v)) <= DEGENERATE_SINE_SQUARED * dot(u, u) * dot(v, v)
        };
        let flat =
            chunk.triangles.iter().filter(is_flat).take_while(|_| !chunk.triangles.is_lost());
        flat.map(|triangle| chunk.numbers(&triangle))
    });
    triangles.flatten_iter().collect()
}
