//! What `analyze` runs on every region.

use super::*;
use crate::fit::{EuclideanWidth, GrowingPiece, RegionFitter};
use crate::lattice::slab::Slab;
use crate::lattice::vector::dot;

proptest! {
    #![proptest_config(cases(400))]

    #[test]
    fn region_planes_are_optimal(points in clouds(14), width in widths(), hint in hints()) {
        let mut fitter = RegionFitter::default();
        let plane = fitter.fit(&points, width, hint, 1 << 24);
        let slab = Slab { normal: plane.normal, lower: plane.lower, upper: plane.upper };
        prop_assert!(width.covers(slab.range(), slab.scale()));
        prop_assert!(dot(slab.normal.map(|c| c as f64), hint) >= 0.0);
        prop_assert_eq!(points.iter().filter(|&&p| slab.contains(p)).count(), plane.inliers);
        let optimum = brute::consensus(&points, width);
        prop_assert_eq!((plane.inliers, plane.upper_bound), (optimum, optimum));

        let hurried = fitter.fit(&points, width, hint, 300);
        prop_assert!(hurried.inliers <= optimum && optimum <= hurried.upper_bound);
        prop_assert_eq!(fitter.fit(&points, width, hint, 1 << 24), plane);
    }

    #[test]
    fn a_growing_piece_takes_exactly_what_fits(
        points in clouds(12), tolerance in widths(), hint in hints()
    ) {
        let mut piece = GrowingPiece::default();
        piece.reset(tolerance, hint);
        let mut taken = Vec::new();
        for point in points {
            taken.push(point);
            let fits = brute::fits(&taken, tolerance);
            prop_assert_eq!(piece.try_add(point), fits);
            taken.truncate(taken.len() - usize::from(!fits));
        }
    }

    #[test]
    fn physical_widths_follow_uneven_and_sheared_steps(points in clouds(12), hint in hints()) {
        let steps = [[2.0, 0.0, 0.0], [1.0, 1.0, 0.0], [0.0, 0.0, -3.0]];
        let placed: Vec<GridPoint> = points.iter().map(|&[x, y, z]| [2 * x + y, y, -3 * z]).collect();
        let width = EuclideanWidth::default().measure(&points, &steps, hint);
        prop_assert!((width - brute::euclidean_width(&placed)).abs() <= 1e-9 * width);
    }
}
