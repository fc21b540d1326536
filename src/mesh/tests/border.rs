//! Caps and the confines, against what is plain to see for a box.

use super::fixtures::{LabelledSolid, chance};
use crate::lattice::Direction;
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
    let volume = BitVolume::from_fn(SHAPE, |voxel| chance(1, voxel) < 0.5).unwrap();
    for seed in 0..20_000 {
        let confines = Confines::new(Domain::new(&volume, super::BORDERS[seed as usize / 2 % 2]));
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
