//! Fandisk's volumes against the nearest triangle of the mesh that they were made from.

use crate::vector::{Vector, between, cross, degrees, dot, unit};
use kiddo::{ImmutableKdTree, SquaredEuclidean};
use std::error::Error;
use std::num::NonZero;
use std::path::Path;
use voxplane::{Options, ReadOptions, Volume, analyze};

type Triangle = [Vector; 3];

/// The mesh is even, so the nearest triangle is among those with the nearest centres.
const CANDIDATES: NonZero<usize> = NonZero::new(24).unwrap();

fn normal([a, b, c]: Triangle) -> Vector {
    unit(cross(between(a, b), between(a, c)))
}

fn squared_distance(point: Vector, triangle: Triangle) -> f64 {
    let edges = [0, 1, 2]
        .map(|k| (between(triangle[k], triangle[(k + 1) % 3]), between(triangle[k], point)));
    let up = normal(triangle);
    if edges.iter().all(|&(edge, way)| dot(cross(edge, way), up) >= 0.0) {
        return dot(edges[0].1, up).powi(2);
    }
    let to_edge = |(edge, way): (Vector, Vector)| {
        let along = (dot(edge, way) / dot(edge, edge)).clamp(0.0, 1.0);
        let gap = between(edge.map(|c| c * along), way);
        dot(gap, gap)
    };
    edges.map(to_edge).into_iter().fold(f64::INFINITY, f64::min)
}

fn box_centre(points: impl Iterator<Item = Vector> + Clone) -> Vector {
    let end = |k: usize, pick: fn(f64, f64) -> f64| {
        points.clone().map(|point| point[k]).reduce(pick).unwrap_or(0.0)
    };
    [0, 1, 2].map(|k| end(k, f64::min).midpoint(end(k, f64::max)))
}

/// A binary STL file, with its (y, z, x) as the volume's (x, y, z).
fn read_mesh(path: &Path) -> Result<Vec<Triangle>, Box<dyn Error>> {
    let bytes = std::fs::read(path).map_err(|cause| format!("{}: {cause}", path.display()))?;
    let triangle = |record: &[u8; 50]| {
        let words = record.as_chunks::<4>().0;
        [3, 6, 9].map(|at| [1, 2, 0].map(|k| f64::from(f32::from_le_bytes(words[at + k]))))
    };
    Ok(bytes.get(84..).unwrap_or_default().as_chunks().0.iter().map(triangle).collect())
}

pub fn report(folder: &Path) -> Result<(), Box<dyn Error>> {
    let mesh = read_mesh(&folder.join("fandisk.stl"))?;
    let from = box_centre(mesh.iter().flatten().copied());
    println!("\n| volume | normal | probed normal |\n|---|---|---|");
    for size in [128, 256, 512] {
        let path = folder.join(format!("fandisk-{size}.vol"));
        if !path.exists() {
            continue;
        }
        let analysis =
            analyze(Volume::open(path, &ReadOptions::default(), &())?, &Options::default(), &())?;
        let to = box_centre(analysis.surfels().map(|surfel| surfel.centre.map(f64::from)));
        let place =
            |point: Vector| [0, 1, 2].map(|k| to[k] + f64::from(size - 3) * (point[k] - from[k]));
        let triangles: Vec<Triangle> = mesh.iter().map(|triangle| triangle.map(place)).collect();
        let centres: Vec<Vector> = triangles
            .iter()
            .map(|[a, b, c]| [0, 1, 2].map(|k| (a[k] + b[k] + c[k]) / 3.0))
            .collect();
        let tree = ImmutableKdTree::<f64, 3>::new_from_slice(&centres)
            .map_err(|cause| cause.to_string())?;
        let (mut best, mut probed) = (0.0, 0.0);
        for surfel in analysis.surfels() {
            let point = surfel.centre.map(f64::from);
            let near = tree.query(&point).nearest_n::<SquaredEuclidean<f64>>(CANDIDATES).execute();
            let near = near.iter().map(|found| triangles[found.item as usize]);
            let distances = near.map(|triangle| (squared_distance(point, triangle), triangle));
            let nearest = distances.min_by(|a, b| a.0.total_cmp(&b.0));
            let truth = nearest.map_or([0.0; 3], |(_, triangle)| normal(triangle));
            best += degrees(surfel.normal.map(f64::from), truth);
            probed += degrees(surfel.probed.map(f64::from), truth);
        }
        let [best, probed] = [best, probed].map(|sum| sum / analysis.summary().surfels as f64);
        println!("| Fandisk {size} | {best:.2}° | {probed:.1}° |");
    }
    Ok(())
}
