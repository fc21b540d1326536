//! Every fast method against a slow, obvious one.

mod brute;
mod kernels;

use super::Width;
use crate::lattice::slab::{MAX_EXTENT, Point};
use proptest::collection::vec;
use proptest::prelude::*;
use proptest::test_runner::RngSeed;

fn cases(cases: u32) -> ProptestConfig {
    let rng_seed = RngSeed::Fixed(4);
    ProptestConfig { cases, rng_seed, failure_persistence: None, ..ProptestConfig::default() }
}

fn widths() -> impl Strategy<Value = Width> {
    let texts = vec!["1", "1", "1", "2", "1/2", "1/3", "3/2", "0.7", "0.000001"];
    proptest::sample::select(texts).prop_map(|text| text.parse().unwrap())
}

/// Points of a tiny grid, so that many repeat, line up or share a plane; or of the largest grid.
fn clouds(most: usize) -> impl Strategy<Value = Vec<Point>> {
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
