//! The error of the normals and of the area on known shapes, at three resolutions.
//!
//! `cargo bench --bench accuracy -- FOLDER` adds Fandisk, from the `fandisk.stl` and
//! `fandisk-N.vol` in that folder.

mod fandisk;

use std::f64::consts::PI;
use voxplane::{Analysis, Options, Phantom, Shape, Volume, analyze};

type Vector = [f64; 3];

const SEEDS: u64 = 3;

fn dot(a: Vector, b: Vector) -> f64 {
    (0..3).map(|k| a[k] * b[k]).sum()
}

/// The mean error of the best and of the probed normals, in degrees.
fn errors(analysis: &Analysis, truth: impl Fn(Vector) -> Vector) -> [f64; 2] {
    let mut sums = [0.0; 2];
    for surfel in analysis.surfels() {
        let truth = truth(surfel.centre.map(f64::from));
        for (sum, normal) in
            sums.iter_mut().zip([surfel.normal.map(f64::from), surfel.probed.map(f64::from)])
        {
            *sum += (dot(normal, truth) / dot(normal, normal).sqrt()).clamp(-1.0, 1.0).acos();
        }
    }
    sums.map(|sum| sum.to_degrees() / analysis.summary().surfels as f64)
}

/// Where the true surface cuts the way between the two voxels of the surfel at `centre`.
fn crossing(phantom: &Phantom, centre: Vector) -> Vector {
    let (mut low, mut high) = (centre.map(f64::floor), centre.map(f64::ceil));
    let middle = |a: Vector, b: Vector| [0, 1, 2].map(|k| a[k].midpoint(b[k]));
    let side = phantom.contains(low);
    for _ in 0..8 {
        let half = middle(low, high);
        *(if phantom.contains(half) == side { &mut low } else { &mut high }) = half;
    }
    middle(low, high)
}

fn report(
    name: &str,
    shape: Shape,
    size: f64,
    noise: f64,
    area: Option<f64>,
) -> voxplane::Result<()> {
    let mut sums = [0.0; 3];
    for seed in 1..=SEEDS {
        let phantom = Phantom::new(shape, [size as usize; 3], seed)?;
        let analysis = analyze(Volume::from_phantom(&phantom, noise)?, &Options::default(), &())?;
        let [best, probed] = errors(&analysis, |centre| phantom.normal(crossing(&phantom, centre)));
        let off = area.map_or(0.0, |area| 100.0 * (analysis.summary().area / area - 1.0));
        sums = [sums[0] + best, sums[1] + probed, sums[2] + off];
    }
    let [best, probed, off] = sums.map(|sum| sum / SEEDS as f64);
    let off = area.map(|_| format!("{off:+.2}%")).unwrap_or_default();
    println!("| {name} | {best:.2}° | {probed:.1}° | {off} |");
    Ok(())
}

fn main() -> Result<(), Box<dyn std::error::Error>> {
    // `cargo test --all-targets` runs benchmarks too, without this flag.
    if !std::env::args().any(|argument| argument == "--bench") {
        return Ok(());
    }
    println!("| shape | best normal | probed normal | area |\n|---|---|---|---|");
    for radius in [15.0, 30.0, 60.0] {
        let area = Some(4.0 * PI * radius * radius);
        report(&format!("sphere, radius {radius}"), Shape::Sphere, 2.0 * radius + 8.0, 0.0, area)?;
    }
    for tube in [5.0, 10.0, 20.0] {
        let (name, area) =
            (format!("torus, radii {} and {tube}", 3.0 * tube), 12.0 * (PI * tube).powi(2));
        report(&name, Shape::Torus, 8.0 * tube + 8.0, 0.0, Some(area))?;
    }
    for side in [32.0, 64.0, 128.0] {
        report(
            &format!("cube, side {side}"),
            Shape::Cube,
            1.75 * side + 8.0,
            0.0,
            Some(6.0 * side * side),
        )?;
    }
    for (kind, noise) in [("foam", 0.0), ("noisy foam", 0.08)] {
        for (cell, wall) in [(18.0, 1.8), (36.0, 3.6), (72.0, 7.2)] {
            report(
                &format!("{kind}, cells {cell}, walls {wall}"),
                Shape::Foam { cell, wall },
                2.5 * cell,
                noise,
                None,
            )?;
        }
    }
    std::env::args()
        .skip(1)
        .find(|argument| !argument.starts_with("--"))
        .map_or(Ok(()), |folder| fandisk::report(folder.as_ref()))
}
