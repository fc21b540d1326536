use super::*;
use crate::pores::grid::VoxelMetric;

#[test]
fn distances_equal_a_search_of_all_voxels() {
    let mut random = fastrand::Rng::with_seed(1);
    for (shape, spacing) in [
        ([70, 3, 2], [1.0; 3]),
        ([6, 7, 18], [0.7, 1.0, 1.6]),
        ([1, 9, 5], [3.0, 1.0, 400.0]),
        ([18, 230, 1], [1.0; 3]),
    ]
    .repeat(3)
    {
        let share = random.u8(..);
        // The long lines have distances that are too long for a search nearby.
        let is_solid = |(_, y, _)| y < 12 && random.u8(..) < share / 4;
        let solid = ndarray::Array3::from_shape_fn(shape, is_solid);
        let bits = BitVolume::from_fn(shape, |at| solid[at]).unwrap();
        let metric = VoxelMetric::new(spacing);
        let squares = heights::squared_distances(&bits, &metric, &()).unwrap();
        for ((x, y, z), &own) in solid.indexed_iter() {
            let square = |(a, b, c): (usize, usize, usize)| {
                [a.abs_diff(x), b.abs_diff(y), c.abs_diff(z)]
                    .iter()
                    .zip(metric.weights)
                    .map(|(gap, weight)| (gap * gap) as u32 * weight as u32)
                    .sum()
            };
            let least = solid
                .indexed_iter()
                .filter(|(_, other)| **other != own)
                .map(|(at, _)| square(at))
                .min();
            assert_eq!(squares.row(y, z)[x], least.unwrap_or(u32::MAX >> 1) | u32::from(own) << 31);
        }
    }
}

/// Balls of pore along x, each by its centre's x and its radius.
fn partition(
    balls: &[(f64, f64)],
    merge: f64,
    is_speck: impl Fn([usize; 3]) -> bool + Sync,
) -> Partition {
    let is_pore = |[x, y, z]: [usize; 3]| {
        balls.iter().any(|(centre, radius)| {
            (x as f64 - centre).hypot(y as f64 - 19.7).hypot(z as f64 - 20.2) < *radius
        })
    };
    let bits = BitVolume::from_fn([90, 40, 40], |at| !is_pore(at) || is_speck(at)).unwrap();
    Partition::find(&bits, None, &Frame::default(), merge, &()).unwrap()
}

#[test]
fn balls_are_parted_at_their_window_and_neighbours_across_a_wall() {
    let Partition { map, faces } =
        partition(&[(20.0, 15.0), (44.0, 15.0), (72.0, 10.0)], Partition::DEFAULT_MERGE, |_| false);
    let cells = [20, 30, 34, 44, 60, 72].map(|x| map.at([x, 20, 20]).map(|cell| cell.0));
    assert!(map.count == 3 && cells[0] == cells[1] && cells[1] != cells[2] && cells[2] == cells[3]);
    assert_eq!((cells[4], cells[5], faces.len()), (None, Some(2), 2));
    assert!((faces[0].open_area / (81.0 * std::f64::consts::PI) - 1.0).abs() < 0.05, "{faces:?}");
    assert!(faces[0].is_open && !faces[1].is_open && faces[1].vector[0] > 0.9 * faces[1].area);
}

#[test]
fn specks_split_nothing_and_the_merge_sets_how_wide_a_window_may_be() {
    let count = |merge| {
        partition(&[(25.0, 16.0), (45.0, 16.0)], merge, |at| at.iter().all(|c| c % 9 < 2)).map.count
    };
    assert_eq!([count(0.1), count(0.3)], [2, 1]);
}
