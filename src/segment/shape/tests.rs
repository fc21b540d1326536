use super::*;
use crate::lattice::vector::{dot, length, sub, unit};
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
    let patch = Refitter::default().refit(surfels, [0.0, 0.0, 1.0]);
    let error = |normal| length(sub(normal, unit([-0.031, -0.013, 1.0]).unwrap()));
    assert!(error(patch.plane.normal) < 0.5 * error(patch.moments.plane([0.0, 0.0, 1.0]).normal));
    assert!(patch.plane.height([0.0, 0.0, 3.3]).abs() < 0.05);
}

#[test]
fn a_quadric_through_crossings_ignores_outliers_and_measures_its_bend() {
    let mut random = fastrand::Rng::with_seed(2);
    let bow = |u: f32, v: f32| 0.004 * (u * u - 0.5 * v * v);
    let grid = || (-10..=10).flat_map(|u| (-10..=10).map(move |v| (u as f32, v as f32)));
    let sample = |(u, v): (f32, f32)| {
        let error = if random.u8(..20) == 0 { 1.0 } else { 0.1 * (random.f32() - 0.5) };
        HeightSample { u, v, height: 0.3 + 0.02 * u + bow(u, v) + error, half_rise: 0.0 }
    };
    let mut samples: Vec<_> = grid().map(sample).collect();
    let (fit, noise) = HeightFit::<QUADRIC>::through_crossings(&mut samples);
    assert!((fit.coefficients[0] - 0.3).abs() < 0.01 && (0.025..0.05).contains(&noise));
    let mean = grid().map(|(u, v)| bow(u, v)).sum::<f32>() / 441.0;
    let spread = (grid().map(|(u, v)| (bow(u, v) - mean).powi(2)).sum::<f32>() / 441.0).sqrt();
    assert!((fit.bend(441) - f64::from(spread)).abs() < 0.005);
}
