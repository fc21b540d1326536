//! Finds the triangles of a finished mesh that pass through others.
//!
//! | step | module | afterwards |
//! |---|---|---|
//! | 1. List each triangle in the bins that it may touch | here | two triangles that meet share a bin |
//! | 2. In each bin, pair the triangles whose boxes overlap | [`pairs`] | they are such a pair |
//! | 3. Test each pair | [`predicate`] | the answer is exact, in voxel indices |

mod pairs;
mod predicate;

use super::float::widen;
use super::output::{Mesh, MeshChunk};
use crate::error::Result;
use crate::lattice::vector::{cross, dot, sub};
use crate::progress::Progress;
use pairs::{BIN, BinBox, for_each_overlap};
use predicate::GridTriangle;
use rayon::prelude::*;
use rustc_hash::FxHashMap;

/// The first bin starts this far before voxel 0, so the border and the seams of tiles are not where
/// bins meet, and their triangles are listed once.
const LEAD: f32 = 4.0;

/// The triangles of one chunk that are in one bin.
struct BinPart {
    bin: [u16; 3],
    chunk: u32,
    triangles: Vec<u32>,
}

/// A triangle's chunk, and its place there.
pub(super) type TrianglePlace = [u32; 2];

/// In rising order, each once.
pub(super) fn intersecting_triangles(
    mesh: &Mesh,
    progress: &dyn Progress,
) -> Result<Vec<TrianglePlace>> {
    let chunks = mesh.chunks.par_iter().enumerate();
    let mut parts: Vec<_> =
        chunks.flat_map_iter(|(at, chunk)| bin_parts(mesh, at as u32, chunk)).collect();
    parts.par_sort_unstable_by_key(|part| (part.bin, part.chunk));
    let search = |parts| progress.step(0).map(|()| search_bin(mesh, parts));
    let found: Result<Vec<_>> = parts.par_chunk_by(|a, b| a.bin == b.bin).map(search).collect();
    let mut found = found?.concat();
    found.sort_unstable();
    found.dedup();
    Ok(found)
}

#[inline]
fn bounds([a, b, c]: [[f32; 3]; 3]) -> [[f32; 3]; 2] {
    let (mut low, mut high) = (a, a);
    for point in [b, c] {
        for k in 0..3 {
            low[k] = if point[k] < low[k] { point[k] } else { low[k] };
            high[k] = if point[k] > high[k] { point[k] } else { high[k] };
        }
    }
    [low, high]
}

#[inline]
fn bin_start(bin: [u16; 3]) -> [f32; 3] {
    bin.map(|index| f32::from(index) * BIN - LEAD)
}

fn bin_parts(mesh: &Mesh, number: u32, chunk: &MeshChunk) -> impl Iterator<Item = BinPart> + use<> {
    let mut bins = FxHashMap::<[u16; 3], Vec<u32>>::default();
    let bin_of = |[x, y, z]: [f32; 3]| {
        [((x + LEAD) / BIN) as u16, ((y + LEAD) / BIN) as u16, ((z + LEAD) / BIN) as u16]
    };
    for (at, triangle) in (0..).zip(chunk.triangles.iter()) {
        let points = mesh.corners(chunk, &triangle);
        let [low, high] = bounds(points);
        let (low, high) = (bin_of(low), bin_of(high));
        if low == high {
            bins.entry(low).or_default().push(at);
            continue;
        }
        for (z, y) in (low[2]..=high[2]).flat_map(|z| (low[1]..=high[1]).map(move |y| (z, y))) {
            for bin in (low[0]..=high[0]).map(|x| [x, y, z]).filter(|&bin| may_touch(points, bin)) {
                bins.entry(bin).or_default().push(at);
            }
        }
    }
    bins.values_mut().for_each(Vec::shrink_to_fit);
    bins.into_iter().map(move |(bin, triangles)| BinPart { bin, chunk: number, triangles })
}

/// False only if the triangle's plane, or one upright on a side, clears the bin by a voxel.
fn may_touch(points: [[f32; 3]; 3], bin: [u16; 3]) -> bool {
    let centre = bin_start(bin).map(|c| f64::from(c + BIN / 2.0));
    let points = points.map(|point| sub(widen(point), centre));
    let side = |k: usize| sub(points[(k + 1) % 3], points[k]);
    let radius = |[x, y, z]: [f64; 3]| (x.abs() + y.abs() + z.abs()) * f64::from(BIN / 2.0 + 1.0);
    let normal = cross(side(0), side(1));
    let is_within =
        |k: usize| dot(cross(normal, side(k)), points[k]) <= radius(cross(normal, side(k)));
    dot(normal, points[0]).abs() <= radius(normal) && (0..3).all(is_within)
}

/// `parts` are all those of one bin.
fn search_bin(mesh: &Mesh, parts: &[BinPart]) -> Vec<TrianglePlace> {
    let (start, count) =
        (bin_start(parts[0].bin), parts.iter().map(|part| part.triangles.len()).sum());
    let (mut triangles, mut boxes) = (Vec::with_capacity(count), Vec::with_capacity(3 * count));
    for part in parts {
        let chunk = &mesh.chunks[part.chunk as usize];
        chunk.triangles.pick(&part.triangles).for_each(|triangle| {
            let points = mesh.corners(chunk, &triangle);
            let [low, high] = bounds(points);
            let [x, y, z] = sub(high, low);
            boxes.push(BinBox::new(sub(low, start), sub(high, start), triangles.len() as u32));
            triangles.push(GridTriangle::new(chunk.numbers(&triangle), points, x + y + z));
        });
        // Its triangles would all overlap, and the run fails anyway.
        if chunk.triangles.is_lost() {
            return Vec::new();
        }
    }
    let mut is_found = vec![false; count];
    for_each_overlap(&mut boxes, &mut |a, b| {
        if triangles[a as usize].intersects(&triangles[b as usize]) {
            (is_found[a as usize], is_found[b as usize]) = (true, true);
        }
    });
    let places = parts.iter().flat_map(|part| part.triangles.iter().map(|&at| [part.chunk, at]));
    places.zip(is_found).filter_map(|(place, is_found)| is_found.then_some(place)).collect()
}
