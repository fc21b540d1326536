//! The rules that believe a region less the smaller it is. Each is tried on both sides of its limit.

use super::fixtures::{LabelledSolid, SurfelTruth, region};
use super::{assert_valid, assert_volume};
use crate::lattice::vector::{length, sub};
use crate::mesh::Mesh;
use crate::mesh::context::{MeshingContext, trusted_planes};
use crate::mesh::place::initial_mesh;
use crate::segment::{OrientedPlane, RegionId};
use crate::volume::{Border, Frame};

/// A floor two voxels thick, whose top is one flat region, with `bumps` single voxels on it.
fn floor([width, depth]: [usize; 2], bumps: usize) -> LabelledSolid {
    let plane = OrientedPlane { normal: [0.0, 0.0, 1.0], offset: 1.5 };
    let is_bump = |x, y| x % 2 == 1 && y % 2 == 1 && y / 2 * (width / 2) + x / 2 < bumps;
    let inside = |[x, y, z]: [usize; 3]| z < 2 || z == 2 && is_bump(x, y);
    let label = |_| SurfelTruth::new(RegionId(0), plane.normal);
    LabelledSolid::new([width, depth, 5], Border::Open, inside, vec![region(plane, true)], label)
}

fn is_trusted(solid: &LabelledSolid) -> bool {
    trusted_planes(&solid.segmentation)[RegionId(0)].is_some()
}

/// How far, on any axis, the vertices are from voxel corners.
fn farthest_from_corners(mesh: &Mesh) -> f64 {
    mesh.vertices().flatten().map(|c| (c - c.floor() - 0.5).abs()).fold(0.0, f64::max)
}

#[test]
fn a_plane_needs_sixteen_surfels() {
    assert!(!is_trusted(&floor([5, 3], 0)));
    assert!(is_trusted(&floor([4, 4], 0)));
}

#[test]
fn bumps_are_pressed_onto_the_plane() {
    let mesh = assert_valid(&floor([9, 9], 4), 3.0);
    assert_eq!(mesh.vertices().map(|[.., z]| z).fold(0.0, f64::max), 1.5);
}

#[test]
fn a_small_region_is_smooth_where_its_normals_agree() {
    let ball = LabelledSolid::balls([16; 3], &[([7.6, 7.3, 7.8], 5.0)]).claiming(6);
    let mesh = assert_valid(&ball, 2.0);
    assert!(mesh.triangle_count() < ball.surface.len());
    assert!(mesh.vertices().all(|point| (length(sub(point, [7.6, 7.3, 7.8])) - 5.0).abs() < 0.15));
}

#[test]
fn a_speck_stays_as_voxels_and_keeps_its_volume() {
    let grain = LabelledSolid::balls([6; 3], &[([2.5, 2.0, 2.0], 0.8)]);
    assert_eq!(grain.segmentation.regions[RegionId(0)].surfels, 10);
    let mesh = assert_valid(&grain, 2.0);
    assert_eq!(mesh.triangle_count(), 20);
    assert_volume(&grain, &mesh, 0.02);
    assert!(farthest_from_corners(&mesh) < 0.01);
}

/// A turned cube whose faces are not known to be flat, so that only normals shape its edges.
fn cube_of_curved_faces(claimed_surfels: usize) -> LabelledSolid {
    let mut cube = LabelledSolid::cube(30, 14.0, 2, 0.0).claiming(claimed_surfels);
    cube.segmentation.regions.iter_mut().for_each(|region| region.flat = false);
    cube
}

#[test]
fn small_regions_draw_no_sharp_edges() {
    let on_corners = |surfels| {
        let mesh = assert_valid(&cube_of_curved_faces(surfels), 3.0);
        let corner = |point: [f64; 3]| point.map(|c| c.floor() + 0.5);
        mesh.vertices().filter(|&point| length(sub(point, corner(point))) < 0.01).count()
    };
    // The twelve edges are 168 voxels long.
    assert!(on_corners(11) > 168);
    assert!(on_corners(12) < 5);
}

#[test]
fn only_large_regions_draw_a_sharp_edge_out_of_its_cell() {
    let farthest_move = |surfels| {
        let cube = cube_of_curved_faces(surfels);
        let context = MeshingContext::new(cube.scene(&Frame::default()), 3.0, &()).unwrap();
        let mesh = initial_mesh(&context, cube.surface.ids());
        let sharp = mesh.vertices.iter().filter(|vertex| vertex.is_sharp());
        let moves = sharp.flat_map(|vertex| sub(vertex.position, vertex.anchor.position()));
        moves.map(f32::abs).fold(0.0, f32::max)
    };
    assert!(farthest_move(149) < 0.5);
    assert!(farthest_move(150) > 0.5);
}
