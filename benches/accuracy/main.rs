//! The errors of normals, positions, curvature and area on known shapes, at three resolutions.
//!
//! `cargo bench --bench accuracy -- FOLDER` adds Fandisk, from the `fandisk.stl` and
//! `fandisk-N.vol` in that folder.

mod fandisk;
mod truth;
mod vector;

use std::f64::consts::PI;
use vector::{between, degrees, dot};
use voxplane::{Options, Phantom, Shape, Volume, analyze};

const SEEDS: u64 = 2;
/// About how many surfels of each volume are compared with the truth.
const SAMPLE: usize = 20_000;
/// A binary image, a clean scan and a noisy one.
const NOISES: [f64; 3] = [0.0, 1e-6, 0.05];

struct Case {
    name: String,
    shape: Shape,
    size: f64,
    area: Option<f64>,
}

impl Case {
    fn has_creases(&self) -> bool {
        // An open foam's struts have sharp edges, where the true curvature is infinite.
        matches!(
            self.shape,
            Shape::Cube | Shape::Foam { .. } | Shape::CurvedFoam { wall: ..0.0, .. }
        )
    }
}

/// Each shape, `scale` times as large as at the lowest resolution.
fn cases(scale: f64) -> [Case; 6] {
    let (radius, tube, side, cell) = (15.0 * scale, 5.0 * scale, 24.0 * scale, 18.0 * scale);
    let case = |name, shape, size, area| Case { name, shape, size, area };
    let foam = |name: &str, shape| case(format!("{name}, cells {cell}"), shape, 2.0 * cell, None);
    let curved = |wall: f64, fillet: f64| Shape::CurvedFoam {
        cell,
        wall: wall * scale,
        fillet: fillet * scale,
        bow: 0.75 * scale,
    };
    [
        case(
            format!("sphere, radius {radius}"),
            Shape::Sphere,
            2.0 * radius + 8.0,
            Some(4.0 * PI * radius * radius),
        ),
        case(
            format!("torus, tube {tube}"),
            Shape::Torus,
            8.0 * tube + 8.0,
            Some(12.0 * (PI * tube).powi(2)),
        ),
        case(format!("cube, side {side}"), Shape::Cube, 1.75 * side + 8.0, Some(6.0 * side * side)),
        foam("ideal foam", Shape::Foam { cell, wall: 1.8 * scale }),
        foam("closed foam", curved(1.8, 2.0)),
        foam("open foam", curved(-0.5, 6.0)),
    ]
}

#[derive(Clone, Copy, Default)]
struct Errors {
    /// The mean, in degrees.
    normal: f64,
    /// The root mean square, in voxels.
    position: f64,
    /// The root mean square, as a percentage of that of the true curvatures.
    curvature: f64,
    /// A percentage.
    area: f64,
}

fn measure(case: &Case, noise: f64) -> voxplane::Result<Errors> {
    let (mut sums, mut count, mut true_curvature) = (Errors::default(), 0.0, 0.0);
    for seed in 1..=SEEDS {
        let phantom = Phantom::new(case.shape, [case.size as usize; 3], seed)?;
        let analysis = analyze(Volume::from_phantom(&phantom, noise)?, &Options::default(), &())?;
        sums.area += case.area.map_or(0.0, |area| analysis.summary().area / area - 1.0);
        // An odd step, so that it does not fall in with the rows.
        for surfel in analysis.surfels().step_by((analysis.surfels().len() / SAMPLE) | 1) {
            let point = truth::point_of(&phantom, surfel.centre.map(f64::from));
            sums.normal += degrees(surfel.normal.map(f64::from), phantom.normal(point));
            let position = surfel.position.map(f64::from);
            let gap = between(position, truth::nearest(&phantom, position));
            sums.position += dot(gap, gap);
            for (found, truth) in
                surfel.curvatures.into_iter().zip(truth::curvatures(&phantom, point))
            {
                sums.curvature += (f64::from(found) - truth).powi(2);
                true_curvature += truth * truth;
            }
            count += 1.0;
        }
    }
    Ok(Errors {
        normal: sums.normal / count,
        position: (sums.position / count).sqrt(),
        curvature: 100.0 * (sums.curvature / true_curvature).sqrt(),
        area: 100.0 * sums.area / SEEDS as f64,
    })
}

fn report(case: &Case) -> voxplane::Result<()> {
    let errors: Vec<Errors> =
        NOISES.iter().map(|&noise| measure(case, noise)).collect::<Result<_, _>>()?;
    let column = |is_known: bool, text: fn(&Errors) -> String| {
        Vec::from_iter(errors.iter().filter(|_| is_known).map(text)).join(" / ")
    };
    let columns = [
        column(true, |errors| format!("{:.2}", errors.normal)),
        column(true, |errors| format!("{:.3}", errors.position)),
        column(!case.has_creases(), |errors| format!("{:.1}", errors.curvature)),
        column(case.area.is_some(), |errors| format!("{:+.2}", errors.area)),
    ];
    println!("| {} | {} |", case.name, columns.join(" | "));
    Ok(())
}

fn main() -> Result<(), Box<dyn std::error::Error>> {
    // `cargo test --all-targets` runs benchmarks too, without this flag.
    if !std::env::args().any(|argument| argument == "--bench") {
        return Ok(());
    }
    println!(
        "| shape | normal, ° | position, voxels | curvature, % | area, % |\n|---|---|---|---|---|"
    );
    let resolutions = [1.0, 2.0, 4.0].map(cases);
    for shape in 0..resolutions[0].len() {
        resolutions.iter().try_for_each(|cases| report(&cases[shape]))?;
    }
    std::env::args()
        .skip(1)
        .find(|argument| !argument.starts_with("--"))
        .map_or(Ok(()), |folder| fandisk::report(folder.as_ref()))
}
