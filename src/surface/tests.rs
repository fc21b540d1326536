use super::*;
use crate::lattice::Direction;
use crate::lattice::vector::add;
use crate::volume::{Border, Occupancy};
use proptest::prelude::*;
use proptest::test_runner::RngSeed;

fn speckled(shape: [usize; 3], seed: u64, percent: u64) -> BitVolume {
    BitVolume::from_fn(shape, |[x, y, z]| {
        let key = (seed ^ (x + (y << 10) + (z << 20)) as u64).wrapping_mul(0x9e37_79b9_7f4a_7c15);
        ((key ^ key >> 31).wrapping_mul(0xbf58_476d_1ce4_e5b9) >> 40) % 100 < percent
    })
    .unwrap()
}

fn faces_one_by_one(domain: Domain) -> Vec<Surfel> {
    let [width, height, depth] = domain.shape().map(|side| side as i32);
    let mut found = Vec::new();
    for cell in 0..width * height * depth {
        let voxel = [cell % width, cell / width % height, cell / (width * height)];
        for direction in Direction::ALL {
            let outer = add(voxel, direction.step());
            if [domain.at(voxel), domain.at(outer)] == [Occupancy::Inside, Occupancy::Outside] {
                found.push(Surfel::new(voxel, direction));
            }
        }
    }
    found
}

fn sorted(faces: &[Surfel]) -> Vec<Surfel> {
    let mut faces = faces.to_vec();
    faces.sort();
    faces
}

proptest! {
    #![proptest_config(ProptestConfig { cases: 40, rng_seed: RngSeed::Fixed(1), ..Default::default() })]

    #[test]
    fn surfels_and_links_equal_a_voxel_by_voxel_search(
        long in 1usize..140, a in 1usize..9, b in 1usize..9, turn in 0usize..3,
        seed: u64, percent in 0u64..=100, closed: bool, masked: bool,
    ) {
        let mut shape = [long, a, b];
        shape.rotate_right(turn);
        let (mut volume, mask) = (speckled(shape, seed, percent), masked.then(|| speckled(shape, !seed, 80)));
        for (word, known) in volume.words_mut().iter_mut().zip(mask.iter().flat_map(BitVolume::words)) {
            *word &= known;
        }
        let border = if closed { Border::Closed } else { Border::Open };
        let domain = Domain::new(&volume, border).masked(mask.as_ref());
        let surface = Surface::extract(domain).unwrap();
        prop_assert_eq!(sorted(&surface.surfels().raw), faces_one_by_one(domain));
        prop_assert_eq!(sorted(&surface.faces().raw), faces_one_by_one(Domain::new(&volume, Border::Closed)));

        let mut streamed = Vec::new();
        for index in 0..surface.tiling().len() {
            extract_tile(domain, surface.tiling().tile(index), &mut streamed);
            prop_assert_eq!(&streamed[..], surface.tile_range(index).of(surface.surfels()));
        }
        for (number, (&face, links)) in surface.faces().iter().zip(surface.neighbours()).enumerate() {
            for (side, &next) in face.direction().sides().into_iter().zip(links) {
                prop_assert_eq!(surface.faces()[next], adjacency::across(&volume, face, side));
                prop_assert!(surface.neighbours()[next].contains(&number.into()));
            }
        }
    }
}

#[test]
fn crossings_are_the_roots_of_a_cubic_field() {
    use crate::scan::{Detail, Input, ReadOptions, Threshold};
    let field =
        |[x, y, z]: [f64; 3]| 2e-4 * (x - 20.3) * (x - 64.1) * (x - 100.7) + 0.05 * y * y - 0.4 * z;
    let array = ndarray::Array3::from_shape_fn((9, 11, 130), |(z, y, x)| {
        field([x, y, z].map(|c| c as f64))
    });
    let options = ReadOptions { threshold: Threshold::Above(0.0.into()), ..ReadOptions::default() };
    let input = Input::from_array(array.view());
    let scan = input.scan(&options, Detail::Full, &()).unwrap();
    let crossings = input.with_grey_rows(&scan, &(), |rows, level| {
        Crossings::measure(&scan.bits, None, rows, level)
    });
    let mut surface = Surface::extract(scan.domain(Border::Closed)).unwrap();
    surface.set_crossings(&scan.bits, &crossings.unwrap().unwrap()).unwrap();
    let mut checked = 0;
    for (id, surfel) in surface.surfels().iter_enumerated() {
        let step = surfel.direction().step();
        if !scan.bits.contains(surfel.outer()) {
            assert_eq!(surface.point(id), surfel.centre());
        } else if scan.bits.contains(add(surfel.outer(), step))
            && scan.bits.contains(add(surfel.voxel(), step.map(|c| -c)))
        {
            let beside =
                |way: f64| field(add(surface.point(id), step.map(|c| way * f64::from(c) / 200.0)));
            assert!(beside(-1.0) > 0.0 && beside(1.0) < 0.0, "{surfel:?}");
            checked += 1;
        }
    }
    assert!(checked > 300);
}

#[test]
fn a_wall_of_voxels_that_share_only_edges_has_two_sides() {
    // It is wider than a tile, so that both ways of linking are used.
    let volume = BitVolume::from_fn([70, 70, 6], |[x, y, _]| x == y).unwrap();
    let surface = Surface::extract(Domain::new(&volume, Border::Open)).unwrap();
    let side = |id: SurfelId| {
        let [x, y, _] = surface.faces()[id].outer();
        x > y
    };
    for id in surface.ids().iter() {
        let round = surface.neighbours()[id];
        assert!(round.iter().all(|&next| surface.is_cap(next) || side(next) == side(id)));
    }
}

#[test]
fn crossings_are_the_roots_of_their_cubics_at_every_vector_level() {
    use super::crossings::{STEPS, roots};
    use crate::simd::{LANES, Vectors, vectorised};
    let mut random = fastrand::Rng::with_seed(1);
    for _ in 0..200 {
        let zeros: [f32; LANES] = std::array::from_fn(|_| 0.01 + 0.98 * random.f32());
        let mut lines = zeros.map(|zero| {
            let (size, bend) = (1000.0 * (random.f32() - 0.5), 0.3 * random.f32());
            [[-1.0, 0.0, 1.0, 2.0].map(|t: f32| size * (t - zero) * (1.0 - bend * t * t))]
        });
        // Without outer values it is a straight line, and without a change of sign the middle.
        (lines[0], lines[1]) = ([[f32::NAN, 1.0, -3.0, f32::NAN]], [[5.0, 2.0, 1.0, -4.0]]);
        for vectors in Vectors::available() {
            let found = vectorised!(vectors, simd => roots(simd, &lines));
            assert_eq!(found[..2], [-64, 0]);
            for (steps, zero) in found.into_iter().zip(zeros).skip(2) {
                assert!((f32::from(steps) - (zero - 0.5) * STEPS as f32).abs() < 0.8, "{zero}");
            }
        }
    }
}
