use super::{Case, Comparison, FOAM, Mounting, Shape, scanned, solid};
use crate::lattice::vector::{length, sub};
use crate::measure::RegionRow;
use crate::volume::Border;

const TABLES: Option<&str> = Some("summary,neighbours");

/// The default tolerance, which is along an axis and so bounds the Euclidean width too.
const TOLERANCE: f64 = 3.0;

/// Without the memory to widen a margin, as where the surface is dense.
fn narrow() -> Case {
    let mut case = Case::new(TABLES);
    case.request.memory = 0;
    case
}

impl Comparison {
    fn assert_same_regions(&self) {
        self.assert_close("regions flat_area wall_thickness", 0.005);
        self.assert_close("area specific_surface", 1e-3);
        assert!(self.blocks.regions.iter().all(|row| row.width <= TOLERANCE));
        assert!(self.blocks.regions.is_sorted_by_key(|row| std::cmp::Reverse(row.surfels)));

        // No wall is cut: each is one region here too, and as thick.
        let walls = Vec::from_iter(
            self.single.regions().iter().filter(|row| row.flat && row.surfels >= 200),
        );
        let is_as_thick = |wall: &&&RegionRow| {
            let gap = |row: &&RegionRow| {
                length(sub(row.centre, wall.centre)) + 10.0 * length(sub(row.normal, wall.normal))
            };
            let same = self.blocks.regions.iter().min_by(|a, b| gap(a).total_cmp(&gap(b))).unwrap();
            assert!(same.surfels as f64 >= 0.95 * wall.surfels as f64, "{same:?} for {wall:?}");
            match (same.thickness, wall.thickness) {
                (Some(found), Some(wanted)) => (found / wanted - 1.0).abs() < 0.03,
                (found, wanted) => found == wanted,
            }
        };
        assert!(walls.iter().filter(is_as_thick).count() as f64 > 0.97 * walls.len() as f64);

        let edges: f64 = self.table("neighbours.csv").iter().map(|row| row[2]).sum();
        let wanted: u64 = self.single.contacts().iter().map(|contact| contact.edges).sum();
        assert!((edges / wanted as f64 - 1.0).abs() < 0.005, "{edges} edges for {wanted}");
    }
}

#[test]
fn a_bowed_sheet_is_curved_regions_within_the_tolerance() {
    let sheet =
        solid([1536, 64, 64], |[x, y, z]| z < 45.0 - (x - 768.0).powi(2) / 18000.0 + y / 20.0);
    let both = narrow().compare(&sheet);
    assert!(both.blocks.regions.iter().all(|row| !row.flat && row.width <= TOLERANCE));
    assert_eq!(both.blocks.summary["surfels_without_region"], 0);
    both.assert_close("regions", 0.25);
    both.assert_close("area mean_curvature", 0.01);

    let mut wide = Case::new(TABLES);
    wide.request.block = Some(448);
    let sizes = |rows: &[RegionRow]| Vec::from_iter(rows.iter().map(|row| (row.surfels, row.flat)));
    let found = wide.run(&sheet, tempfile::tempdir().unwrap().path()).unwrap();
    assert_eq!(sizes(&found.regions), sizes(both.single.regions()));
}

#[test]
fn a_long_flat_face_is_one_region_with_the_plane_of_one_process() {
    let plate =
        solid([448, 64, 64], |[x, y, z]| (0.0..5.0).contains(&(z - 9.3 - x / 13.0 - y / 7.0)));
    let both = narrow().compare(&plate);
    assert_eq!(both.blocks.regions.len(), 2);
    for (found, wanted) in both.blocks.regions.iter().zip(both.single.regions()) {
        assert!(found.flat && found.surfels == wanted.surfels && found.inliers == wanted.inliers);
        assert!(
            length(sub(found.normal, wanted.normal))
                .min(length(sub(found.normal, wanted.normal.map(|c| -c))))
                < 1e-9
        );
        assert!((found.thickness.unwrap() - wanted.thickness.unwrap()).abs() < 1e-6);
    }
}

#[test]
fn a_foam_has_the_regions_of_one_process_with_either_border() {
    let foam =
        scanned(Shape::Foam { cell: 40.0, wall: 3.0 }, [300, 100, 60], 0.1, Mounting::default());
    let binary = foam.mapv(|grey| u8::from(grey > 127));
    let mut case = narrow();
    case.compare(&foam).assert_same_regions();
    case.options.border = Border::Closed;
    case.compare(&binary).assert_same_regions();
}

#[test]
fn curved_surfaces_have_the_regions_and_the_curvature_of_one_process() {
    let torus = scanned(Shape::Torus, [150; 3], 0.05, Mounting::default()).mapv(|grey| grey > 127);
    let foam = scanned(FOAM, [320, 64, 64], 0.05, Mounting::default());
    for both in [narrow().compare(&torus), narrow().compare(&foam)] {
        both.assert_close("regions", 0.005);
        both.assert_close("area mean_curvature", 1e-3);
    }
}
