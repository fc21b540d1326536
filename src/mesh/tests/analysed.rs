//! Meshes of what the segmentation really finds.

use super::checks::{assert_sound, assert_within, corners, creases, volume};
use crate::lattice::vector::{add, cross, dot, length, scale, sub, unit};
use crate::mesh::Mesh;
use crate::phantom::{Phantom, Shape};
use crate::pipeline::{Options, Volume, analyze};
use crate::read;
use crate::scan::{Dtype, ReadOptions};
use crate::surface::Surface;
use crate::volume::{BitVolume, Border, Domain};
use ndarray::Array3;

/// The mesh of `bits`, which is sound and within `tolerance`.
fn checked_mesh(bits: &BitVolume, border: Border, tolerance: u8) -> Mesh {
    let [width, height, depth] = bits.shape();
    let value = |(z, y, x)| u8::from(bits.get([x as i32, y as i32, z as i32]));
    let array = Array3::from_shape_fn((depth, height, width), value);
    let input = Volume::from_array(array.view(), &ReadOptions::default(), &()).unwrap();
    let options =
        Options { border, tolerance: tolerance.to_string().parse().ok(), ..Options::default() };
    let mesh = analyze(input, &options, &()).unwrap().mesh(&()).unwrap();
    assert_sound(&mesh);
    assert_within(&Surface::extract(Domain::new(bits, border)).unwrap(), &mesh, tolerance.into());
    mesh
}

#[test]
fn generated_shapes_keep_their_volume_with_few_triangles() {
    for shape in [Shape::Sphere, Shape::Torus, Shape::Foam { cell: 24.0, wall: 2.5 }] {
        let phantom = Phantom::new(shape, [48; 3], 1).unwrap();
        let bits =
            BitVolume::from_fn([48; 3], |voxel| phantom.contains(voxel.map(|c| c as f64))).unwrap();
        checked_mesh(&bits, Border::Closed, 1);
        let mesh = checked_mesh(&bits, Border::Open, 3);
        assert!((volume(&mesh) / bits.count_inside() as f64 - 1.0).abs() < 0.03);
        if !matches!(shape, Shape::Foam { .. }) {
            assert_eq!((creases(&mesh, 160.0), mesh.intersecting_triangles()), (0, 0), "{shape:?}");
        }
        let faces = Surface::extract(Domain::new(&bits, Border::Closed)).unwrap().len();
        assert!(
            mesh.triangle_count() < 2 * faces / 5,
            "{shape:?}: {} for {faces}",
            mesh.triangle_count()
        );
    }
}

#[test]
fn a_ball_is_smooth_and_keeps_its_volume() {
    let (centre, radius) = ([60.3, 24.1, 23.8], 20.0);
    let height = |point| length(sub(point, centre)) - radius;
    let bits =
        BitVolume::from_fn([84, 48, 48], |voxel| height(voxel.map(|c| c as f64)) <= 0.0).unwrap();
    let mesh = checked_mesh(&bits, Border::Open, 3);
    assert!((volume(&mesh) / bits.count_inside() as f64 - 1.0).abs() < 0.005);
    assert!(mesh.vertices().all(|vertex| height(vertex).abs() < 0.25));
    assert_eq!(creases(&mesh, 25.0), 0);
    let surfels = Surface::extract(Domain::new(&bits, Border::Open)).unwrap().len();
    assert!(mesh.triangle_count() < surfels / 5, "{} for {surfels}", mesh.triangle_count());
}

#[test]
fn a_rounded_box_is_followed_from_its_faces_into_its_fillets() {
    let u = super::direction(3, 0);
    let v = unit(cross(u, super::direction(3, 1))).unwrap();
    let height = |point: [f64; 3]| {
        let beyond = [u, v, cross(u, v)].map(|axis| dot(axis, sub(point, [31.3; 3])).abs() - 12.0);
        length(beyond.map(|c| c.max(0.0))) - 6.0
    };
    let bits = BitVolume::from_fn([64; 3], |voxel| height(voxel.map(|c| c as f64)) <= 0.0).unwrap();
    let mesh = checked_mesh(&bits, Border::Open, 3);
    let (mut squares, mut areas) = (0.0, 0.0);
    for [a, b, c] in corners(&mesh) {
        let area = length(cross(sub(b, a), sub(c, a)));
        squares += area * height(scale(add(add(a, b), c), 1.0 / 3.0)).powi(2);
        areas += area;
    }
    // Marching cubes is about 0.17 voxel off on a binary image.
    assert!((squares / areas).sqrt() < 0.08, "{}", (squares / areas).sqrt());
    assert_eq!((creases(&mesh, 60.0), mesh.intersecting_triangles()), (0, 0));
}

#[test]
fn noise_keeps_within_the_tolerance() {
    for (seed, share) in (0..).zip([0.1, 0.3, 0.5, 0.7, 0.9]) {
        let bits = BitVolume::from_fn([14; 3], |voxel| super::chance(seed, voxel) < share).unwrap();
        let mesh = checked_mesh(&bits, Border::Open, 1 + seed as u8 % 3);
        assert!((volume(&mesh) / bits.count_inside() as f64 - 1.0).abs() < 0.1, "{share}");
        assert!(mesh.intersecting_triangles() <= mesh.triangle_count() / 50, "{share}");
    }
}

#[test]
#[ignore = "reads the folder that VOXPLANE_DATA names"]
fn the_middle_of_each_scan_keeps_within_the_tolerance() {
    let data = std::path::PathBuf::from(std::env::var_os("VOXPLANE_DATA").expect("VOXPLANE_DATA"));
    for (name, shape) in [
        ("scans/liquid_foam.tiff", None),
        ("scans/trabecular_bone", None),
        ("scans/100_fiberform.tif", None),
        ("scans/sand_200x200x100_uint8.raw", Some([200, 200, 100])),
        ("scans/grain1_112x112x121_uint8.raw", Some([112, 112, 122])),
        ("gallery/fandisk-128.vol", None),
    ] {
        let options = ReadOptions { shape, dtype: shape.map(|_| Dtype::U8), ..Default::default() };
        let whole =
            read::load(&data.join(name), &options, crate::scan::Detail::Voxels, &(), |_, _| Ok(()))
                .unwrap()
                .0
                .bits;
        let size = [72, 24, 24];
        let shifted = |voxel: [usize; 3]| {
            [0, 1, 2].map(|k| (voxel[k] + (whole.shape()[k] - size[k]) / 2) as i32)
        };
        let bits = BitVolume::from_fn(size, |voxel| whole.get(shifted(voxel))).unwrap();
        for tolerance in 1..=3 {
            let mesh = checked_mesh(&bits, Border::Open, tolerance);
            assert!(creases(&mesh, 160.0) <= mesh.triangle_count() / 100, "{name}");
        }
    }
}
