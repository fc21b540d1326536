//! The main job: what it computes.

use crate::results::{Row, number};
use crate::support::{Scratch, data};
use std::collections::BTreeSet;

const ALL_OUTPUTS: &str =
    "summary,regions,neighbours,orientations,profiles,normals,polygons,mesh,labels,report";

#[test]
fn counting_a_regions_voxels_gives_its_inliers() {
    let scratch = Scratch::new();
    scratch.voxplane("generate foam --size 70,50,40 --cell 24 --noise 0.12 -o foam.raw");
    let grey = scratch.read("foam.raw");
    let inside = |[x, y, z]: [i64; 3]| grey[((z * 50 + y) * 70 + x) as usize] > 127;
    for (width, [above, below]) in [("1", [1, 1]), ("3/2", [3, 2]), ("0.5", [1, 2])] {
        let input = "foam.raw --shape 70,50,40 --dtype uint8 --threshold 127";
        scratch.voxplane(&format!("analyze {input} --width {width} -o out --force"));
        let (rows, vertices) =
            (scratch.table("out/regions.csv"), scratch.vertices("out/normals.ply"));
        assert!(rows.len() > 20 && rows.iter().any(|row| row["inliers"] != row["points"]));
        for (id, row) in (0..).zip(&rows) {
            let members = vertices.iter().filter(|vertex| vertex.region == id);
            let points: BTreeSet<_> =
                members.clone().map(|vertex| vertex.inside_voxel(inside)).collect();
            let whole = |column: &str| row[column].parse::<i64>().unwrap();
            let [a, b, c, lower, upper] = ["a", "b", "c", "lower", "upper"].map(whole);
            let held = points
                .iter()
                .filter(|[x, y, z]| (lower..=upper).contains(&(a * x + b * y + c * z)));
            let counted = [members.count(), points.len(), held.count()].map(|count| count as i64);
            assert_eq!(counted, ["surfels", "points", "inliers"].map(whole), "{row:?}");
            assert!((upper - lower) * below <= above * a.abs().max(b.abs()).max(c.abs()));
            assert_eq!(whole("inliers"), whole("upper_bound"));
        }
    }
}

#[test]
fn one_thread_and_three_give_the_same_bytes() {
    let scratch = Scratch::new();
    scratch.voxplane("generate foam --size 130,70,40 --cell 30 --noise 0.2 -o foam.tif");
    for threads in [1, 3] {
        let outputs = format!("--outputs {ALL_OUTPUTS} --mesh-format ply,obj,stl,vtp");
        scratch.voxplane(&format!("analyze foam.tif -o {threads} --threads {threads} {outputs}"));
    }
    assert_eq!(scratch.contents("1").len(), 13);
    assert!(scratch.contents("1") == scratch.contents("3"));
}

#[test]
fn normals_writes_what_analyze_writes_and_raw_only_probes() {
    let scratch = Scratch::new();
    scratch.voxplane("generate torus --size 70 -o torus.vol");
    scratch.voxplane("analyze torus.vol -o out --outputs normals");
    scratch.voxplane("normals torus.vol -o best.ply");
    scratch.voxplane("normals torus.vol -o raw.ply --raw");
    scratch.voxplane("normals torus.vol -o best.csv");
    assert!(scratch.read("best.ply") == scratch.read("out/normals.ply"));
    let (best, raw, text) =
        (scratch.vertices("best.ply"), scratch.vertices("raw.ply"), scratch.table("best.csv"));
    assert_eq!((raw.len(), text.len()), (best.len(), best.len()));
    for ((best, raw), row) in best.iter().zip(&raw).zip(&text) {
        assert_eq!((raw.centre, raw.probed, raw.region), (best.centre, best.probed, -1));
        assert_eq!(
            ["nx", "ny", "nz"].map(|column| row[column].parse::<f32>().unwrap()),
            best.normal
        );
    }
}

#[test]
fn a_digital_plane_gets_its_exact_normal_away_from_the_border() {
    let scratch = Scratch::new();
    for (normal, algorithm) in [([3, 7, 15], "pr1"), ([-14, 0, 9], "ph"), ([11, -13, -15], "ph")] {
        let text = normal.map(|c| c.to_string()).join(",");
        scratch.voxplane(&format!("generate plane --size 64 --normal {text} -o plane.npy --force"));
        scratch.voxplane(&format!("analyze plane.npy --algorithm {algorithm} -o out --force"));
        let mut vertices = scratch.vertices("out/normals.ply");
        vertices.retain(|vertex| vertex.centre.iter().all(|c| (16.0..48.0).contains(c)));
        assert!(vertices.len() > 1000 && vertices.iter().all(|vertex| vertex.probed == normal));
        let rows = scratch.table("out/regions.csv");
        assert_eq!(
            (rows.len(), &rows[0]["flat"][..], &rows[0]["touches_border"][..]),
            (1, "true", "true")
        );
        assert_eq!(rows[0]["inliers"], rows[0]["points"]);
    }
}

#[test]
fn empty_full_single_and_thin_volumes_are_explained() {
    let scratch = Scratch::new();
    let one: Vec<u8> = (0..27).map(|at| u8::from(at == 13)).collect();
    let disc = (0..400i32).map(|at| u8::from((at % 20 - 10).pow(2) + (at / 20 - 10).pow(2) < 40));
    let cases = [
        (vec![0; 27], "3,3,3", "open", 0, "empty"),
        (vec![9; 27], "3,3,3", "open", 0, "full"),
        (vec![9; 27], "3,3,3", "closed", 54, "full"),
        (one, "3,3,3", "open", 6, "too small"),
        (vec![1], "1,1,1", "closed", 6, "full"),
        (disc.collect(), "20,20,1", "open", 52, "single slice"),
    ];
    for (voxels, shape, border, surfels, reason) in cases {
        scratch.write("in.raw", voxels);
        let line = format!(
            "analyze in.raw --shape {shape} --dtype uint8 --border {border} -o out --force --outputs {ALL_OUTPUTS}"
        );
        let outcome = scratch.run(&line.split(' ').collect::<Vec<_>>());
        assert!(
            outcome.status == 0 && outcome.stderr.contains(reason),
            "{line}: {}",
            outcome.stderr
        );
        let summary = scratch.json("out/summary.json");
        assert_eq!(
            (summary["surfels"].as_u64(), scratch.vertices("out/normals.ply").len()),
            (Some(surfels), surfels as usize)
        );
        assert!(summary["area"].is_number() && summary["fabric_tensor"][0][0].is_number());
        assert!(summary["notes"].to_string().contains(reason));
        assert!(!String::from_utf8(scratch.read("out/report.html")).unwrap().contains("NaN"));
    }
}

#[test]
fn the_bundled_foam_has_walls_of_its_stated_thickness() {
    let scratch = Scratch::new();
    let printed = scratch.succeed(&[
        "analyze",
        concat!(env!("CARGO_MANIFEST_DIR"), "/assets/foam.tif"),
        "-o",
        "out",
    ]);
    assert!(printed.contains("µm²") && printed.contains("proved optimal"), "{printed}");
    let walls = scratch.json("out/summary.json")["wall_thickness"].as_f64().unwrap();
    assert!((walls / 15.0 - 1.0).abs() < 0.03, "{walls}");
}

#[test]
fn nearly_every_wall_of_a_noisy_ideal_foam_has_its_thickness() {
    let scratch = Scratch::new();
    scratch.voxplane(
        "generate foam --size 96 --cell 32 --wall 3 --noise 0.08 --spacing 5 --unit µm -o foam.tif",
    );
    scratch.voxplane("analyze foam.tif -o out --outputs regions");
    let rows = scratch.table("out/regions.csv");
    let large: Vec<&Row> = rows.iter().filter(|row| number(row, "surfels") >= 300.0).collect();
    let right = large
        .iter()
        .filter(|row| row["thickness"].parse().is_ok_and(|t: f64| (t - 15.0).abs() < 0.5));
    assert!(large.len() > 50 && right.count() * 100 >= large.len() * 95);
}

#[test]
#[ignore = "reads the folder named by VOXPLANE_DATA"]
fn the_gallery_has_the_papers_surfel_counts() {
    let scratch = Scratch::new();
    let cases = [
        ("hollow-64", "open", 8_392),
        ("hollow-64", "closed", 10_456),
        ("torus-30-10", "open", 16_232),
        ("fandisk-128", "open", 40_424),
        ("cubesphere-128", "open", 65_280),
        ("fandisk-256", "open", 165_514),
        ("fandisk-512", "open", 666_498),
        ("octa-flower17k-512", "open", 671_270),
    ];
    for (name, border, surfels) in cases {
        let path = data(&format!("gallery/{name}.vol"));
        scratch.succeed(&[
            "analyze",
            &path,
            "--border",
            border,
            "-o",
            "out",
            "--force",
            "--outputs",
            "summary",
        ]);
        assert_eq!(scratch.json("out/summary.json")["surfels"], surfels, "{name}");
    }
}

#[test]
#[ignore = "reads the folder named by VOXPLANE_DATA"]
fn the_regions_of_real_scans_are_proved_optimal() {
    let scratch = Scratch::new();
    let cases: [(&str, &[&str]); 5] = [
        ("liquid_foam.tiff", &[]),
        ("trabecular_bone", &[]),
        ("100_fiberform.tif", &[]),
        ("sand_200x200x100_uint8.raw", &[]),
        ("grain1_112x112x121_uint8.raw", &["--shape", "112,112,122", "--dtype", "uint8"]),
    ];
    for (name, options) in cases {
        let path = data(&format!("scans/{name}"));
        scratch.succeed(&[&["analyze", &path, "-o", "out", "--force"], options].concat());
        let summary = scratch.json("out/summary.json");
        let [regions, proved] =
            ["regions", "regions_optimal"].map(|key| summary[key].as_u64().unwrap());
        assert!(regions > 10 && proved * 100 >= regions * 99, "{name}: {proved} of {regions}");
    }
}
