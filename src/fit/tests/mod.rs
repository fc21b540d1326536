//! Every fast method against a slow, obvious one.

mod annuli;
mod brute;
mod kernels;
mod methods;

use super::{Points, Width};
use crate::lattice::slab::{GridPoint, MAX_EXTENT};
use proptest::collection::vec;
use proptest::prelude::*;
use proptest::test_runner::RngSeed;

pub(super) fn cases(cases: u32) -> ProptestConfig {
    let rng_seed = RngSeed::Fixed(4);
    ProptestConfig { cases, rng_seed, failure_persistence: None, ..ProptestConfig::default() }
}

fn widths() -> impl Strategy<Value = Width> {
    let texts = vec!["1", "1", "1", "2", "1/2", "1/3", "3/2", "0.7", "0.000001"];
    proptest::sample::select(texts).prop_map(|text| text.parse().unwrap())
}

/// Points of a tiny grid, so that many repeat, line up or share a plane; or of the largest grid.
fn clouds(most: usize) -> impl Strategy<Value = Vec<GridPoint>> {
    let sides = proptest::sample::select(vec![0, 1, 2, 3, 3, 4, 4, 6, 9, 30]);
    let far = MAX_EXTENT as i32;
    let edge = move || prop_oneof![0..3, far - 2..=far, 0..=far];
    prop_oneof![
        9 => [sides.clone(), sides.clone(), sides]
            .prop_flat_map(move |[x, y, z]| vec([0..=x, 0..=y, 0..=z], 1..=most)),
        1 => vec([edge(), edge(), edge()], 1..=most),
    ]
}

fn hints() -> impl Strategy<Value = [f64; 3]> {
    [-3..=3, -3..=3, -3..=3].prop_map(|hint: [i32; 3]| hint.map(f64::from))
}

/// The points moved far from the origin.
fn placed(dimension: usize, coordinates: &[i32]) -> Points {
    let shifts = [1 << 60, -(1 << 61), 12345, 0][..dimension].iter().cycle();
    let moved: Vec<i64> =
        coordinates.iter().zip(shifts).map(|(&c, shift)| i64::from(c) + shift).collect();
    Points::from_integers(dimension, &moved, None).unwrap()
}

fn small_sets(
    dimensions: std::ops::RangeInclusive<usize>,
    most: usize,
) -> impl Strategy<Value = Points> {
    let sides = proptest::sample::select(vec![1, 2, 2, 3, 3, 5, 20, MAX_EXTENT as i32]);
    (dimensions, sides, 1..=most).prop_flat_map(|(dimension, side, count)| {
        vec(0..=side, dimension * count)
            .prop_map(move |coordinates| placed(dimension, &coordinates))
    })
}

/// Points near a tilted and bent sheet, as the voxels of a region are.
fn rough_sheets() -> impl Strategy<Value = Vec<GridPoint>> {
    let shape = ([-1.0..1.0, -1.0..1.0, -0.02..0.02, 0.0..3.0], 3..30, -2..3);
    shape.prop_flat_map(|([a, b, bend, noise], length, skew): ([f64; 4], i32, i32)| {
        let point = ([0..length, 0..6], 0.0..1.0).prop_map(move |([x, y], chance): (_, f64)| {
            let y = y + 30 + skew * x / 2;
            let height =
                a * f64::from(x) + b * f64::from(y) + bend * f64::from(x * x) + noise * chance;
            [x, y, 200 + height.floor() as i32]
        });
        vec(point, 20..70)
    })
}
