//! Keeps vertices apart and triangles open after rounding to a file's numbers.
//!
//! Readers of STL know a vertex only by its position, so two that round to one would tear the mesh.
//!
//! 1. Choose the precision, from how coarsely 32 bits round the volume's physical positions.
//! 2. Find the vertices that coincide, and those of triangles without area, after that rounding.
//! 3. Jitter them by about a rounding step, within their caps and the border, and go back to 2.
//!
//! Where a mask leaves two voxels that touch in a corner between unknown ones, three caps hold each
//! of the two vertices there. Those alone leave the border, since they could not part within it.
//!
//! The jitter is a hash of the vertex and the round, so it is the same on every run. If the rounds
//! run out, the mesh falls back on 64 bits without a further check.

use crate::error::Result;
use crate::lattice::vector::{cross, dot, sub};
use crate::mesh::context::Confines;
use crate::mesh::float::narrow;
use crate::mesh::output::{Mesh, Precision, TriangleLabel};
use crate::progress::Progress;
use rayon::prelude::*;
use rustc_hash::FxHashMap;
use std::sync::atomic::{AtomicU64, Ordering::Relaxed};

/// Some readers merge vertices that agree to this, whatever the unit.
const MERGE_DISTANCE: f64 = 1e-8;

/// The coarsest rounding, in voxels, at which 32 bits are good enough. Higher visibly roughens flat
/// faces; lower doubles the size of the vertices in more files.
const FINE_ROUNDING: f64 = 1.0 / 128.0;

/// The coarsest rounding, in voxels, at which jitter can still keep vertices apart. Higher lets the
/// jitter fold triangles; lower refuses STL for more volumes.
const COARSE_ROUNDING: f64 = 1.0 / 8.0;

/// Each round leaves only what collides anew by chance. Fewer give up 32 bits where they would do;
/// more only cost time where they will not.
const MOST_ROUNDS: u64 = 64;

/// The largest jitter, in rounding steps. Under a half it is rounded away; more moves vertices
/// farther from their planes than needed.
const JITTER_STEPS: f64 = 1.5;

/// A rounding step is at least that at this index, in voxels. Lower opens triangles of small volumes
/// too little to pass [`DEGENERATE_SINE_SQUARED`]; higher moves vertices farther than needed.
const LEAST_EXTENT: f64 = 1024.0;

/// A triangle has no area if an angle's squared sine is this small: a sine of about one 32-bit
/// rounding. Lower passes triangles that a reader finds flat; higher jitters sound slivers.
const DEGENERATE_SINE_SQUARED: f64 = 1e-14;

/// Moves the few vertices that need it by a rounding step or two, and sets the mesh's precision.
pub(crate) fn separate_vertices(
    mesh: &mut Mesh,
    confines: Confines,
    progress: &dyn Progress,
) -> Result<()> {
    let ends = confines.shape().map(|side| side as f64 - 0.5);
    let corner =
        |k: usize| std::array::from_fn(|axis| if k >> axis & 1 == 0 { -0.5 } else { ends[axis] });
    let largest =
        (0..8).flat_map(|k| mesh.frame.point(corner(k))).map(f64::abs).fold(0.0, f64::max);
    let voxel = mesh.frame.spacing.into_iter().fold(f64::INFINITY, f64::min);
    let rounding = (largest * f64::from(f32::EPSILON)).max(f32::MIN_POSITIVE.into()) / voxel;
    mesh.precision = match rounding {
        _ if largest > f32::MAX.into() => Precision::Double,
        ..=FINE_ROUNDING => Precision::Single,
        ..=COARSE_ROUNDING => Precision::CoarseSingle,
        _ => Precision::Double,
    };
    // Voxels so small that merging would take in whole features are past saving.
    let allow_for_merging = MERGE_DISTANCE / voxel <= COARSE_ROUNDING;
    let mut step = ends.into_iter().fold(LEAST_EXTENT, f64::max) * f64::from(f32::EPSILON);
    if mesh.precision != Precision::Double {
        step = step.max(rounding).max(if allow_for_merging { MERGE_DISTANCE / voxel } else { 0.0 });
    }
    let mut on_caps = None;
    for round in 0..MOST_ROUNDS {
        let mut faulty = coincident_vertices(mesh, allow_for_merging);
        let coincident = faulty.len();
        faulty.extend(degenerate_corners(mesh));
        if faulty.is_empty() {
            return Ok(());
        }
        let on_caps = on_caps.get_or_insert_with(|| cap_axes(mesh));
        for (k, vertex) in faulty.into_iter().enumerate() {
            let (chunk, at) = mesh.locate(vertex);
            let point = &mut mesh.chunks[chunk].points[at];
            let chance = scramble(u64::from(vertex) << 8 | round);
            let on_caps = on_caps.get(&vertex).copied().unwrap_or_default();
            let in_border = confines.border_axes(*point);
            let is_held = [0, 1, 2].map(|axis| on_caps[axis] || in_border[axis]);
            let is_pinched = k < coincident && is_held == [true; 3];
            for axis in (0..3).filter(|&axis| is_pinched || !is_held[axis]) {
                let way = f64::from((chance >> (16 * axis)) as i16);
                point[axis] = (f64::from(point[axis]) + JITTER_STEPS * step * way / 32768.0) as f32;
            }
        }
        progress.step(0)?;
    }
    // There is no room for so many vertices among the 32-bit numbers here.
    mesh.precision = Precision::Double;
    Ok(())
}

/// For each vertex of a cap, the axes that its caps are square to. The border alone does not tell,
/// because a cap can reach past the voxel faces that it stands for.
fn cap_axes(mesh: &Mesh) -> FxHashMap<u32, [bool; 3]> {
    let mut axes = FxHashMap::<u32, [bool; 3]>::default();
    let triangles = mesh.chunks.iter().flat_map(|chunk| &chunk.triangles);
    for cap in triangles.filter(|triangle| triangle.label == TriangleLabel::CAP) {
        let [a, b, c] = cap.vertices.map(|vertex| mesh.point(vertex));
        let mut level = (0..3).filter(|&axis| a[axis] == b[axis] && a[axis] == c[axis]);
        if let (Some(axis), None) = (level.next(), level.next()) {
            cap.vertices
                .into_iter()
                .for_each(|vertex| axes.entry(vertex).or_default()[axis] = true);
        }
    }
    axes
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
fn coincident_vertices(mesh: &Mesh, allow_for_merging: bool) -> Vec<u32> {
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
fn degenerate_corners(mesh: &Mesh) -> Vec<u32> {
    let triangles = mesh.chunks.par_iter().flat_map_iter(|chunk| {
        let points: Vec<_> = chunk.points.iter().map(|&point| rounded(mesh, point)).collect();
        let is_flat = move |vertices: &[u32; 3]| {
            let [a, b, c] = vertices.map(|vertex| {
                match points.get(vertex.wrapping_sub(chunk.first) as usize) {
                    Some(&point) => point,
                    None => rounded(mesh, mesh.point(vertex)),
                }
            });
            let (u, v) = (sub(b, a), sub(c, a));
            dot(cross(u, v), cross(u, v)) <= DEGENERATE_SINE_SQUARED * dot(u, u) * dot(v, v)
        };
        chunk.triangles.iter().map(|triangle| triangle.vertices).filter(is_flat)
    });
    triangles.flatten_iter().collect()
}
