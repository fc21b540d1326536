//! What scanners write, through the real binary.

use crate::support::{Scratch, data};
use serde_json::{Value, json};

fn info(arguments: &[&str]) -> Value {
    serde_json::from_str(&Scratch::new().succeed(&[&["info", "--json"], arguments].concat()))
        .unwrap()
}

#[test]
fn labels_of_a_crop_lie_on_the_scan() {
    let scratch = Scratch::new();
    scratch.voxplane("generate sphere --size 24 -o ball.npy");
    scratch.voxplane(
        "analyze ball.npy -o out --spacing 2 --unit mm --crop 2:22,3:22,1:22 --outputs labels",
    );
    let labels = info(&[scratch.path("out/labels.tif").to_str().unwrap()]);
    assert_eq!(labels["origin"], json!([4.0, 6.0, 2.0]));
}

#[test]
fn polygons_far_from_the_origin_have_doubles_and_in_ras_a_tag() {
    let scratch = Scratch::new();
    for (place, word, absent) in
        [("0,0,0", "property float x", "double"), ("1e7,0,0", "property double x", "float")]
    {
        let header = format!(
            "NRRD0004\ntype: uchar\ndimension: 3\nsizes: 4 4 4\nspace: RAS\nspace origin: ({place})\nencoding: raw\n\n"
        );
        let cube = (0..64)
            .map(|at| u8::from([at, at / 4, at / 16].iter().all(|at| (1..3).contains(&(at % 4)))));
        scratch.write("a.nrrd", Vec::from_iter(header.bytes().chain(cube)));
        scratch.voxplane("analyze a.nrrd -o out --outputs polygons --force");
        let file = String::from_utf8_lossy(&scratch.read("out/polygons.ply")).into_owned();
        assert!(
            file.contains(word) && file.contains("comment SPACE=RAS") && !file.contains(absent)
        );
    }
}

#[test]
#[ignore = "needs the data folder that VOXPLANE_DATA names"]
fn one_volume_reads_the_same_as_dicom_aim_and_isq() {
    for name in ["dicom", "test_aim.AIM", "test_isq.ISQ"] {
        let found = info(&[&data(&format!("scanners/{name}"))]);
        assert_eq!(
            [&found["shape"], &found["inside"], &found["unit"]],
            [&json!([25, 25, 25]), &json!(81), &json!("mm")]
        );
        assert!(
            (0..3).all(|axis| (found["spacing"][axis].as_f64().unwrap() - 0.0607).abs() < 5e-5),
            "{found}"
        );
    }
}

#[test]
#[ignore = "needs the data folder that VOXPLANE_DATA names"]
fn real_hdf5_and_vtk_files_are_read() {
    let pores =
        info(&[&data("scanners/machined_cylinder.h5"), "--dataset", "pores", "--threshold", "0"]);
    assert_eq!([&pores["inside"], &pores["unit"]], [&json!(118), &json!("µm")]);
    let fibres = info(&[&data("scanners/fibers_with_orientation.vti")]);
    assert_eq!(fibres["origin"], json!([0.5, 0.5, 0.5]));
    assert!((fibres["mean"].as_f64().unwrap() - 34.135).abs() < 1e-3);
}

/// The headers come without their volumes, for which files of zeros stand in.
#[test]
#[ignore = "needs the data folder that VOXPLANE_DATA names"]
fn real_headers_give_their_voxel_size() {
    let volumes = [
        ("sample.pcr", "sample.vol", 456 * 531 * 1951 * 2, 0.010_290_653_444_826_6),
        ("lego_01.xtekct", "Lego_alignment test_1_01.vol", 1000 * 1000 * 814 * 4, 0.02),
        ("DRP_P21_3_rec.log", "DRP_P21_3_rec00000027.png", 0, 19.797_72),
    ];
    for (header, volume, len, size) in volumes {
        let scratch = Scratch::new();
        scratch.write(header, std::fs::read(data(&format!("scanners/{header}"))).unwrap());
        if len == 0 {
            let encoder =
                png::Encoder::new(std::fs::File::create(scratch.path(volume)).unwrap(), 8, 8);
            encoder.write_header().unwrap().write_image_data(&[0; 64]).unwrap();
        } else {
            std::fs::File::create(scratch.path(volume)).unwrap().set_len(len).unwrap();
        }
        let found = info(&[scratch.path(".").to_str().unwrap(), "--crop", "0:8,0:8,0:1"]);
        assert_eq!(found["spacing"], json!([size, size, size]));
    }
}
