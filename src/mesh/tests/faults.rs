//! What a mesh says of its own faults.

use super::fixtures::{LabelledSolid, chance};
use crate::lattice::vector::{add, cross, dot, scale, sub};
use crate::mesh::assemble::Jitter;
use crate::mesh::context::{Confines, SupportId};
use crate::mesh::intersections::intersecting_triangles;
use crate::mesh::output::{ChunkTriangle, MeshChunk, TriangleLabel};
use crate::mesh::{Mesh, SpillFile, build};
use crate::volume::{Border, Frame};

fn soup(points: Vec<[f32; 3]>, triangles: &[[u32; 3]]) -> Mesh {
    let label = TriangleLabel::new(SupportId::NONE, false, false);
    let stored = |&vertices| ChunkTriangle { vertices, label, curvatures: Default::default() };
    let triangles = triangles.iter().map(stored).collect();
    Mesh { chunks: vec![MeshChunk::alone(0, points, triangles)], ..Mesh::default() }
}

fn found(mesh: &Mesh) -> Vec<usize> {
    intersecting_triangles(mesh, &()).unwrap().into_iter().map(|[_, at]| at as usize).collect()
}

/// Solves for where each edge meets the other's plane, in whole numbers.
fn pierces(edges: [[i128; 3]; 3], [a, b, c]: [[i128; 3]; 3]) -> bool {
    let normal = cross(sub(b, a), sub(c, a));
    (0..3).any(|k| {
        let (p, q) = (edges[k], edges[(k + 1) % 3]);
        let (from, to) = (dot(normal, sub(p, a)), dot(normal, sub(q, a)));
        let (hit, weight) = (add(scale(p, to.abs()), scale(q, from.abs())), from.abs() + to.abs());
        let is_left = |(u, v)| dot(cross(sub(v, u), sub(hit, scale(u, weight))), normal) > 0;
        from * to < 0 && [(a, b), (b, c), (c, a)].into_iter().all(is_left)
    })
}

#[test]
fn intersections_equal_those_of_all_pairs() {
    const STEPS: f64 = 256.0;
    let mut counts = [0; 2];
    for seed in 0..24 {
        // From a tangle of long triangles over many bins, to short ones along a path.
        let (stride, spread) =
            [(0.0, 150.0), (0.3, 3.0), (1.0, 40.0), (0.05, 1.0)][seed as usize % 4];
        let count = if seed % 4 == 0 { 12 } else { 300 };
        let point = |n: usize| {
            [0, 1, 2].map(|axis| {
                ((stride * n as f64 + spread * chance(seed, [n, axis, 0])) * STEPS) as i128
            })
        };
        let points: Vec<_> = (0..count + 9).map(point).collect();
        let near =
            |n: usize, k: usize| (n + 3 * k + (3.0 * chance(seed, [n, k, 1])) as usize) as u32;
        let triangles: Vec<_> = (0..count).map(|n| [0, 1, 2].map(|k| near(n, k))).collect();
        let corners: Vec<_> = triangles.iter().map(|t| t.map(|v| points[v as usize])).collect();
        let crosses = |&at: &usize| {
            corners.iter().any(|&t| pierces(t, corners[at]) || pierces(corners[at], t))
        };
        let expected: Vec<_> = (0..count).filter(crosses).collect();
        let floats = points.iter().map(|point| point.map(|c| (c as f64 / STEPS - 0.5) as f32));
        assert_eq!(found(&soup(floats.collect(), &triangles)), expected, "seed {seed}");
        counts = [counts[0] + expected.len(), counts[1] + count - expected.len()];
    }
    assert!(counts[0] > 500 && counts[1] > 500, "{counts:?}");
}

#[test]
fn touching_does_not_count_and_one_rounding_step_more_does() {
    let with_tip_at = |z: f32| {
        let floor = [[0.0, 0.0, 1.0], [4000.0, 0.0, 4001.0], [0.0, 4000.0, 1.0]];
        let spike =
            [[0.0, 9.0, z], [1.0, 9.0, 9.0], [1.0, 10.0, 9.0]].map(|p| add(p, [0.25, 0.0, 0.25]));
        found(&soup([floor, spike].concat(), &[[0, 1, 2], [3, 4, 5]]))
    };
    assert_eq!(with_tip_at(1.0), [0; 0]);
    assert_eq!(with_tip_at(1.0 - f32::EPSILON), [0, 1]);
}

#[test]
fn a_mesh_notes_its_intersections() {
    assert_eq!(LabelledSolid::cube(30, 14.0, 1, 0.0).mesh(3.0).notes(), [""; 0]);
    let mesh = LabelledSolid::nonsense([12; 3], Border::Open, 1, 3).claiming(1000).mesh(3.0);
    let count = mesh.intersecting_triangles();
    assert!(count > 0 && mesh.notes()[0].starts_with(&format!("{count} of the mesh's")));
}

#[test]
fn vertices_that_cannot_be_parted_are_counted() {
    let solid = LabelledSolid::unlabelled([9; 3], Border::Open, |_| false);
    let confines = Confines::new(solid.scene(&Frame::default()).domain);
    let left_with = |step| {
        let mut mesh = soup(vec![[2.0; 3], [2.0; 3], [3.0; 3]], &[[0, 1, 2]]);
        Jitter { confines, step, allow_for_merging: true }.apply(&mut mesh, 4, &()).unwrap()
    };
    assert_eq!([1e-4, 1e-12].map(left_with), [0, 3]);
}

#[test]
fn triangles_that_wait_in_a_file_make_the_same_mesh() {
    let solid = LabelledSolid::nonsense([70, 12, 9], Border::Open, 1, 3).claiming(1000);
    let (held, file) = (solid.mesh(3.0), tempfile::tempfile().unwrap());
    let (frame, spill) = (&Frame::default(), SpillFile::new(file.try_clone().unwrap(), 0));
    let mut spilled = build(&solid.scene(frame), frame, 3.0, Some(&spill), &()).unwrap();
    let bytes = held.triangle_count() * size_of::<ChunkTriangle>();
    assert_eq!([file.metadata().unwrap().len(), spilled.spilled_bytes()], [bytes as u64; 2]);
    assert!(held.vertices().eq(spilled.vertices()) && held.triangles().eq(spilled.triangles()));
    assert_eq!((held.polygons(), held.notes()), (spilled.polygons(), spilled.notes()));
    spilled.hold_triangles();
    spill.clear().unwrap();
    assert_eq!([file.metadata().unwrap().len(), spilled.spilled_bytes()], [0; 2]);
    assert!(held.triangles().eq(spilled.triangles()));
    spill.check().unwrap();
}

#[test]
fn triangles_that_cannot_be_read_back_are_an_error() {
    let (solid, frame) = (LabelledSolid::nonsense([20; 3], Border::Open, 1, 3), &Frame::default());
    let named = tempfile::NamedTempFile::new().unwrap();
    let write_only = SpillFile::new(std::fs::File::create(named.path()).unwrap(), 0);
    build(&solid.scene(frame), frame, 3.0, Some(&write_only), &()).unwrap();
    assert!(write_only.check().is_err());
}
