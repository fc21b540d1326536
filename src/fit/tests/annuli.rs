//! Annuli against the best of a fine grid of centres.

use super::*;
use crate::fit::*;
use num_bigint::BigInt;

/// The annulus of `options`, after checking what it claims against the points.
fn checked(points: &Points, options: &AnnulusOptions) -> Annulus {
    let annulus = annuli(points, options, &()).unwrap().remove(0);
    let half = &annulus.width / BigInt::from(2);
    assert!(annulus.radius >= half);
    let squares = (&annulus.radius - &half).pow(2)..=(&annulus.radius + &half).pow(2);
    let square = |index: usize| {
        annulus
            .center
            .iter()
            .zip(points.point(index))
            .map(|(c, p)| (c - BigInt::from(p)).pow(2))
            .sum()
    };
    let inside: Vec<_> =
        (0..points.count()).filter(|&index| squares.contains::<Rational>(&square(index))).collect();
    assert_eq!(annulus.inliers, inside);
    annulus
}

/// The most points in an annulus whose centre is a multiple of 1/6 within the default range.
fn best_on_grid(points: &Points, width: Width) -> usize {
    let cloud = &points.cloud;
    let along = |axis: usize| {
        (-6 * cloud.extent()..=6 * (cloud.side(axis) + cloud.extent())).map(|k| k as f64 / 6.0)
    };
    let count = |(x, y): (f64, f64)| {
        let distances: Vec<f64> =
            cloud.points().map(|p| (f64::from(p[0]) - x).hypot(f64::from(p[1]) - y)).collect();
        let from = |&inner: &f64| {
            distances
                .iter()
                .filter(|&&d| (-1e-11..=width.to_f64() + 1e-11).contains(&(d - inner)))
                .count()
        };
        distances.iter().map(from).max().unwrap()
    };
    along(0).flat_map(|x| along(1).map(move |y| (x, y))).map(count).max().unwrap()
}

proptest! {
    #![proptest_config(cases(100))]

    #[test]
    fn no_annulus_beats_the_bound_or_the_approximation(cloud in vec([0..8, 0..8], 1..16), width in widths(), quarters in 1..12u64) {
        let points = placed(2, cloud.as_flattened());
        let known = best_on_grid(&points, width);
        let options = AnnulusOptions { width: Some(width), work_limit: 10_000_000, ..AnnulusOptions::default() };
        let exact = checked(&points, &options);
        prop_assert_eq!(&exact.width, &width.exact());
        prop_assert!(exact.inliers.len() >= known && exact.is_optimal());
        let hurried = checked(&points, &AnnulusOptions { work_limit: 0, ..options });
        prop_assert!(hurried.upper_bound >= exact.inliers.len());

        let epsilon = Width::new(quarters, 4).unwrap();
        let wider = checked(&points, &AnnulusOptions { method: AnnulusMethod::Approx, epsilon: Some(epsilon), ..options });
        prop_assert!(wider.inliers.len() >= exact.inliers.len());
        let allowed = epsilon.exact() * BigInt::from(5 * points.cloud.extent()) / &wider.radius;
        prop_assert!(wider.width <= width.exact() + allowed);
    }
}

#[test]
fn an_optimum_that_only_one_annulus_reaches_is_found() {
    // All lattice points at the distances 5 and 10 from (1000, -7).
    let on_circles = |&[x, y]: &[i64; 2]| [25, 100].contains(&(x * x + y * y));
    let square = (-10..=10).flat_map(|x| (-10..=10).map(move |y| [x, y]));
    let coordinates: Vec<_> =
        square.filter(on_circles).chain([[30, 1]]).flat_map(|[x, y]| [x + 1000, y - 7]).collect();
    let points = Points::from_integers(2, &coordinates, None).unwrap();
    let annulus =
        checked(&points, &AnnulusOptions { width: "5".parse().ok(), ..AnnulusOptions::default() });
    assert_eq!((annulus.inliers.len(), annulus.upper_bound), (24, 24));
    let [x, y] = annulus.center;
    assert_eq!(format!("{x} {y} {}", annulus.radius), "1000 -7 15/2");
}
