//! What consensus decides: which regions are flat, where they end, and their planes and walls.

use crate::results::Row;
use crate::support::Scratch;

type Point = [f64; 3];

fn dot(a: Point, b: Point) -> f64 {
    a[0] * b[0] + a[1] * b[1] + a[2] * b[2]
}

/// The axes of a solid that is turned to no special angle.
fn turned() -> [Point; 3] {
    let ((a, b), (c, d)) = (0.61f64.sin_cos(), 0.37f64.sin_cos());
    [[b, a, 0.0], [-a * d, b * d, c], [a * c, -b * c, d]]
}

const UPRIGHT: [Point; 3] = [[1.0, 0.0, 0.0], [0.0, 1.0, 0.0], [0.0, 0.0, 1.0]];

#[derive(Clone, Copy)]
enum Image {
    Binary,
    /// Blurred, with uniform noise up to this share of the contrast.
    Grey(f64),
}

/// A solid in the middle of a cube of voxels, analysed.
struct Part {
    scratch: Scratch,
    rows: Vec<Row>,
    middle: f64,
}

impl Part {
    /// `distance` is negative inside, and takes points along `axes`.
    fn new(
        side: usize,
        axes: [Point; 3],
        image: Image,
        flags: &[&str],
        distance: impl Fn(Point) -> f64,
    ) -> Self {
        let (scratch, middle, mut random) =
            (Scratch::new(), (side / 2) as f64, fastrand::Rng::with_seed(1));
        let grey = |at: usize| {
            let point = [at % side, at / side % side, at / side / side].map(|c| c as f64 - middle);
            let distance = distance(axes.map(|axis| dot(axis, point)));
            let share = match image {
                Image::Binary => f64::from(distance <= 0.0),
                Image::Grey(noise) => {
                    0.5 - 0.5 * (1.1 * distance).tanh() + noise * (2.0 * random.f64() - 1.0)
                }
            };
            (28.0 + 200.0 * share) as u8
        };
        let name = format!("part_{side}x{side}x{side}_uint8.raw");
        scratch.write(&name, (0..side.pow(3)).map(grey).collect::<Vec<_>>());
        let usual = [
            "analyze",
            &name,
            "-o",
            "out",
            "--threshold",
            "127",
            "--outputs",
            "regions,normals,summary",
        ];
        // A clean background would pass for padding.
        let mask: &[&str] = if flags.contains(&"--mask") { &[] } else { &["--mask", "none"] };
        scratch.succeed(&[&usual, mask, flags].concat());
        Self { rows: scratch.table("out/regions.csv"), scratch, middle }
    }

    /// The largest region that faces along `normal`, with the sine of its error and its plane's height.
    fn face(&self, normal: Point) -> (&Row, f64, f64) {
        let row = self.rows.iter().find(|row| dot(triple(row, "n"), normal) > 0.95).unwrap();
        let error = std::array::from_fn(|k| triple(row, "n")[k] - normal[k]);
        (row, dot(error, error).sqrt(), dot(triple(row, "c").map(|c| c - self.middle), normal))
    }

    fn flat_share(&self) -> f64 {
        let summary = self.scratch.json("out/summary.json");
        summary["flat_area"].as_f64().unwrap() / summary["area"].as_f64().unwrap()
    }
}

fn number(row: &Row, column: &str) -> f64 {
    row[column].parse().unwrap()
}

fn triple(row: &Row, prefix: &str) -> Point {
    ["x", "y", "z"].map(|axis| number(row, &format!("{prefix}{axis}")))
}

fn brick(point: Point, half: Point) -> f64 {
    (0..3).map(|k| point[k].abs() - half[k]).fold(f64::MIN, f64::max)
}

/// A plate whose faces are at ±3.5, with small deposits one voxel high on the upper one.
fn spotted_plate([x, y, z]: Point) -> f64 {
    let is_covered = (0.9 * x + 0.2 * y).sin() + (0.8 * y).sin() > 1.3;
    brick([x, y, if is_covered && z > 0.0 { z - 1.0 } else { z }], [24.5, 24.5, 3.5])
}

#[test]
fn deposits_leave_a_face_flat_and_its_plane_where_it_was() {
    for axes in [turned(), UPRIGHT] {
        let part = Part::new(76, axes, Image::Binary, &[], spotted_plate);
        let (rough, error, height) = part.face(axes[2]);
        assert_eq!(rough["flat"], "true");
        assert!(error < 0.02f64.to_radians() && (height - 3.5).abs() < 0.01, "{error} {height}");
        assert!((number(rough, "thickness") - 7.0).abs() < 0.02);
        let smooth = part.face(axes[2].map(|c| -c)).0;
        assert!(number(rough, "roughness") > 0.03 && number(smooth, "roughness") < 0.005);
    }
}

#[test]
fn a_gently_bowed_wall_is_curved_however_noisy_its_crossings_are() {
    for (bow, noise) in [(0.0, 0.14), (0.002, 0.11), (0.002, 0.12), (0.002, 0.13)] {
        let wall = |[x, y, z]: Point| {
            ((z - bow * (x * x + y * y)).abs() - 2.0).max(x.abs().max(y.abs()) - 12.0)
        };
        let part = Part::new(40, turned(), Image::Grey(noise), &[], wall);
        for side in [1.0, -1.0] {
            let face = part.face(turned()[2].map(|c| side * c)).0;
            assert_eq!(face["flat"] == "true", bow == 0.0, "{face:?}");
        }
    }
}

#[test]
fn roughness_is_a_physical_length_along_the_normal() {
    let roughness = |spacing| {
        let part = Part::new(60, UPRIGHT, Image::Binary, &["--spacing", spacing], spotted_plate);
        number(part.face(UPRIGHT[2]).0, "roughness")
    };
    assert!((roughness("2,5,3") / roughness("1,1,1") - 3.0).abs() < 1e-5);
}

#[test]
fn a_digital_plane_has_exactly_its_probed_normal() {
    for normal in [[0, 0, 1], [1, 1, 1], [1, -2, 3], [-5, 0, 2], [3, 7, -4]] {
        let whole = normal.map(f64::from);
        let size = dot(whole, whole).sqrt();
        for image in [Image::Binary, Image::Grey(0.0)] {
            let part = Part::new(32, UPRIGHT, image, &[], |point| (dot(whole, point) - 0.4) / size);
            let printed = triple(&part.rows[0], "n").map(|c| c as f32);
            assert_eq!(printed, whole.map(|c| (c / size) as f32), "{normal:?}");
            let vertices = part.scratch.vertices("out/normals.ply");
            assert!(
                2 * vertices.iter().filter(|vertex| vertex.probed == normal).count()
                    > vertices.len()
            );
        }
    }
}

#[test]
fn crossings_place_an_upright_face_between_its_voxels() {
    for noise in [0.02, 0.12] {
        let part = Part::new(40, UPRIGHT, Image::Grey(noise), &[], |[_, _, z]| z.abs() - 4.2);
        // The voxels alone say 9.
        assert!((number(&part.rows[0], "thickness") - 8.4).abs() < 0.08, "{:?}", part.rows);
        assert!(part.flat_share() > 0.99, "{:?}", part.rows);
    }
}

#[test]
fn struts_and_bowed_walls_are_not_flat() {
    let round = |[x, y, _]: Point| x.hypot(y) - 3.0;
    // What three bubbles leave between them.
    let three_sided = |[x, y, _]: Point| {
        let bubble = |[a, b]: [f64; 2]| 7.0 - (x - a).hypot(y - b);
        [[8.3, 0.0], [-4.15, 7.2], [-4.15, -7.2]]
            .map(bubble)
            .into_iter()
            .fold(x.hypot(y) - 3.9, f64::max)
    };
    let bowed = |[x, y, z]: Point| (z - (x * x + y * y) / 900.0).abs() - 2.0;
    let solids: [&dyn Fn(Point) -> f64; 3] = [&round, &three_sided, &bowed];
    for (index, solid) in solids.into_iter().enumerate() {
        for image in [Image::Binary, Image::Grey(0.0), Image::Grey(0.08)] {
            let share = Part::new(40, turned(), image, &[], solid).flat_share();
            assert!(share < 0.05, "solid {index}: {share}");
        }
    }
}

#[test]
fn a_face_ends_where_its_fillet_begins() {
    let rounded = |point: Point| {
        let past = point.map(|c| (c.abs() - 14.0).max(0.0));
        dot(past, past).sqrt() - 6.0
    };
    for image in [Image::Binary, Image::Grey(0.0)] {
        let part = Part::new(68, turned(), image, &[], rounded);
        let flat: Vec<_> = part.rows.iter().filter(|row| row["flat"] == "true").collect();
        assert_eq!(flat.len(), 6);
        for row in flat {
            assert!((number(row, "area") / (28.0 * 28.0) - 1.0).abs() < 0.15, "{row:?}");
            assert!((number(row, "thickness") - 40.0).abs() < 0.1);
        }
    }
}

#[test]
fn the_faces_of_a_small_cube_are_flat_and_walls() {
    let part = Part::new(12, UPRIGHT, Image::Binary, &[], |point| brick(point, [2.5; 3]));
    assert!(part.rows.len() == 6 && part.flat_share() > 0.999);
    assert!(part.rows.iter().all(|row| number(row, "thickness") == 5.0));
}

#[test]
fn a_plate_is_as_thick_as_its_voxels_and_its_rim_is_no_wall() {
    for (side, thickness) in [(16.0, 1.0), (10.0, 1.0), (16.0, 2.0), (17.0, 5.0)] {
        let plate = |[x, y, z]: Point| {
            brick([x - 0.25, y - 0.25, z - 0.25], [side / 2.0, side / 2.0, thickness / 2.0])
        };
        let part = Part::new(24, UPRIGHT, Image::Binary, &[], plate);
        let (faces, rims) = part.rows.split_at(2);
        assert!(
            faces.iter().all(|row| row["flat"] == "true" && number(row, "thickness") == thickness),
            "{faces:?}"
        );
        assert!(rims.iter().all(|row| row["thickness"].is_empty()), "{rims:?}");
    }
}

#[test]
fn the_edge_of_a_mask_is_a_border() {
    let cubes = |[x, y, z]: Point| {
        brick([x, y, z - 8.0], [4.5; 3]).min(brick([x, y, z + 8.0], [16.5, 4.5, 4.5]))
    };
    let part = Part::new(40, UPRIGHT, Image::Binary, &["--mask", "cylinder:20,20,12"], cubes);
    assert_eq!(part.rows.len(), 10);
    for row in &part.rows {
        assert_eq!(row["touches_border"] == "true", number(row, "cz") < part.middle);
    }
}

#[test]
fn a_rod_along_an_axis_is_not_a_prism() {
    for radius in [6.3, 10.0, 14.6, 21.2] {
        let rod = |[x, y, _]: Point| (x - 0.3).hypot(y - 0.1) - radius;
        let share = Part::new(48, UPRIGHT, Image::Binary, &[], rod).flat_share();
        assert!(share < 0.05, "radius {radius}: {share}");
    }
}
