//! `--cells`, `--thickness` and `--fields`.

use crate::results::number;
use crate::support::{Scratch, data};
use serde_json::Value;

const FOAM: &str = "generate foam --size 70,66,50 --cell 17 --wall 2.5 --fillet 3 --bow 1 --noise 0.05 --spacing 2 --unit mm -o foam.tif";

fn info(scratch: &Scratch, arguments: &str) -> Value {
    serde_json::from_str(&scratch.voxplane(&format!("info {arguments} --json"))).unwrap()
}

#[test]
fn the_files_of_cells_agree_with_each_other_on_any_number_of_threads() {
    let scratch = Scratch::new();
    scratch.voxplane(FOAM);
    for threads in [1, 3] {
        let outputs = "--outputs summary,regions,thickness_maps,report";
        scratch.voxplane(&format!(
            "analyze foam.tif --cells --thickness {outputs} -o {threads} --threads {threads}"
        ));
    }
    assert!(scratch.contents("1").len() == 8 && scratch.contents("1") == scratch.contents("3"));
    let (summary, cells) = (scratch.json("1/summary.json"), scratch.table("1/cells.csv"));
    assert!(
        summary["cells"]["count"] == cells.len() && summary["cells"]["whole"].as_u64() > Some(5)
    );

    let whole = cells.iter().find(|row| row["touches_border"] == "false").unwrap();
    let labelled = info(&scratch, &format!("1/cells.tif --label {}", number(whole, "id") + 1.0));
    assert_eq!(
        (8.0 * labelled["inside"].as_f64().unwrap(), &labelled["unit"]),
        (number(whole, "volume"), &"mm".into())
    );
    let contacts = scratch.table("1/cell_contacts.csv");
    let own =
        contacts.iter().filter(|row| row["cell"] == whole["id"] || row["neighbour"] == whole["id"]);
    assert_eq!(own.clone().count() as f64, number(whole, "neighbours"));
    let widest = own.max_by(|a, b| number(a, "area").total_cmp(&number(b, "area"))).unwrap();
    assert!((number(widest, "thickness") - 5.0).abs() < 0.4, "{widest:?}");
    let regions = scratch.table("1/regions.csv");
    let area: f64 = regions
        .iter()
        .filter(|row| row["cell"] == whole["id"])
        .map(|row| number(row, "area"))
        .sum();
    assert!((area / number(whole, "area") - 1.0).abs() < 0.03);

    for (key, share) in [
        ("thickness", 1.0 - summary["porosity"].as_f64().unwrap()),
        ("separation", summary["porosity"].as_f64().unwrap()),
    ] {
        let map = info(&scratch, &format!("1/{key}.tif --threshold 0 --mask none"));
        assert_eq!(map["inside"].as_f64(), Some((share * 70.0 * 66.0 * 50.0).round()));
        assert!(
            (map["mean"].as_f64().unwrap() / share / summary[key]["mean"].as_f64().unwrap() - 1.0)
                .abs()
                < 1e-5
        );
    }
}

#[test]
fn air_round_a_plug_is_no_cell_and_a_hint_names_the_option() {
    let scratch = Scratch::new();
    scratch.voxplane(&format!("{FOAM} --plug 27"));
    assert!(scratch.voxplane("analyze foam.tif -o out --outputs summary").contains("add --cells"));
    assert!(
        !scratch
            .voxplane("analyze foam.tif -o out --force --outputs summary,cells --cells")
            .contains("add --cells")
    );
    assert_eq!(scratch.listing("out").len(), 3);
    let summary = scratch.json("out/summary.json");
    let porosity: f64 = ["open_porosity", "closed_porosity"]
        .iter()
        .map(|key| summary["cells"][key].as_f64().unwrap())
        .sum();
    assert!((porosity - summary["sample"]["porosity"].as_f64().unwrap()).abs() < 1e-9);
    assert!(number(&scratch.table("out/cells.csv")[0], "diameter") < 2.0 * 24.0);
}

#[test]
fn options_that_need_another_are_refused() {
    let scratch = Scratch::new();
    for flags in [
        "--cell-merge 0.1",
        "--cells --cell-merge 2",
        "--fields cell",
        "--outputs cells",
        "--outputs thickness_maps",
    ] {
        assert!(
            scratch.refuse(2, &format!("analyze gone.tif -o out {flags}")).contains("--"),
            "{flags}"
        );
    }
    scratch.refuse(2, "normals gone.tif -o out.ply --raw --fields position");
}

#[test]
fn fields_follow_the_usual_columns_in_the_order_given() {
    let scratch = Scratch::new();
    scratch.voxplane("generate sphere --size 48 --noise 0.001 --spacing 0.5 --unit mm -o ball.tif");
    scratch.voxplane(
        "normals ball.tif --invert --cells --fields curvature,cell,position,inlier,cell -o out.csv",
    );
    assert!(
        scratch
            .read("out.csv")
            .starts_with(b"x,y,z,nx,ny,nz,px,py,pz,region,status,k1,k2,cell,sx,sy,sz,inlier\n")
    );
    let rows = scratch.table("out.csv");
    let centre = |row: &_| {
        ["x", "y", "z"]
            .map(|k| number(row, &format!("s{k}")) + 10.0 * number(row, &format!("n{k}")))
    };
    let mean = |value: &dyn Fn(&_) -> f64| rows.iter().map(value).sum::<f64>() / rows.len() as f64;
    let middle = [0, 1, 2].map(|k| mean(&|row| centre(row)[k]));
    let radius = |row: &_| {
        ["sx", "sy", "sz"]
            .iter()
            .zip(middle)
            .map(|(k, c)| (number(row, k) - c).powi(2))
            .sum::<f64>()
            .sqrt()
    };
    assert!(rows.iter().all(|row| row["cell"] == "0"
        && (radius(row) - 10.0).abs() < 0.03
        && number(row, "k1") >= number(row, "k2")));
    assert!(["k1", "k2"].iter().all(|k| (mean(&|row| number(row, k)) + 0.1).abs() < 0.005));
    assert!((0.3..1.0).contains(&mean(&|row| number(row, "inlier"))));
}

#[test]
#[ignore = "reads the folder named by VOXPLANE_DATA"]
fn real_foams_have_their_cells() {
    let scratch = Scratch::new();
    for (name, counts) in [("pu_foam", 80..115), ("liquid_foam.tiff", 540..660)] {
        scratch.succeed(&[
            "analyze",
            &data(&format!("scans/{name}")),
            "--cells",
            "-o",
            "out",
            "--force",
            "--outputs",
            "summary",
        ]);
        let count = scratch.json("out/summary.json")["cells"]["count"].as_u64().unwrap();
        assert!(counts.contains(&count), "{name}: {count}");
    }
}
