//! Slow and obvious measures of a mesh.

use super::fixtures::LabelledSolid;
use crate::lattice::Direction;
use crate::lattice::vector::{add, cross, dot, length, scale, sub, unit};
use crate::mesh::Mesh;
use crate::mesh::context::trusted_planes;
use crate::segment::RegionId;
use crate::surface::{Surface, Surfel};
use crate::volume::BitVolume;
use std::collections::{HashMap, HashSet};

type MeshPoint = [f64; 3];

pub(super) fn corners(mesh: &Mesh) -> Vec<[MeshPoint; 3]> {
    mesh.triangles().map(|triangle| triangle.vertices.map(|vertex| mesh.vertex(vertex))).collect()
}

fn area_vector([a, b, c]: [MeshPoint; 3]) -> MeshPoint {
    cross(sub(b, a), sub(c, a))
}

/// For each directed edge, the third vertex of its triangle.
fn thirds(mesh: &Mesh) -> HashMap<[u32; 2], u32> {
    let mut thirds = HashMap::new();
    for [a, b, c] in mesh.triangles().map(|triangle| triangle.vertices) {
        for (edge, third) in [([a, b], c), ([b, c], a), ([c, a], b)] {
            assert!(thirds.insert(edge, third).is_none(), "edge {edge:?} is used twice");
        }
    }
    thirds
}

/// Watertight, manifold and without degenerate parts, in 32-bit floats.
pub(super) fn assert_sound(mesh: &Mesh) {
    let thirds = thirds(mesh);
    let mut spokes = vec![Vec::new(); mesh.vertex_count()];
    for (&[a, b], third) in &thirds {
        assert_ne!(thirds.get(&[b, a]).expect("an edge has one triangle"), third);
        spokes[a as usize].push(b);
    }
    for (vertex, ends) in (0..).zip(&spokes) {
        let turn = |&end: &u32| Some(thirds[&[vertex, end]]).filter(|&next| next != ends[0]);
        assert_eq!(std::iter::successors(Some(ends[0]), turn).count(), ends.len(), "two fans meet");
    }
    let single = |point: MeshPoint| point.map(|c| f64::from(c as f32) + 0.0);
    let places: HashSet<_> = mesh.vertices().map(|point| single(point).map(f64::to_bits)).collect();
    assert_eq!(places.len(), mesh.vertex_count(), "vertices coincide");
    assert!(corners(mesh).iter().all(|&triangle| length(area_vector(triangle.map(single))) > 0.0));
}

pub(super) fn volume(mesh: &Mesh) -> f64 {
    corners(mesh).iter().map(|&t| dot(sub(t[0], mesh.vertex(0)), area_vector(t)) / 6.0).sum()
}

pub(super) fn euler_number(mesh: &Mesh) -> i64 {
    mesh.vertex_count() as i64 - mesh.triangle_count() as i64 / 2
}

/// Of the closed inside voxels, but with two that share only a corner kept apart.
pub(super) fn euler_number_of_voxels(bits: &BitVolume) -> i64 {
    let [width, height, depth] = bits.shape().map(|side| side as i32 + 1);
    let at_corner = |n: i32| {
        let corner = [n % width, n / width % height, n / width / height];
        let is_inside = |k: i32| bits.get(sub(corner, [k & 1, k >> 1 & 1, k >> 2]));
        // The vertex, edges, faces and cube that start here, by the axes that they do not span.
        let cell = |across: i32| {
            let is_there = (0..8).any(|k| k & !across == 0 && is_inside(k));
            i64::from(is_there) * if across.count_ones() % 2 == 1 { 1 } else { -1 }
        };
        let inside: Vec<_> = (0..8).filter(|&k| is_inside(k)).collect();
        (0..8).map(cell).sum::<i64>() + i64::from(matches!(inside[..], [a, b] if a ^ b == 7))
    };
    (0..width * height * depth).map(at_corner).sum()
}

/// How many edges have triangles whose normals are more than `degrees` apart.
pub(super) fn creases(mesh: &Mesh, degrees: f64) -> usize {
    let thirds = thirds(mesh);
    let normal = |a, b| unit(area_vector([a, b, thirds[&[a, b]]].map(|v| mesh.vertex(v)))).unwrap();
    let is_crease = |&&[a, b]: &&[u32; 2]| {
        a < b && dot(normal(a, b), normal(b, a)) < degrees.to_radians().cos()
    };
    thirds.keys().filter(is_crease).count()
}

/// How many pairs of an edge and a triangle pass through each other.
pub(super) fn crossings(mesh: &Mesh) -> usize {
    let triangles = corners(mesh);
    let pierces = |p: MeshPoint, q: MeshPoint, t: [MeshPoint; 3]| {
        let normal = unit(area_vector(t)).unwrap();
        let (above, below) = (dot(normal, sub(p, t[0])), dot(normal, sub(q, t[0])));
        let hit = add(p, scale(sub(q, p), above / (above - below)));
        above > 0.01 && below < -0.01 && is_over(hit, t)
    };
    let edges = triangles.iter().flat_map(|&[a, b, c]| [(a, b), (b, c), (c, a)]);
    edges.map(|(p, q)| triangles.iter().filter(|&&t| pierces(p, q, t)).count()).sum()
}

fn is_over(point: MeshPoint, t: [MeshPoint; 3]) -> bool {
    (0..3).all(|k| dot(area_vector([t[k], t[(k + 1) % 3], point]), area_vector(t)) >= 0.0)
}

fn to_triangle(point: MeshPoint, t: [MeshPoint; 3]) -> f64 {
    if is_over(point, t) {
        return dot(unit(area_vector(t)).unwrap(), sub(point, t[0])).abs();
    }
    let to_side = |k: usize| {
        let (along, offset) = (sub(t[(k + 1) % 3], t[k]), sub(point, t[k]));
        length(sub(offset, scale(along, (dot(offset, along) / dot(along, along)).clamp(0.0, 1.0))))
    };
    (0..3).map(to_side).fold(f64::INFINITY, f64::min)
}

fn to_face(point: MeshPoint, face: Surfel) -> f64 {
    let half = |axis| if axis == face.direction().axis() { 0.0 } else { 0.5 };
    length([0, 1, 2].map(|axis| ((point[axis] - face.centre()[axis]).abs() - half(axis)).max(0.0)))
}

/// Every half voxel of the mesh is within `limit` of a voxel face, and every corner and centre
/// of a voxel face is within `limit` of the mesh.
pub(super) fn assert_within(surface: &Surface, mesh: &Mesh, limit: f64) {
    let triangles = corners(mesh);
    let mut last = 0;
    for &face in surface.faces() {
        let [u, v, ..] = face.direction().sides().map(|side| side.step().map(f64::from));
        for (s, t) in [(0.0, 0.0), (0.5, 0.5), (0.5, -0.5), (-0.5, 0.5), (-0.5, -0.5)] {
            let point = add(face.centre(), add(scale(u, s), scale(v, t)));
            let mut order = (last..triangles.len()).chain(0..last);
            let near = order.find(|&at| to_triangle(point, triangles[at]) <= limit);
            last = near.unwrap_or_else(|| panic!("the mesh is over {limit} from {point:?}"));
        }
    }
    let faces: HashSet<_> =
        surface.faces().iter().map(|f| (f.voxel(), f.direction().index())).collect();
    let reach = limit.ceil() as i32 + 1;
    let side = 2 * reach + 1;
    let mut offsets: Vec<_> = (0..side.pow(3))
        .map(|n| [n % side, n / side % side, n / side / side].map(|c| c - reach))
        .collect();
    offsets.sort_by_key(|&offset| dot(offset, offset));
    for &[a, b, c] in &triangles {
        let steps = (2.0 * length(sub(b, a)).max(length(sub(c, a)))).ceil() as usize;
        for (s, t) in (0..=steps).flat_map(|s| (0..=steps - s).map(move |t| (s as f64, t as f64))) {
            let point =
                add(a, scale(add(scale(sub(b, a), s), scale(sub(c, a), t)), 1.0 / steps as f64));
            let is_near = |&offset: &[i32; 3]| {
                let voxel = add(point.map(|c| c.round() as i32), offset);
                Direction::ALL.into_iter().any(|way| {
                    to_face(point, Surfel::new(voxel, way)) <= limit
                        && faces.contains(&(voxel, way.index()))
                })
            };
            assert!(offsets.iter().any(is_near), "the voxels are over {limit} from {point:?}");
        }
    }
}

/// Caps lie in the planes of the voxels' caps, and the vertices of flat regions are within `limit`
/// of their planes, where those are trusted.
pub(super) fn assert_on_planes(solid: &LabelledSolid, mesh: &Mesh, limit: f64) {
    let planes = trusted_planes(&solid.segmentation);
    let caps = solid.surface.faces().iter().skip(solid.surface.len());
    let cap_planes: HashSet<_> = caps
        .map(|cap| (cap.direction().axis(), cap.doubled_centre()[cap.direction().axis()]))
        .collect();
    // Two vertices that a mask holds in one voxel corner are parted by a few rounding steps.
    const PARTING: f64 = 1e-3;
    let is_pinched = |point: MeshPoint| {
        let is_near = |&other: &MeshPoint| length(sub(other, point)) < PARTING;
        solid.mask.is_some() && mesh.vertices().filter(is_near).count() > 1
    };
    for (triangle, points) in mesh.triangles().zip(corners(mesh)) {
        if triangle.cap {
            let is_in = |&(axis, doubled): &(usize, i32)| {
                points.iter().all(|&point| {
                    let gap = (point[axis] - f64::from(doubled) / 2.0).abs();
                    gap == 0.0 || gap < PARTING && is_pinched(point)
                })
            };
            assert!(triangle.region.is_none() && cap_planes.iter().any(is_in), "{points:?}");
        }
        if let Some(plane) = triangle.region.and_then(|id| planes[RegionId(id)]) {
            assert!(points.iter().all(|&point| plane.height(point).abs() <= limit));
        }
    }
}
