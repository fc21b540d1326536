//! `voxplane fit`, and the papers' experiments.

#[path = "../../benches/fit/synthetic.rs"]
mod synthetic;

use crate::support::{Scratch, data};
use serde_json::{Value, json};
use voxplane::fit::{AnnulusOptions, PlaneOptions, annuli, planes};

/// Writes `points` and runs `fit ARGUMENTS --json` on them.
fn fit(scratch: &Scratch, points: &str, arguments: &str) -> Value {
    scratch.write("points.txt", points);
    let command = format!("fit {arguments} points.txt --json");
    serde_json::from_str(&scratch.succeed(&command.split(' ').collect::<Vec<_>>())).unwrap()
}

/// A floor of 16 points at z = 5 and a wall of 9 at x = 20, as multiples of `step`.
fn corner(step: f64) -> String {
    let floor = (0..16).map(|k| [k % 4 * 3, k / 4 * 3, 5]);
    let wall = (0..9).map(|k| [20, k % 3 * 4, 10 + k / 3 * 4]);
    let line =
        |point: [i32; 3]| point.map(|c| format!("{:.3}", f64::from(c) * step)).join(" ") + "\n";
    floor.chain(wall).map(line).collect()
}

#[test]
fn every_method_finds_the_floor() {
    let scratch = Scratch::new();
    for method in ["exact", "sweep", "exhaustive", "approx --epsilon 0.1"] {
        let plane = fit(&scratch, &corner(1.0), &format!("plane --width 1/2 --method {method}"));
        assert_eq!(plane["normal"], json!(["0", "0", "1"]), "{method}");
        assert_eq!([&plane["lower"], &plane["upper"], &plane["width"]], ["5", "5", "1/2"]);
        assert_eq!([&plane["points"], &plane["inliers"]], [25, 16]);
        assert_eq!(plane["optimal"], true);
    }
    // A bump makes thin cells, which the heuristic needs.
    let plane = fit(&scratch, &(corner(1.0) + "4 4 6"), "plane --method delaunay");
    assert_eq!([&plane["inliers"], &plane["upper_bound"]], [17, 26]);
}

#[test]
fn planes_come_in_turn_with_labels_in_the_units_of_the_file() {
    let scratch = Scratch::new();
    let result =
        fit(&scratch, &corner(0.01), "plane --grid 0.01 --width 0.005 --count 5 --labels out.csv");
    let [floor, wall] = &result["planes"].as_array().unwrap()[..] else { panic!("{result}") };
    assert_eq!([&floor["lower"], &wall["lower"], &wall["width"]], ["1/20", "1/5", "1/200"]);
    assert_eq!([&result["inliers"], &wall["points"], &wall["inliers"]], [16, 9, 9]);
    let table = String::from_utf8(scratch.read("out.csv")).unwrap();
    assert!(
        table.starts_with("x,y,z,label\n0,0,0.05,0\n") && table.ends_with("0.2,0.08,0.18,1\n"),
        "{table}"
    );
    assert!(
        scratch
            .fail(1, &["fit", "plane", "points.txt"])
            .contains("line 1: '0.050' is not an integer: give --grid")
    );
    let again = ["fit", "plane", "points.txt", "--grid", "0.01", "--labels"];
    assert!(scratch.fail(1, &[&again[..], &["out.csv"]].concat()).contains("--force"));
    assert!(
        scratch
            .fail(1, &[&again[..], &["points.txt", "--force"]].concat())
            .contains("is the input")
    );
}

#[test]
fn a_line_has_its_ties_preimage_and_picture() {
    let (scratch, square) = (Scratch::new(), "0 0\n10 0\n0 10\n10 10\n");
    assert_eq!(fit(&scratch, square, "hyperplane --all")["planes"].as_array().unwrap().len(), 6);
    let line = fit(
        &scratch,
        "0 0\n4 1\n8 0\n3 30\n",
        "hyperplane --preimage --svg line.svg --labels line.txt",
    );
    assert_eq!(
        line["preimage"],
        json!([{ "axis": 1, "vertices": [{ "normal": ["0", "1"], "lower": "0" }] }])
    );
    assert_eq!(scratch.read("line.txt"), b"0\n0\n0\n-1\n");
    let picture = String::from_utf8(scratch.read("line.svg")).unwrap();
    assert_eq!(
        ["<line", "<circle", "#a0a0a0"].map(|part| picture.matches(part).count()),
        [1, 4, 1]
    );
}

#[test]
fn a_blurred_piece_is_accepted_exactly_at_its_width() {
    let (scratch, points) = (Scratch::new(), "0 0 0\n40 0 30\n0 40 0\n40 40 30\n20 20 16\n");
    let euclidean = fit(&scratch, points, "blurred --width 0.8");
    assert_eq!(euclidean["normal"], json!(["-3", "0", "4"]));
    assert_eq!([&euclidean["mu"], &euclidean["omega"]], ["0", "5"]);
    assert_eq!([&euclidean["width"], &euclidean["accepted"]], [&json!(0.8), &json!(true)]);
    let along_axis = fit(&scratch, points, "blurred --norm linf --width 0.999999");
    assert_eq!([&along_axis["width"], &along_axis["accepted"]], [&json!(1.0), &json!(false)]);
}

#[test]
fn few_repeated_and_aligned_points_are_all_held() {
    let scratch = Scratch::new();
    for points in ["7 8 9", "1 2 3\n1 2 3\n1 2 3", "0 0 0\n5 9 2", "0 0 0\n1 1 1\n2 2 2\n9 9 9"] {
        for shape in [
            "plane",
            "plane --method sweep",
            "plane --method delaunay",
            "hyperplane --method approx",
        ] {
            assert_eq!(fit(&scratch, points, shape)["inliers"], points.lines().count(), "{shape}");
        }
        assert_eq!(fit(&scratch, points, "blurred")["width"], 0.0);
        assert_eq!(
            fit(&scratch, points, "annulus --columns 1,2 --width 5")["inliers"],
            points.lines().count()
        );
    }
}

#[test]
fn bad_data_and_bad_usage_have_their_own_status() {
    let scratch = Scratch::new();
    scratch.write("near.txt", "0 0 0\n1 2 3");
    scratch.write("far.txt", "0 0 0\n1 2 524289");
    for (status, arguments, message) in [
        (1, "plane missing.txt", "missing.txt"),
        (1, "plane far.txt", "far.txt: the points span 524289 grid steps"),
        (1, "annulus near.txt", "3 columns of numbers where 2"),
        (2, "plane near.txt --width 0", "greater than 0"),
        (2, "plane near.txt --width -1", "greater than 0"),
        (2, "plane near.txt --epsilon 1", "--method approx"),
        (2, "plane near.txt --svg out.svg", "2 coordinates"),
        (2, "plane near.txt --columns 1,2", "must name 3"),
        (2, "hyperplane near.txt --columns 1,2,3,1 --method sweep", "2 and 3 dimensions"),
    ] {
        let error =
            scratch.fail(status, &format!("fit {arguments}").split(' ').collect::<Vec<_>>());
        assert!(error.contains(message), "{arguments}: {error}");
    }
}

#[test]
fn hyperplanes_are_recalled_among_ten_times_as_many_outliers() {
    for dimension in 2..=4 {
        let (points, width) = synthetic::hyperplane(dimension, 3, 1000, 7);
        let mut options = PlaneOptions::default();
        options.width = Some(width);
        let plane = planes(&points, &options, &()).unwrap().remove(0);
        assert!(plane.is_optimal());
        assert!(plane.inliers.iter().filter(|&&index| index < 100).count() >= 98);
    }
}

#[test]
fn an_annulus_is_proved_among_a_thousand_outliers() {
    let mut options = AnnulusOptions::default();
    options.width = "3".parse().ok();
    let annulus = annuli(&synthetic::annulus(1000, 7), &options, &()).unwrap().remove(0);
    assert!(annulus.is_optimal() && annulus.inliers.len() >= 400);
}

#[test]
#[ignore = "needs VOXPLANE_DATA"]
fn range_scans_have_their_known_optima() {
    let expected: Value =
        serde_json::from_slice(&std::fs::read(data("points/expected.json")).unwrap()).unwrap();
    for (name, known) in expected.as_object().unwrap() {
        let points = std::fs::read_to_string(data(&format!("points/{name}"))).unwrap();
        for (width, optimum) in known["optimum"].as_object().unwrap() {
            let plane = fit(&Scratch::new(), &points, &format!("plane --width {width}"));
            assert_eq!(
                [&plane["inliers"], &plane["upper_bound"]],
                [optimum; 2],
                "{name} at width {width}"
            );
        }
    }
}
