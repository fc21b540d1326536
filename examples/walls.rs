//! Analyses a scan and lists its largest flat walls.
//!
//! `cargo run --release --example walls -- assets/foam.tif`

use voxplane::{Options, ReadOptions, Volume, analyze};

fn main() -> Result<(), Box<dyn std::error::Error>> {
    let path = std::env::args_os().nth(1).ok_or("give the path of a scan")?;

    // The last argument of each is a `Progress`, and `()` shows none.
    let volume = Volume::open(path, &ReadOptions::default(), &())?;
    let analysis = analyze(volume, &Options::default(), &())?;

    let summary = analysis.summary();
    let unit = summary.unit.as_deref().unwrap_or("voxels");
    println!("porosity {:.1}%, area {:.0} {unit}²", 100.0 * summary.porosity, summary.area);

    // Regions with the most surfels come first. A wall has a face on each side, so it may be listed twice.
    let faces = analysis.regions().iter().filter(|region| region.flat);
    let walls = faces.filter_map(|face| Some((face, face.thickness?)));
    for (face, thickness) in walls.take(10) {
        println!(
            "face {}: {:.0} {unit}², {thickness:.1} {unit} thick, normal {:.3?}",
            face.id, face.area, face.normal
        );
    }
    Ok(())
}
