//! What each source of evidence adds to the normals. It is a test, because a benchmark sees only the
//! public API, and that has no switch to leave one out.

use super::*;
use crate::phantom::{Phantom, Scanner, Shape};
use crate::surface::SurfelId;

/// The mean angle between `normal` and the truth at the point where the true surface cuts each surfel.
fn error(phantom: &Phantom, scene: &Scene, normal: impl Fn(SurfelId) -> [f64; 3]) -> f64 {
    mean(scene.surface.ids().iter().step_by(3).map(|id| {
        let surfel = scene.surface.faces()[id];
        let mut ends = [surfel.outer(), surfel.voxel()].map(|voxel| voxel.map(f64::from));
        let middle = |[a, b]: [[f64; 3]; 2]| [0, 1, 2].map(|k| a[k].midpoint(b[k]));
        for _ in 0..8 {
            ends[usize::from(phantom.contains(middle(ends)))] = middle(ends);
        }
        degrees(normal(id), phantom.normal(middle(ends)))
    }))
}

/// The errors with everything, of the probes alone, and without probes, consensus and grey values.
fn ablated(phantom: &Phantom, noise: f64) -> [f64; 5] {
    let input = Input::new("phantom", Scanner::new(phantom, noise).unwrap());
    let best = |estimated: &Estimated| {
        let scene = estimated.scene();
        error(phantom, &scene, |id| scene.normal(id))
    };
    let whole = Estimated::new(thresholded(&input, true), [1.0; 3]);
    let probed = |id: SurfelId| whole.solid.probes[id].normal.map(f64::from);
    let (with_all, probes_alone) = (best(&whole), error(phantom, &whole.scene(), probed));

    let Estimated { solid, mut segmentation, .. } = whole;
    segmentation.regions.iter_mut().for_each(|region| region.flat = false);
    let curved = Estimated::from_regions(solid, segmentation, [1.0; 3]);
    let no_consensus = best(&curved);

    let mut solid = curved.solid;
    for (probe, surfel) in solid.probes.iter_mut().zip(solid.surface.surfels()) {
        probe.normal = surfel.direction().step().map(|c| c as i16);
    }
    let no_probes = best(&Estimated::new(solid, [1.0; 3]));
    let no_grey = best(&Estimated::new(thresholded(&input, false), [1.0; 3]));
    [with_all, probes_alone, no_probes, no_consensus, no_grey]
}

#[test]
#[ignore = "prints a table of docs/geometry.md, and takes a while"]
fn ablation() {
    let foam = |wall, fillet| Shape::CurvedFoam { cell: 36.0, wall, fillet, bow: 1.5 };
    let shapes = [
        ("torus", Shape::Torus),
        ("ideal foam", Shape::Foam { cell: 36.0, wall: 3.0 }),
        ("closed foam", foam(3.0, 4.0)),
        ("open foam", foam(-1.0, 12.0)),
    ];
    println!("| shape | all | probes alone | no probes | no consensus | no grey values |");
    println!("|---|---|---|---|---|---|");
    for (name, shape) in shapes {
        let phantom = Phantom::new(shape, [80; 3], 1).unwrap();
        for (kind, noise) in [("binary", 0.0), ("clean", 1e-6), ("noisy", 0.05)] {
            let errors @ [with_all, ..] = ablated(&phantom, noise);
            println!(
                "| {name}, {kind} | {} |",
                errors.map(|error| format!("{error:.2}°")).join(" | ")
            );
            // Leaving something out may gain a little by chance, but never much.
            assert!(errors.iter().all(|&error| with_all < 1.15 * error + 0.05), "{name}, {kind}");
        }
    }
}
