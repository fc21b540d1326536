use super::*;
use crate::lattice::vector::{dot, length, sub, unit};
use crate::phantom::{Phantom, Shape};
use crate::segment::tests::ProbedSolid;

#[test]
fn joined_moments_are_those_of_all_points() {
    let mut random = fastrand::Rng::with_seed(1);
    let points: Vec<_> =
        (0..60).map(|_| [9.0, 5.0, 1.0].map(|side| 900.0 + side * random.f64())).collect();
    let moments = |points: &[[f64; 3]]| {
        let mut sums = PointSums::about(points[0]);
        points.iter().for_each(|&point| sums.add(point));
        sums.moments()
    };
    let joined = moments(&points[..13]).union(&moments(&points[13..]));
    assert!(length(sub(joined.centre, moments(&points).centre)) < 1e-9);
    let way = unit([1.0, -2.0, 3.0]).unwrap();
    let squares: f64 =
        points.iter().map(|&point| dot(sub(point, joined.centre), way).powi(2)).sum();
    assert!((joined.variance(way) - squares / 60.0).abs() < 1e-9);
}

#[test]
fn refitting_finds_the_slope_of_a_few_wide_terraces() {
    let solid = ProbedSolid::new([64, 40, 10], |[x, y, z]| z < 3.3 + 0.031 * x + 0.013 * y);
    let surfels = solid.surface.surfels().iter().copied();
    let (patch, _) = Refitter::default().refit(surfels, [0.0, 0.0, 1.0]);
    let error = |normal| length(sub(normal, unit([-0.031, -0.013, 1.0]).unwrap()));
    assert!(error(patch.plane.normal) < 0.5 * error(patch.moments.plane([0.0, 0.0, 1.0]).normal));
    assert!(patch.plane.height([0.0, 0.0, 3.3]).abs() < 0.05);
}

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
