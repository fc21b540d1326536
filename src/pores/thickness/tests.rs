use crate::lattice::vector::{dot, length, sub};
use crate::pipeline::{Options, Volume, analyze};
use crate::scan::ReadOptions;
use ndarray::Array3;

/// Three perpendicular unit vectors, none along the grid.
const TURN: [[f64; 3]; 3] = [[0.36, 0.48, 0.8], [-0.8, 0.6, 0.0], [-0.48, -0.64, 0.6]];

/// The mean thickness and separation of the solid where `inside` holds, in a box of 56.
fn means(spacing: [f64; 3], inside: impl Fn([f64; 3]) -> bool) -> [Option<f64>; 2] {
    let [x, y, z] = spacing.map(|side| (56.0 / side) as usize);
    let point = |at: [usize; 3]| std::array::from_fn(|k| at[k] as f64 * spacing[k] - 27.8);
    let array = Array3::from_shape_fn((z, y, x), |(z, y, x)| inside(point([x, y, z])));
    let read = ReadOptions { spacing: Some(spacing), ..ReadOptions::default() };
    let options = Options { thickness: true, ..Options::default() };
    let analysis =
        analyze(Volume::from_array(array.view(), &read, &()).unwrap(), &options, &()).unwrap();
    [&analysis.summary().thickness, &analysis.summary().separation]
        .map(|figures| Some(figures.as_ref()?.mean))
}

#[track_caller]
fn assert_near(found: Option<f64>, truth: f64) {
    assert!(found.is_some_and(|found| (found - truth).abs() <= 0.3), "{found:?} is not {truth}");
}

#[test]
fn plates_have_their_thickness_and_gap_in_any_pose() {
    let slanted = crate::lattice::vector::unit([0.31, 0.53, 0.79]).unwrap();
    for (thickness, normal, spacing) in [
        (1.0, [0.0, 0.0, 1.0], [1.0; 3]),
        (3.0, [1.0, 0.0, 0.0], [1.0; 3]),
        (2.4, slanted, [1.0; 3]),
        (5.0, slanted, [0.7, 1.0, 1.6]),
    ] {
        let [solid, pores] = means(spacing, |point| {
            (dot(point, normal) + 27.3).rem_euclid(thickness + 6.0) < thickness
        });
        assert_near(solid, thickness);
        if normal == slanted {
            assert_near(pores, 6.0);
        }
    }
}

#[test]
fn a_rod_and_a_ball_have_their_diameter_and_air_is_no_pore() {
    assert_near(
        means([1.0; 3], |point| dot(point, TURN[0]).hypot(dot(point, TURN[1])) < 4.2)[0],
        8.4,
    );
    let [solid, pores] = means([1.0; 3], |point| length(point) < 17.3);
    assert_near(solid, 34.6);
    assert_eq!(pores, None);
}

#[test]
fn the_corners_of_a_cube_are_as_thin_as_the_definition_says() {
    const HALF: f64 = 13.0;
    // The largest ball of a cube that holds a point is pushed as far towards it as it goes.
    let diameter = |point: [f64; 3]| {
        let holds =
            |radius: &f64| length(sub(point, point.map(|c| c.min(HALF - radius)))) <= *radius;
        2.0 * (1..=260).rev().map(|step| f64::from(step) / 20.0).find(holds).unwrap_or(0.0)
    };
    let points = ndarray::indices([26; 3])
        .into_iter()
        .map(|(x, y, z)| [x, y, z].map(|c| (c as f64 + 0.5) / 2.0));
    let truth = points.map(diameter).sum::<f64>() / 26f64.powi(3);
    for is_solid in [true, false] {
        let found = means([1.0; 3], |point| {
            TURN.iter().all(|&axis| dot(point, axis).abs() < HALF) == is_solid
        });
        assert_near(found[usize::from(!is_solid)], truth);
    }
}
