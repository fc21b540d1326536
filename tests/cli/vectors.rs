//! Every level of vector instructions that this processor has gives the same files.

use crate::support::Scratch;

#[test]
fn the_level_of_vector_instructions_changes_no_byte() {
    let scratch = Scratch::new();
    let foam =
        "generate foam --size 70,44,40 --cell 22 --fillet 2 --bow 2 --noise 0.05 -o foam.tif";
    assert_eq!(scratch.run(&Vec::from_iter(foam.split(' '))).status, 0);
    let files =
        ["normals.ply", "polygons.ply", "mesh.ply", "regions.csv", "summary.json", "cells.csv"];
    let runs = ["sse2", "avx2", "the widest"].map(|level| {
        let line =
            "analyze foam.tif -o out --force --cells --thickness --fields position,curvature";
        let mut command = scratch.command(&Vec::from_iter(line.split(' ')));
        assert!(command.env("VOXPLANE_VECTORS", level).output().unwrap().status.success());
        let run: serde_json::Value = serde_json::from_slice(&scratch.read("out/run.json")).unwrap();
        (run["vectors"].clone(), files.map(|file| scratch.read(&format!("out/{file}"))))
    });
    assert!(runs[0].0 == "sse2" || !cfg!(target_arch = "x86_64"));
    for (level, contents) in &runs[1..] {
        for (file, (own, first)) in files.iter().zip(contents.iter().zip(&runs[0].1)) {
            assert!(own == first, "{file} differs with {level}");
        }
    }
}
