//! Caps and the confines, for the box and for masks.

use super::checks::{corners, euler_number};
use super::fixtures::{LabelledSolid, chance};
use super::{assert_valid, assert_volume};
use crate::lattice::Direction;
use crate::lattice::vector::{cross, length, sub};
use crate::mesh::Precision;
use crate::mesh::context::{Confines, MeshingContext};
use crate::mesh::umbrella::VoxelCorner;
use crate::surface::Surfel;
use crate::volume::{BitVolume, Border, Domain, Frame};

const SHAPE: [usize; 3] = [5, 1, 3];
const CLEARANCE: f64 = 1.0 / 16.0;

/// Sixteenths of a voxel from −3 to 3, so that many fall exactly on a limit.
fn offset(seed: u64) -> [f64; 3] {
    let steps = if seed.is_multiple_of(2) { 16.0 } else { 1.0 };
    [0, 1, 2].map(|axis| ((chance(seed, [axis, 0, 0]) - 0.5) * 6.0 * steps).round() / steps)
}

#[test]
fn the_confines_of_a_box_are_its_six_sides() {
    let bits = BitVolume::from_fn(SHAPE, |voxel| chance(1, voxel) < 0.5).unwrap();
    for seed in 0..20_000 {
        let confines = Confines::new(Domain::new(&bits, super::BORDERS[seed as usize / 2 % 2]));
        let level = |axis: usize| (chance(seed, [axis, 1, 0]) * (SHAPE[axis] + 1) as f64) as u16;
        let (corner, offset) = (VoxelCorner([0, 1, 2].map(level)), offset(seed));
        let below = corner.0.map(f64::from);
        let above = [0, 1, 2].map(|axis| SHAPE[axis] as f64 - below[axis]);
        let point = [0, 1, 2].map(|axis| corner.position()[axis] + offset[axis] as f32);

        let is_clear = |k: usize| (below[k] + offset[k]).min(above[k] - offset[k]) >= CLEARANCE;
        assert_eq!(confines.admits(point), (0..3).all(is_clear), "{point:?}");
        let in_side = [0, 1, 2].map(|k| offset[k] == -below[k] || offset[k] == above[k]);
        assert_eq!(confines.border_axes(point), in_side, "{point:?}");
        let room = |voxels: f64| if voxels == 0.0 { f64::INFINITY } else { voxels - CLEARANCE };
        let clamped = [0, 1, 2].map(|k| offset[k].clamp(-room(below[k]), room(above[k])));
        assert_eq!(confines.clamp_move(corner, offset), clamped, "{corner:?} by {offset:?}");
    }
}

#[test]
fn a_cap_anywhere_in_the_box_has_its_own_lattice_plane() {
    let solid = LabelledSolid::nonsense(SHAPE, Border::Open, 1, 3);
    let supports = MeshingContext::new(solid.scene(&Frame::default()), 2.0, &()).unwrap().supports;
    let voxels = (0..15).map(|n| [n % 5, 0, n / 5]);
    let caps: Vec<_> =
        voxels.flat_map(|voxel| Direction::ALL.map(|way| Surfel::new(voxel, way))).collect();
    for &cap in &caps {
        let (support, axis) = (supports.of_cap(cap), cap.direction().axis());
        assert!(supports.is_cap(support));
        assert_eq!(supports.plane(support).unwrap().normal, cap.direction().step().map(f64::from));
        for mut corner in (0..4).map(|k| VoxelCorner::of(cap, k).position()) {
            assert!(supports.holds(support, corner));
            corner[axis] += 1e-4;
            assert!(!supports.holds_within(support, corner, 0.5));
        }
        for &other in &caps {
            let is_coplanar =
                other.direction() == cap.direction() && other.voxel()[axis] == cap.voxel()[axis];
            assert_eq!(supports.of_cap(other) == support, is_coplanar);
        }
    }
}

fn is_in_cylinder([x, y, _]: [usize; 3]) -> bool {
    (x as f64 - 14.6).hypot(y as f64 - 15.2) < 11.0
}

#[test]
fn a_vertex_stops_short_of_an_unknown_voxel_within_the_box() {
    let bits = BitVolume::new([7; 3]).unwrap();
    let mask = BitVolume::from_fn([7; 3], |voxel| voxel != [3; 3]).unwrap();
    let confines = Confines::new(Domain::new(&bits, Border::Open).masked(Some(&mask)));
    assert!(confines.admits([2.4, 3.0, 3.0]) && confines.admits([2.5, 2.5, 2.4]));
    assert!(!confines.admits([2.45, 3.0, 3.0]) && !confines.admits([2.45; 3]));
    let towards = |y| confines.clamp_move(VoxelCorner([1, y, 3]), [2.5, 0.0, 0.0])[0];
    assert_eq!([2, 3, 4, 5].map(towards), [2.5, 2.0 - CLEARANCE, 2.0 - CLEARANCE, 2.5]);
    assert_eq!(confines.border_axes([2.5, 3.5, 3.2]), [true, true, false]);
    assert_eq!(confines.border_axes([2.5, 3.6, 3.2]), [false; 3]);
}

#[test]
fn a_full_mask_is_a_prism_of_caps() {
    let full = LabelledSolid::unlabelled([30, 30, 70], Border::Open, |_| true);
    let prism = full.masked(is_in_cylinder);
    let mesh = assert_valid(&prism, 3.0);
    assert!(mesh.triangles().all(|triangle| triangle.cap));
    assert_volume(&prism, &mesh, 1e-12);
    // Every vertex that is left is a corner of one of the two ends.
    assert!(mesh.vertices().all(|[.., z]| z == -0.5 || z == 69.5));
}

#[test]
fn walls_and_balls_are_capped_at_the_edge_of_a_mask() {
    for seed in 0..6 {
        let whole = match seed % 2 {
            0 => LabelledSolid::wall([30; 3], 6.0, seed, 0.0),
            _ => LabelledSolid::balls([30; 3], &[([20.3, 14.0 + seed as f64, 15.1], 10.0)]),
        };
        let solid = whole.masked(is_in_cylinder);
        let mesh = assert_valid(&solid, 1.0 + (seed % 3) as f64);
        assert_volume(&solid, &mesh, 0.02);
        let caps = mesh.triangles().zip(corners(&mesh)).filter(|(triangle, _)| triangle.cap);
        let area: f64 = caps.map(|(_, [a, b, c])| length(cross(sub(b, a), sub(c, a))) / 2.0).sum();
        let faces = (solid.surface.faces().len() - solid.surface.len()) as f64;
        assert!((area / faces - 1.0).abs() < 0.1, "{area} for {faces} caps with seed {seed}");
    }
}

#[test]
fn any_mask_gives_a_valid_mesh() {
    for seed in 0..30 {
        let shape = if seed % 5 == 0 { [70, 6, 5] } else { [9, 8, 10] };
        let border = super::BORDERS[seed as usize % 2];
        let whole = LabelledSolid::nonsense(shape, border, 1 + seed as usize % 4, seed);
        let clump = 1 + seed as usize / 10;
        let solid = whole.masked(|voxel| chance(seed + 99, voxel.map(|c| c / clump)) < 0.7);
        let tolerance = 1.0 + (seed % 3) as f64;
        assert_valid(&solid, tolerance);
        assert_valid(&solid.claiming(1000), tolerance);
    }
}

#[test]
fn voxels_that_touch_between_unknown_ones_get_distinct_vertices() {
    let full = LabelledSolid::unlabelled([2; 3], Border::Open, |_| true);
    for (other, euler) in [([1, 1, 0], 2), ([1, 1, 1], 4)] {
        let mesh = assert_valid(&full.masked(|voxel| voxel == [0; 3] || voxel == other), 1.0);
        assert_eq!((euler_number(&mesh), mesh.precision), (euler, Precision::Single));
    }
}
