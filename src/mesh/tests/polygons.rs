//! The triangles of each plane, joined into polygons.

use super::checks::volume;
use super::fixtures::{LabelledSolid, chance};
use crate::lattice::vector::{add, cross, dot, sub, unit};
use crate::mesh::{FaceList, Mesh};
use crate::volume::{Border, Frame};
use std::collections::HashSet;

/// The faces as a file gets them. They are closed, simple and planar, use every vertex, and enclose
/// what the triangles do.
fn checked_rings(mesh: &Mesh, most_corners: usize) -> Vec<Vec<u32>> {
    let list = FaceList::polygons(mesh, most_corners);
    let points: Vec<_> = list.vertices().collect();
    let rings: Vec<Vec<_>> = list.faces().map(|face| list.corners(face).collect()).collect();
    let (mut edges, mut enclosed) = (HashSet::new(), 0.0);
    for ring in &rings {
        assert!((3..=most_corners).contains(&ring.len()));
        assert_eq!(ring.iter().collect::<HashSet<_>>().len(), ring.len());
        let from_first = |vertex: u32| sub(points[vertex as usize], points[ring[0] as usize]);
        let mut area = [0.0; 3];
        for (&a, &b) in ring.iter().zip(ring.iter().cycle().skip(1)) {
            assert!(edges.insert([a, b]));
            area = add(area, cross(from_first(a), from_first(b)));
        }
        assert!(
            ring.iter().all(|&vertex| dot(from_first(vertex), unit(area).unwrap()).abs() < 0.03)
        );
        enclosed += dot(points[ring[0] as usize], area) / 6.0;
    }
    assert!(edges.iter().all(|&[a, b]| edges.contains(&[b, a])));
    let used: HashSet<_> = rings.iter().flatten().collect();
    let counted =
        [list.vertex_count(), list.vertex_count(), list.face_count(), list.corner_count()];
    assert_eq!([used.len(), points.len(), rings.len(), edges.len()], counted);
    assert!((enclosed - volume(mesh)).abs() <= 1e-3 * volume(mesh).abs() + 1e-6);
    rings
}

#[test]
fn a_turned_cube_is_six_quadrilaterals_in_any_frame() {
    let axes = [[0.0, 1.0, 0.0], [1.0, 0.0, 0.0], [0.0, 0.0, 1.0]];
    for (seed, frame) in (0..).zip([Frame::default(), Frame { axes, ..Frame::default() }]) {
        let mesh = LabelledSolid::cube(80, 40.0, seed, 0.0).mesh_in(&frame, 3.0);
        let rings = checked_rings(&mesh, usize::MAX);
        assert!(rings.iter().map(Vec::len).eq([4; 6]));
        let polygons =
            mesh.polygons().into_iter().map(|face| (face.region.unwrap(), face.vertices));
        assert!(polygons.eq((0..).zip(rings)));
    }
}

#[test]
fn each_hole_costs_a_face_one_more_polygon_at_most() {
    for holes in 0..5 {
        let is_hole = |x, y| x / 8 < holes && x % 8 > 4 && (4..7).contains(&y);
        let known = |[x, y, _]: [usize; 3]| !is_hole(x, y);
        let plate = LabelledSolid::unlabelled([40, 11, 3], Border::Open, |_| true).masked(known);
        // Four sides and four round each hole, and the rest is the top and the bottom.
        let faces = checked_rings(&plate.mesh(1.0), usize::MAX).len() - 4 * (1 + holes);
        assert!(
            (2 * holes.min(1) + 2..=2 * holes + 2).contains(&faces),
            "{faces} with {holes} holes"
        );
    }
}

#[test]
fn a_long_outline_is_cut_into_few_pieces() {
    let is_in_disc = |[x, y, _]: [usize; 3]| (x as f64 - 69.7).hypot(y as f64 - 70.2) < 68.0;
    let mesh = LabelledSolid::unlabelled([140, 140, 2], Border::Open, |_| true)
        .masked(is_in_disc)
        .mesh(1.0);
    let whole = checked_rings(&mesh, usize::MAX);
    assert_eq!(whole.iter().filter(|ring| ring.len() > 255).count(), 2);
    assert!(checked_rings(&mesh, 255).len() <= whole.len() + 4);
    assert_eq!(checked_rings(&mesh, 3).len(), mesh.triangle_count());
}

#[test]
fn any_mesh_has_valid_polygons() {
    for seed in 0..40 {
        let solid = match seed % 4 {
            0 => LabelledSolid::cube(30, 14.0, seed, 1.5),
            1 => LabelledSolid::balls([20; 3], &[([9.0, 3.0, seed as f64 / 4.0], 8.0)]),
            2 => {
                LabelledSolid::wall([70, 20, 9], 4.0, seed, 0.5).masked(|v| chance(seed, v) < 0.97)
            }
            _ => LabelledSolid::nonsense([9, 8, 10], Border::Open, 2, seed).claiming(1000),
        };
        let mesh = solid.mesh(1.0 + (seed % 3) as f64);
        checked_rings(&mesh, usize::MAX);
        checked_rings(&mesh, 4 + seed as usize / 4);
    }
}
