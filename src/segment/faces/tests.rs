use super::fitter::FaceFitter;
use super::polytope::{HalfSpace, Polytope};
use super::proof::carried_over;
use super::rim::{DEEPEST, Rims};
use super::separator::Separator;
use crate::fit::Width;
use crate::lattice::Direction;
use crate::lattice::slab::Slab;
use crate::lattice::vector::{add, dot, length, scale, sub, unit};
use crate::phantom::{Phantom, Shape};
use crate::segment::RegionId;
use crate::segment::tests::ProbedSolid;
use crate::surface::Surfel;

#[test]
fn faces_are_flat_and_patches_of_smooth_shapes_are_not() {
    let foam = |wall| Shape::Foam { cell: 36.0, wall };
    let cases = [
        (Shape::Sphere, 68, 0.0, false),
        (Shape::Torus, 88, 0.0, false),
        (Shape::Cube, 80, 0.0, true),
        (foam(1.8), 72, 0.0, true),
        (foam(3.0), 72, 0.08, true),
    ];
    for (seed, (shape, size, noise, is_flat)) in (1..).zip(cases) {
        let solid = ProbedSolid::scanned(&Phantom::new(shape, [size; 3], seed).unwrap(), noise);
        let regions = solid.segmented("3").0.regions;
        let right = regions.iter().filter(|region| region.flat == is_flat);
        let surfels: usize = right.map(|region| region.surfels).sum();
        assert!(surfels * 100 > solid.surface.len() * 95, "{shape:?}");
    }
}

#[test]
fn no_small_normal_parts_the_voxels_by_more_than_the_separator() {
    let (mut random, mut separator) = (fastrand::Rng::with_seed(1), Separator::default());
    let (mut parted, mut unparted) = (0, 0);
    for round in 0..40 {
        let mut normal = [random.f64() - 0.5, random.f64() - 0.5, [1.0, -1.0][round % 2]];
        normal.rotate_left(round % 3);
        let bow = 0.03 * random.f64() * (round % 4) as f64;
        let inside = |point| {
            dot(normal, sub(point, [4.3; 3])) < bow * length(sub(point, [4.3; 3])).powi(2) / 2.0
        };
        let solid = ProbedSolid::new([9; 3], inside);
        let surfels = solid.surface.surfels().iter().copied();
        let gap_of = |normal: [i64; 3]| {
            let height = |voxel: [i32; 3]| dot(normal, voxel.map(i64::from));
            let lower = surfels.clone().map(|surfel| height(surfel.voxel())).max().unwrap();
            Slab {
                normal,
                lower,
                upper: surfels.clone().map(|surfel| height(surfel.outer())).min().unwrap(),
            }
        };
        let width = |gap: Slab| gap.range() as f64 / gap.scale() as f64;
        let normals = (0..17 * 17 * 17).map(|k| [k % 17 - 8, k / 17 % 17 - 8, k / 289 - 8]);
        let best =
            normals.filter(|&normal| normal != [0; 3]).map(gap_of).map(width).fold(0.0, f64::max);
        let found = separator.widest(surfels.clone(), unit(normal).unwrap());
        assert!(
            found.map_or(0.0, width) >= best && found.is_none_or(|gap| gap == gap_of(gap.normal)),
            "{round}"
        );
        *(if found.is_some() { &mut parted } else { &mut unparted }) += 1;
    }
    assert!(parted >= 10 && unparted >= 3, "{parted} and {unparted}");
}

#[test]
fn the_centroid_of_a_polytope_is_the_mean_of_a_fine_grid_in_it() {
    let (mut random, mut polytope) = (fastrand::Rng::with_seed(2), Polytope::default());
    let bounds = [1.0, 0.5, 2.0];
    for cuts in 0..16 {
        // Whole numbers make cuts pass through the corners that earlier ones left.
        let side = |_| HalfSpace {
            normal: [(); 3].map(|()| random.i8(-2..=2).into()),
            limit: f64::from(random.u8(1..=4)) / 2.0,
        };
        let sides: Vec<_> = (0..cuts).map(side).collect();
        polytope.start_as_box(bounds);
        sides.iter().for_each(|&side| polytope.cut(side));
        // A cut that would leave nothing is ignored.
        polytope.cut(HalfSpace { normal: [1.0, 0.0, 0.0], limit: -1.5 });
        let point = |at: u32| {
            let place = |k: usize| f64::from(at >> (6 * k) & 63) + random.f64();
            [0, 1, 2].map(place).map(|c| c / 32.0 - 1.0)
        };
        let points = (0..1 << 18).map(point).map(|[x, y, z]| [x, y * bounds[1], z * bounds[2]]);
        let held = points.filter(|&at| sides.iter().all(|side| dot(side.normal, at) <= side.limit));
        let (sum, count) =
            held.fold(([0.0; 3], 0.0), |(sum, count), at| (add(sum, at), count + 1.0));
        let error = length(sub(polytope.centroid().unwrap(), scale(sum, 1.0 / count)));
        assert!(error < 0.01, "{cuts}: {error}");
    }
}

#[test]
fn deposits_do_not_draw_a_plane_to_the_edge_of_what_its_voxels_allow() {
    let mut random = fastrand::Rng::with_seed(4);
    // Near a small normal the voxels allow the most.
    for slopes in [[0.044, 0.991], [0.019, 0.377], [0.793, 0.344], [0.613, 0.989]] {
        let normal = unit([slopes[0], slopes[1], 1.0]).unwrap();
        let spots = [(); 20].map(|()| [60.0 * random.f64(), 60.0 * random.f64()]);
        let solid = ProbedSolid::new([60, 60, 104], |point @ [x, y, _]| {
            let is_covered = spots.iter().any(|[u, v]| (x - u).hypot(y - v) < 3.0);
            dot(normal, sub(point, [30.0, 30.0, 52.3])) < f64::from(is_covered)
        });
        let face = &solid.segmented("3").0.regions[RegionId(0)];
        let error = length(sub(face.plane.normal, normal)).to_degrees();
        assert!(face.flat && error < 0.006, "{slopes:?}: {error}");
    }
}

#[test]
fn a_proof_that_is_carried_over_equals_a_new_one() {
    let (mut random, mut fitter) = (fastrand::Rng::with_seed(3), FaceFitter::default());
    let solid =
        ProbedSolid::new([7, 7, 12], |[x, y, z]| z < 3.0 + 0.3 * x + 0.2 * y + 0.7 * (x * y).sin());
    let mut prove =
        |surfels: Vec<Surfel>| fitter.consensus(surfels.into_iter(), Width::ONE, [-0.3, -0.2, 1.0]);
    let mut carried = 0;
    for _ in 0..200 {
        // Whether each surfel is in the region before, and after.
        let fate = |&surfel: &Surfel| (surfel, random.u8(..40) > 0, random.u8(..40) > 0);
        let fates: Vec<_> = solid.surface.surfels().iter().map(fate).collect();
        let old = prove(fates.iter().filter(|fate| fate.1).map(|fate| fate.0).collect());
        let after = || fates.iter().filter(|fate| fate.2).map(|fate| (fate.0, fate.1));
        if let Some(proof) = carried_over(&old, after()) {
            let new = prove(after().map(|(surfel, _)| surfel).collect());
            assert_eq!(
                [proof.points, proof.inliers, proof.upper_bound],
                [new.points, new.inliers, new.upper_bound]
            );
            carried += 1;
        }
    }
    assert!((10..190).contains(&carried), "{carried}");
}

#[test]
fn counts_and_proofs_are_those_of_the_final_regions() {
    let bowed = Shape::CurvedFoam { cell: 30.0, wall: 3.0, fillet: 1.5, bow: 0.0 };
    for (shape, noise) in [(Shape::Foam { cell: 24.0, wall: 2.0 }, 0.1), (bowed, 0.0)] {
        let solid = ProbedSolid::scanned(&Phantom::new(shape, [70, 50, 40], 1).unwrap(), noise);
        let (segmentation, proofs, membership) = solid.segmented("3");
        assert!(segmentation.regions.iter().any(|region| region.flat));
        for (id, proof) in proofs.iter_enumerated() {
            let surfels = membership.members.of(id).map(|member| solid.surface.faces()[member]);
            let mut voxels: Vec<_> = surfels.clone().map(Surfel::voxel).collect();
            voxels.dedup();
            let held = voxels.iter().filter(|&&voxel| proof.slab().contains(voxel)).count();
            let new = FaceFitter::default().consensus(
                surfels,
                Width::ONE,
                segmentation.regions[id].plane.normal,
            );
            assert_eq!((proof.points, proof.inliers), (voxels.len(), held));
            assert!(
                new.inliers <= proof.upper_bound && proof.slab().range() <= proof.slab().scale()
            );
        }
    }
}

#[test]
fn depths_are_distances_from_the_rim_across_a_seam_and_not_from_an_island() {
    let is_raised = |x: f64, y: f64| (x - 30.0).hypot(y - 12.0) < 4.0;
    let solid = ProbedSolid::new([100, 24, 30], |[x, y, z]| {
        z < 20.5 + 2.0 * f64::from(is_raised(x, y)) && x < 70.0
    });
    let (segmentation, _, membership) = solid.segmented("3");
    let (labels, top) = (&segmentation.labels, RegionId(0));
    let rims = Rims::find(&solid.surface, labels, segmentation.regions.len(), &membership).unwrap();
    assert!(rims.hosts.contains(&top));
    let (surface, mut slow) = (&solid.surface, vec![DEEPEST; labels.len()]);
    for _ in 0..DEEPEST {
        for id in membership.members.of(top) {
            for next in surface.neighbours()[id].into_iter().filter(|&next| !surface.is_cap(next)) {
                let through =
                    if rims.ends_at(top, labels[next]) { 0 } else { slow[next.index()] + 1 };
                slow[id.index()] = slow[id.index()].min(through);
            }
        }
    }
    assert!(membership.members.of(top).all(|id| rims.depths[id] == slow[id.index()]));
    let at = |x| surface.find(Surfel::new([x, 12, 20], Direction::new(2, true))).unwrap();
    assert_eq!([69, 64, 63, 58, 5].map(|x| rims.depths[at(x)]), [0, 5, 6, 11, DEEPEST]);
}
