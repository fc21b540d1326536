use super::*;
use crate::phantom::{Phantom, Shape};

fn volume(shape: [usize; 3], inside: impl Fn([f64; 3]) -> bool + Sync) -> BitVolume {
    BitVolume::from_fn(shape, |voxel| inside(voxel.map(|c| c as f64))).unwrap()
}

fn voxels(shape: [usize; 3]) -> impl Iterator<Item = [i32; 3]> {
    ndarray::indices(shape).into_iter().map(|(x, y, z)| [x as i32, y as i32, z as i32])
}

fn porosity(bits: &BitVolume, within: &BitVolume) -> f64 {
    let mut material = bits.clone();
    material.intersect(within);
    1.0 - material.count_inside() as f64 / within.count_inside() as f64
}

#[test]
fn distances_and_carving_equal_a_search_of_all_voxels() {
    let mut random = fastrand::Rng::with_seed(1);
    for (shape, in_air) in
        [([70, 5, 4], [true, false, false, false, false, true]), ([5, 4, 9], [true; 6])]
    {
        let chosen: Vec<[i32; 3]> = voxels(shape).filter(|_| random.u8(..30) == 0).collect();
        let bits = volume(shape, |at| chosen.contains(&at.map(|c| c as i32)));
        let grid = NodeGrid::round(VoxelBox(bits.bounds().unwrap()), shape, in_air);
        let [xs, ys, zs] = &grid.places;
        let nodes: Vec<[i64; 3]> = zs
            .iter()
            .flat_map(|&z| ys.iter().flat_map(move |&y| xs.iter().map(move |&x| [x, y, z])))
            .collect();
        let square = |node: [i64; 3], voxel: [i32; 3]| {
            (0..3).map(|k| (node[k] - i64::from(voxel[k])).pow(2)).sum::<i64>()
        };
        let nearest =
            |&node: &[i64; 3]| chosen.iter().map(|&voxel| square(node, voxel)).min().unwrap();
        let distances = grid.squared_distances(&bits, &VoxelBox::whole(shape));
        assert_eq!(distances, Vec::from_iter(nodes.iter().map(nearest)));

        let ball = |node: usize| node.is_multiple_of(23).then_some(distances[node]);
        let carved = carve::carve(&grid, ball, &VoxelBox::whole(shape)).unwrap();
        for voxel in voxels(shape) {
            let is_in_box = (0..3).all(|k| grid.bounds[k].contains(&(voxel[k] as usize)));
            let is_touched = (0..nodes.len())
                .any(|node| ball(node).is_some_and(|ball| square(nodes[node], voxel) < ball));
            assert_eq!(carved.get(voxel), is_in_box && !is_touched);
        }
    }
}

#[test]
fn a_porous_sample_of_any_form_has_its_porosity_and_volume() {
    type Form = fn([f64; 3]) -> bool;
    let plug: Form = |[x, y, _]| (x - 47.0).hypot(y - 49.0) < 40.0;
    let brick: Form = |[x, y, z]| {
        let (u, v) = (0.8 * (x - 48.0) + 0.6 * (y - 48.0), 0.8 * (y - 48.0) - 0.6 * (x - 48.0));
        u.abs() < 34.0
            && (0.96 * v + 0.28 * (z - 40.0)).abs() < 24.0
            && (0.96 * (z - 40.0) - 0.28 * v).abs() < 28.0
    };
    let bent: Form =
        |[x, y, _]| (55.0..90.0).contains(&(x - 2.0).hypot(y - 2.0)) && x > 6.0 && y > 6.0;
    let too_wide: Form = |[x, y, _]| (x - 47.5).hypot(y - 47.5) < 54.0;
    let shape = [96, 96, 80];
    let closed = Shape::Foam { cell: 13.0, wall: 2.0 };
    let open = Shape::CurvedFoam { cell: 13.0, wall: -0.5, fillet: 4.0, bow: 0.5 };
    for (seed, (foam, forms)) in
        (1..).zip([(closed, &[plug, brick, bent, too_wide][..]), (open, &[plug])])
    {
        let foam = Phantom::new(foam, shape, seed).unwrap();
        let foam = volume(shape, |at| foam.contains(at));
        assert!(Envelope::find(&foam, None, &()).unwrap().is_none());
        for (number, form) in forms.iter().enumerate() {
            let (within, mut bits) = (volume(shape, form), foam.clone());
            bits.intersect(&within);
            // Dust in the air.
            bits.words_mut()[(40 * 96 + 3) * 2] |= 0b11000;
            let Envelope { voxels, core } = Envelope::find(&bits, None, &()).unwrap().unwrap();
            let (off, share) = (
                porosity(&bits, &core) - porosity(&foam, &within),
                voxels as f64 / within.count_inside() as f64,
            );
            assert!(
                off.abs() < 0.015 && (share - 1.0).abs() < 0.06,
                "{seed}, {number}: {off}, {share}"
            );
        }
    }
}

#[test]
fn the_hollows_of_a_dense_part_are_no_pores_and_its_cavities_are() {
    let ring = |[x, y, z]: [f64; 3]| ((x - 40.0).hypot(y - 40.0) - 24.0).hypot(z - 20.0);
    let solid = volume([80, 80, 40], |at| ring(at) < 11.0);
    let envelope = Envelope::find(&solid, None, &()).unwrap().unwrap();
    assert_eq!(porosity(&solid, &envelope.core), 0.0);
    assert!(envelope.voxels * 100 < solid.count_inside() * 101);

    let hollow = volume([80, 80, 40], |at @ [x, y, z]| {
        ring(at) < 11.0 && (x - 64.0).hypot(y - 40.0).hypot(z - 20.0) > 7.0
    });
    assert_eq!(Envelope::find(&hollow, None, &()).unwrap().unwrap().voxels, envelope.voxels);
}

#[test]
fn channels_that_trap_no_ball_are_pores() {
    let gyroid = |at: [f64; 3]| {
        (0..3).map(|k| (at[k] * 0.45).sin() * (at[(k + 1) % 3] * 0.45).cos()).sum::<f64>() > 0.0
    };
    let bits = volume([84; 3], |at| at.iter().all(|c| (6.0..78.0).contains(c)) && gyroid(at));
    let found = porosity(&bits, &Envelope::find(&bits, None, &()).unwrap().unwrap().core);
    assert!((found - 0.5).abs() < 0.015, "{found}");
}
