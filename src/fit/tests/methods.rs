//! The public methods for planes, hyperplanes and blurred pieces.

use super::*;
use crate::fit::*;
use crate::lattice::delaunay;
use crate::lattice::linear::{perpendicular, product};
use num_bigint::BigInt;
use num_traits::{Signed, ToPrimitive};
use std::collections::BTreeSet;

fn height(points: &Points, index: usize, normal: &[Rational]) -> Rational {
    normal.iter().zip(points.point(index)).map(|(factor, steps)| factor * BigInt::from(steps)).sum()
}

/// The plane of `method`, after checking what it claims against the points.
fn checked(points: &Points, width: Width, method: Method, epsilon: Option<Width>) -> Plane {
    let options = PlaneOptions { width: Some(width), method, epsilon, ..PlaneOptions::default() };
    let plane = planes(points, &options, &()).unwrap().remove(0);
    let inside = |&index: &usize| {
        (&plane.lower..=&plane.upper).contains(&&height(points, index, &plane.normal))
    };
    assert_eq!(plane.inliers, (0..points.count()).filter(inside).collect::<Vec<_>>());
    let scale = plane.normal.iter().map(Signed::abs).max().unwrap();
    assert!(scale.is_positive() && &plane.upper - &plane.lower <= &plane.width * scale);
    assert!(method == Method::Approx || plane.width == width.exact());
    plane
}

fn assert_methods_agree(points: &Points, width: Width, optimum: usize) {
    let sweep = (points.dimension() <= 3).then_some(Method::Sweep);
    for method in [Method::Exact, Method::Exhaustive].into_iter().chain(sweep) {
        let plane = checked(points, width, method, None);
        assert_eq!((plane.inliers.len(), plane.upper_bound), (optimum, optimum), "{method:?}");
    }
    let heuristic = checked(points, width, Method::Delaunay, None);
    assert!(heuristic.inliers.len() <= optimum && optimum <= heuristic.upper_bound);
    let epsilon = Width::new(points.cloud.extent() as u64, 30).unwrap();
    let wider = checked(points, width, Method::Approx, Some(epsilon));
    assert!(wider.inliers.len() >= optimum);
    assert!(wider.width <= width.exact() + epsilon.exact() * BigInt::from(3));
}

/// The largest subsets that `fits` accepts.
fn largest_subsets(count: usize, fits: impl Fn(&[usize]) -> bool) -> BTreeSet<Vec<usize>> {
    let subset = |bits: u32| (0..count).filter(|k| bits >> k & 1 == 1).collect::<Vec<_>>();
    let of_size = |size: u32| {
        (1..1u32 << count)
            .filter(|bits| bits.count_ones() == size)
            .map(subset)
            .filter(|set| fits(set))
            .collect::<BTreeSet<_>>()
    };
    (1..=count as u32).rev().map(of_size).find(|sets| !sets.is_empty()).unwrap()
}

proptest! {
    #![proptest_config(cases(200))]

    #[test]
    fn plane_methods_equal_brute_force(cloud in clouds(11), width in widths()) {
        assert_methods_agree(&placed(3, cloud.as_flattened()), width, brute::consensus(&cloud, width));
    }

    #[test]
    fn hyperplane_methods_equal_the_thinnest_slab_of_every_subset(points in small_sets(2..=4, 8), width in widths()) {
        let sets = largest_subsets(points.count(), |set| {
            let indices: Vec<u32> = set.iter().map(|&index| index as u32).collect();
            blurred::Hyperslab::thinnest(&points.cloud.select(&indices)).width() <= width.exact()
        });
        assert_methods_agree(&points, width, sets.first().unwrap().len());
    }

    #[test]
    fn the_sweep_lists_every_optimal_set(cloud in clouds(8), width in widths()) {
        let fits = |set: &[usize]| brute::fits(&set.iter().map(|&k| cloud[k]).collect::<Vec<_>>(), width);
        let listed = optimal_planes(&placed(3, cloud.as_flattened()), Some(width), &()).unwrap();
        let listed: Vec<_> = listed.into_iter().map(|plane| plane.inliers).collect();
        prop_assert_eq!(listed, Vec::from_iter(largest_subsets(cloud.len(), fits)));
    }

    #[test]
    fn blurred_widths_equal_brute_force_after_each_point(cloud in clouds(11)) {
        for norm in [Norm::L2, Norm::Linf] {
            let mut piece = BlurredPiece::new(norm);
            for count in 1..=cloud.len() {
                let (range, scale) = brute::axis_width(&cloud[..count]);
                let least = if norm == Norm::L2 { brute::euclidean_width(&cloud[..count]) } else { range as f64 / scale as f64 };
                let points = placed(3, cloud[..count].as_flattened());
                let last: Vec<i64> = points.point(count - 1).collect();
                for fit in [piece.add([last[0], last[1], last[2]]).unwrap(), blurred(&points, norm, &()).unwrap()] {
                    prop_assert!((fit.width - least).abs() <= 1e-13 * least);
                    let normal = fit.normal.map(|c| Rational::from_integer(c.into()));
                    let heights: BTreeSet<_> = (0..count).map(|k| height(&points, k, &normal)).collect();
                    prop_assert_eq!((heights.first(), heights.last()), (Some(&fit.lower), Some(&fit.upper)));
                    prop_assert_eq!(fit.upper.to_i128(), Some(fit.mu + i128::from(fit.omega) - 1));
                    prop_assert_eq!(fit.fits(Width::ONE), least <= 1.0 + 1e-13);
                }
            }
        }
    }

    #[test]
    fn preimages_have_the_vertices_of_all_tight_choices(points in small_sets(2..=3, 6), width in widths()) {
        let plane = checked(&points, width, Method::Exact, None);
        let found = preimage(&points, &plane, &()).unwrap();
        prop_assert!(!found.is_empty());
        for axis in 0..points.dimension() {
            let vertices = found.iter().filter(|polytope| polytope.axis == axis).flat_map(|polytope| &polytope.vertices);
            let vertices: Vec<_> = vertices.map(|v| [&v.normal[..], std::slice::from_ref(&v.lower)].concat()).collect();
            prop_assert_eq!(vertices, Vec::from_iter(brute::preimage(&points, &plane.inliers, axis, width)));
        }
    }

    #[test]
    fn delaunay_cells_are_empty_and_use_every_point(points in small_sets(2..=4, 14)) {
        let (cloud, size) = (&points.cloud, points.dimension());
        let cells = delaunay::cells(&cloud.coordinates, size, &()).unwrap();
        prop_assert_eq!(cells.is_empty(), blurred::Hyperslab::thinnest(cloud).width() == Rational::default());
        let lift = |point: &[i32]| {
            let wide = point.iter().map(|&value| BigInt::from(value));
            wide.clone().chain([1.into(), wide.map(|value| value.pow(2)).sum()]).collect::<Vec<_>>()
        };
        for cell in &cells {
            let mut corners: Vec<_> = cell.iter().flat_map(|&k| lift(cloud.point(k as usize))).collect();
            let sphere = perpendicular(&mut corners, size + 2).unwrap();
            prop_assert!(cloud.points().all(|p| !(product(&sphere, &lift(p)) * &sphere[size + 1]).is_negative()));
        }
        let used: BTreeSet<_> = cells.iter().flatten().map(|&k| cloud.point(k as usize)).collect();
        prop_assert!(cells.is_empty() || used == cloud.points().collect());
    }
}

proptest! {
    #![proptest_config(cases(25))]

    #[test]
    fn the_search_equals_the_sweep_on_rough_sheets(cloud in rough_sheets(), width in widths()) {
        let points = placed(3, cloud.as_flattened());
        let optimum = checked(&points, width, Method::Sweep, None).inliers.len();
        let plane = checked(&points, width, Method::Exact, None);
        prop_assert_eq!((plane.inliers.len(), plane.upper_bound), (optimum, optimum));
        let region = RegionFitter::default().fit(&cloud, width, [0.1, 0.2, 1.0], u64::MAX);
        prop_assert_eq!((region.inliers, region.upper_bound), (optimum, optimum));
        // So large a copy needs more than 32 bits, and its lists are sharpened on the way down.
        let large: Vec<i32> = cloud.as_flattened().iter().map(|coordinate| coordinate * 3001).collect();
        let wide = Width::from_exact(&(width.exact() * BigInt::from(3001))).unwrap();
        let plane = checked(&placed(3, &large), wide, Method::Exact, None);
        prop_assert_eq!((plane.inliers.len(), plane.upper_bound), (optimum, optimum));
        for work_limit in [0, 1000, 10_000] {
            let options = PlaneOptions { width: Some(width), work_limit, ..PlaneOptions::default() };
            let hurried = planes(&points, &options, &()).unwrap().remove(0);
            prop_assert!(hurried.inliers.len() <= optimum && optimum <= hurried.upper_bound);
        }
    }
}
