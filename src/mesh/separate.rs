//! Keeps vertices apart and triangles open after rounding to a file's numbers.
//!
//! Readers of STL know a vertex only by its position, so two that round to one would tear the mesh.

use super::triangles::{Mesh, Precision};
use super::umbrella::narrow;
use crate::error::Result;
use crate::lattice::vector::{cross, dot, sub};
use crate::progress::Progress;
use rayon::prelude::*;
use std::sync::atomic::{AtomicU64, Ordering::Relaxed};

/// Some readers merge vertices that agree to this, whatever the unit.
const MERGED: f64 = 1e-8;

/// The coarsest rounding, in voxels, that is good enough, and that still can keep vertices apart.
const FINE: f64 = 1.0 / 128.0;
const COARSE: f64 = 1.0 / 8.0;

/// Each round leaves only what collides anew by chance.
const ROUNDS: u64 = 64;

/// Moves the few vertices that need it by a rounding step or two, and sets the mesh's precision.
pub(super) fn separate(mesh: &mut Mesh, shape: [usize; 3], progress: &dyn Progress) -> Result<()> {
    let ends = shape.map(|side| side as f64 - 0.5);
    let corner =
        |k: usize| std::array::from_fn(|axis| if k >> axis & 1 == 0 { -0.5 } else { ends[axis] });
    let largest =
        (0..8).flat_map(|k| mesh.frame.point(corner(k))).map(f64::abs).fold(0.0, f64::max);
    let voxel = mesh.frame.spacing.into_iter().fold(f64::INFINITY, f64::min);
    let rounding = (largest * f64::from(f32::EPSILON)).max(f32::MIN_POSITIVE.into()) / voxel;
    mesh.precision = match rounding {
        _ if largest > f32::MAX.into() => Precision::Double,
        ..=FINE => Precision::Single,
        ..=COARSE => Precision::CoarseSingle,
        _ => Precision::Double,
    };
    let merges = MERGED / voxel <= COARSE;
    let mut step = ends.into_iter().fold(1024.0, f64::max) * f64::from(f32::EPSILON);
    if mesh.precision != Precision::Double {
        step = step.max(rounding).max(if merges { MERGED / voxel } else { 0.0 });
    }
    for round in 0..ROUNDS {
        let mut faulty = duplicates(mesh, merges);
        faulty.extend(flattened(mesh));
        if faulty.is_empty() {
            return Ok(());
        }
        for vertex in faulty {
            let (part, at) = mesh.locate(vertex);
            let point = &mut mesh.parts[part].points[at];
            let chance = scramble(u64::from(vertex) << 8 | round);
            for axis in 0..3 {
                let (c, way) = (f64::from(point[axis]), (chance >> (16 * axis)) as i16);
                // A vertex of a cap stays in the border.
                if c != -0.5 && c != ends[axis] {
                    point[axis] = (c + 1.5 * step * f64::from(way) / 32768.0) as f32;
                }
            }
        }
        progress.step(0)?;
    }
    // There is no room for so many vertices among the 32-bit numbers here.
    mesh.precision = Precision::Double;
    Ok(())
}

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
fn scramble(key: u64) -> u64 {
    let key = (key ^ key >> 32).wrapping_mul(0x9e37_79b9_7f4a_7c15);
    (key ^ key >> 29).wrapping_mul(0xbf58_476d_1ce4_e5b9)
}

/// The vertices that share a position. Two bitmaps of hashes leave few to sort.
fn duplicates(mesh: &Mesh, merges: bool) -> Vec<u32> {
    let words = mesh.vertex_count() / 4 + 1;
    let keys = || {
        mesh.parts.par_iter().flat_map_iter(|part| (part.first..).zip(&part.points)).map(
            |(vertex, &point)| {
                let key = rounded(mesh, point).map(|c| match merges {
                    true if c.abs() < 1.0 => (c / MERGED).round_ties_even() * MERGED + 0.0,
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
fn flattened(mesh: &Mesh) -> Vec<u32> {
    let triangles = mesh.parts.par_iter().flat_map_iter(|part| {
        let points: Vec<_> = part.points.iter().map(|&point| rounded(mesh, point)).collect();
        let is_flat = move |vertices: &[u32; 3]| {
            let [a, b, c] =
                vertices.map(|vertex| match points.get(vertex.wrapping_sub(part.first) as usize) {
                    Some(&point) => point,
                    None => rounded(mesh, mesh.point(vertex)),
                });
            let (u, v) = (sub(b, a), sub(c, a));
            dot(cross(u, v), cross(u, v)) <= 1e-14 * dot(u, u) * dot(v, v)
        };
        part.triangles.iter().map(|&(vertices, _)| vertices).filter(is_flat)
    });
    triangles.flatten_iter().collect()
}
